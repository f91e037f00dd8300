// The way forward: each state's successors are hashed into the next layer.
#include "layers/sweep.hpp"

#include <sys/mman.h>

#include <bit>
#include <utility>

#include "common/parallel.hpp"
#include "layers/moves.hpp"

namespace fptkc::layers {
namespace {

constexpr size_t rows_per_shard = 1 << 12, most_shards = 64, look_ahead = 32;
constexpr size_t most_tasks = 128;
constexpr size_t large_block = 1 << 17, huge_page = 1 << 18;  // in words

}  // namespace

Block::Block(Guard& guard, size_t size) : claim(guard, 8 * size) {
    if (size < large_block) {
        words = {new uint64_t[size](), size};
        return;
    }
    void* pages = mmap(nullptr, 8 * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (pages == MAP_FAILED) throw MemoryExceeded();
#ifdef MADV_HUGEPAGE
    madvise(pages, 8 * size, MADV_HUGEPAGE);
#endif
    words = {static_cast<uint64_t*>(pages), size};
}

Block::~Block() {
    if (words.size() < large_block) {
        delete[] words.data();
    } else {
        munmap(words.data(), words.size_bytes());
    }
}

Sweep::Sweep(size_t words, bool greatest, Guard& guard)
    : guard_(guard), greatest_(greatest), words_(words), layer_(1) {
    layer_[0] = {std::make_unique<Block>(guard, words + 1), 1, 1, 1};
    layer_[0].block->words[words] = 1;
}

// The states stand in the order of their hashes, so the first ones are a fair sample.
Sweep::Sweep(const Sweep& other, size_t most, Guard& guard)
    : rows(std::min(most, other.rows)),
      guard_(guard),
      greatest_(other.greatest_),
      words_(other.words_),
      limbs_(other.limbs_),
      seed_(other.seed_),
      layer_(1) {
    const size_t stride = words_ + limbs_;
    Shard& own = layer_[0] = {std::make_unique<Block>(guard, rows * stride), rows};
    for (const Shard& shard : other.layer_) {
        for (size_t slot = 0; slot < shard.slots && own.rows < rows; ++slot) {
            const uint64_t* row = &shard.block->words[slot * stride];
            std::copy_n(row, stride, &own.block->words[own.rows * stride]);
            own.rows += !is_zero(row + words_, limbs_);
            own.top_limbs |= row[stride - 1];
        }
    }
}

// A new count is at most the rows, times the largest count, times the options' total weight.
void Sweep::begin(const Step& step) {
    uint64_t top = 0, top_weight = 0;
    const size_t options = step.needs.size() / words_;
    const size_t length = step.limbs(words_);
    for (const Shard& shard : layer_) top |= shard.top_limbs;
    for (size_t i = 1; i <= options; ++i) top_weight |= step.weights[i * length - 1];
    const size_t bits = 64 * (limbs_ + length - 2) + std::bit_width(top) +
                        std::bit_width(top_weight) + std::bit_width(rows * options);
    next_limbs_ = std::max<size_t>((bits + 63) / 64, 1);
    next_.resize(std::min(std::bit_ceil(rows / rows_per_shard + 1), most_shards));
    seed_ += 0xA0761D6478BD642F;  // States that arrive in the order of their hashes would cluster.
    made = 0;
}

template <size_t Width>
void Sweep::expand(const Step& step, WordSpan slots, Worker& worker) const {
    const size_t words = Width ? Width : words_, limbs = Width ? 1 : limbs_;
    const size_t stride = words + (Width ? 1 : next_limbs_), shards = next_.size();
    const size_t length = step.limbs(words);
    const WordSpan weights = step.weights;
    size_t successors = 0;
    auto visit = [&](const uint64_t* row, size_t option, uint64_t* next) {
        if constexpr (Width) {
            next[words] = row[words] * weights[option * length];
        } else {
            std::fill(next + words, next + stride, 0);
            add_natural_product({next + words, next + stride}, {row + words, limbs},
                                weights.subspan(option * length, length));
        }
        Words& out = worker.by_shard[hash_of(next, words, seed_) & (shards - 1)];
        worker.claim.make_room(out, stride);
        for (size_t w = 0; w < stride; ++w) out.push_back(next[w]);
        ++successors;
    };
    worker.work += each_move<Width>(step, slots, nullptr, visit);
    worker.made += successors;
    worker.work += successors * (work_per_word * stride + step.clamps.size() + limbs * length);
}

template <size_t Width>
void Sweep::resize(Shard& shard, size_t slots) const {
    const size_t stride = Width ? Width + 1 : words_ + next_limbs_;
    if (slots * stride > huge_page)
        slots = ((slots * stride - 1) / huge_page + 1) * huge_page / stride;
    Shard old = std::exchange(shard, {std::make_unique<Block>(guard_, slots * stride), slots});
    if (!old.block) return;
    const auto words = old.block->words;
    size_t size = 0;
    for (size_t at = 0; at < words.size(); at += stride) {
        const bool empty = is_zero(&words[at + words_], stride - words_);
        for (size_t w = 0; w < stride; ++w) words[size + w] = words[at + w];
        size += empty ? 0 : stride;
    }
    insert<Width>(shard, {words.data(), size});
}

template <size_t Width>
void Sweep::insert(Shard& shard, WordSpan successors) const {
    const size_t words = Width ? Width : words_, limbs = Width ? 1 : next_limbs_;
    const size_t stride = words + limbs, count = successors.size() / stride;
    const bool greatest = greatest_;
    for (size_t done = 0; done < count;) {
        if (8 * shard.rows >= 5 * shard.slots) {
            resize<Width>(shard, std::max(2 * shard.slots, 2 * rows / next_.size() + 16));
        }
        // So many cannot fill the table. Each slot is fetched well before it is needed.
        const size_t slots = shard.slots, some = std::min(count - done, slots / 8 + 1);
        const uint64_t *first = &successors[done * stride], seed = seed_;
        uint64_t *table = shard.block->words.data(), top = 0;
        size_t homes[look_ahead], added = 0;
        auto fetch = [&](size_t i) {
            homes[i % look_ahead] = Wide{hash_of(first + i * stride, words, seed)} * slots >> 64;
            __builtin_prefetch(table + homes[i % look_ahead] * stride, 1);
            __builtin_prefetch(table + homes[i % look_ahead] * stride + 2 * stride, 1);
        };
        for (size_t i = 0; i < std::min(some, look_ahead); ++i) fetch(i);
        for (size_t i = 0; i < some; ++i) {
            const uint64_t* row = first + i * stride;
            size_t slot = homes[i % look_ahead];
            if (i + look_ahead < some) fetch(i + look_ahead);
            for (;; slot = slot + 1 == slots ? 0 : slot + 1) {
                uint64_t *entry = table + slot * stride, differs = 0;
                const bool empty = is_zero(entry + words, limbs);
                for (size_t w = 0; w < words; ++w) differs |= entry[w] ^ row[w];
                if (differs & (uint64_t{empty} - 1)) continue;
                for (size_t w = 0; w < words; ++w) entry[w] = row[w];
                if (!greatest) {
                    add_into({entry + words, limbs}, {row + words, limbs});
                } else if (is_less({entry + words, limbs}, {row + words, limbs})) {
                    std::copy_n(row + words, limbs, entry + words);
                }
                top |= entry[stride - 1];
                added += empty;
                break;
            }
        }
        shard.top_limbs |= top;
        shard.rows += added;
        done += some;
    }
}

// The workers sort the successors of some states by shard, and then each shard takes its own.
template <size_t Width>
void Sweep::batch(const Step& step, int jobs, double more) {
    const size_t stride = words_ + limbs_, first = shard_;
    const double per_task = slots_per_task * (work_per_row + step.needs.size() + step.pairs.size());
    const double room = guard_.bytes_left() / (256.0 * slots_per_task * (words_ + next_limbs_));
    const double most =
        std::clamp<double>(std::min(more / per_task, room), jobs, most_tasks * jobs);
    std::vector<WordSpan> tasks;
    while (shard_ < layer_.size() && tasks.size() < most) {
        const Shard& shard = layer_[shard_];
        const size_t slots = std::min(slots_per_task, shard.slots - slot_);
        if (slots) tasks.emplace_back(&shard.block->words[slot_ * stride], slots * stride);
        slot_ += slots;
        share = (shard_ + (slot_ + 1.0) / (shard.slots + 1)) / layer_.size();
        if (slot_ == shard.slots) ++shard_, slot_ = 0;
    }
    if (rows < rows_per_shard) jobs = 1;
    while (std::ssize(workers_) < jobs) workers_.push_back(std::make_unique<Worker>(guard_));
    for (auto& worker : workers_) {
        if (worker->by_shard.size() < next_.size()) worker->by_shard.resize(next_.size());
    }
    std::atomic<bool> stop = false;
    parallel_for(jobs, tasks.size(), guard_, stop, [&](size_t task, int worker) {
        expand<Width>(step, tasks[task], *workers_[worker]);
    });
    for (size_t read = first; read < shard_; ++read) layer_[read].block.reset();
    parallel_for(jobs, next_.size(), guard_, stop, [&](size_t index, int) {
        Shard shard = std::move(next_[index]);  // Neighbours would share a cache line.
        for (auto& worker : workers_) {
            insert<Width>(shard, worker->by_shard[index]);
            worker->by_shard[index].clear();
        }
        next_[index] = std::move(shard);
    });
    for (auto& worker : workers_) {
        made += std::exchange(worker->made, 0);
        work += std::exchange(worker->work, 0);
    }
}

bool Sweep::advance(const Step& step, double more, int jobs) {
    if (next_.empty()) begin(step);
    const size_t width = limbs_ == 1 && next_limbs_ == 1 ? words_ : 0;
    const auto run = width == 1   ? &Sweep::batch<1>
                     : width == 2 ? &Sweep::batch<2>
                                  : &Sweep::batch<0>;
    for (const double end = work + more; shard_ < layer_.size();) {
        if (work >= end) return false;
        (this->*run)(step, jobs, end - work);
    }
    layer_ = std::move(next_);
    next_.clear();
    limbs_ = next_limbs_;
    rows = shard_ = slot_ = 0;
    share = 0;
    for (const Shard& shard : layer_) rows += shard.rows;
    return true;
}

void Sweep::assign(std::span<const Words> slots, size_t limbs) {
    const size_t stride = words_ + (limbs_ = next_limbs_ = limbs);
    layer_.clear();
    rows = 0;
    for (const Words& some : slots) rows += some.size() / stride;
    next_.resize(1);
    resize<0>(next_[0], 2 * rows + 16);
    for (const Words& some : slots) insert<0>(next_[0], some);
    layer_ = std::exchange(next_, {});
}

}  // namespace fptkc::layers
