// The way back: the moves from an earlier layer that lead to the states in hand.
#include <mutex>
#include <utility>

#include "common/parallel.hpp"
#include "layers/moves.hpp"

namespace fptkc::layers {

// The count of a state that was assigned, or null.
const uint64_t* Sweep::find(const uint64_t* state) const {
    const Shard& shard = layer_[0];
    size_t slot = Wide{hash_of(state, words_, seed_)} * shard.slots >> 64;
    for (;; slot = slot + 1 == shard.slots ? 0 : slot + 1) {
        const uint64_t* entry = &shard.block->words[slot * (words_ + limbs_)];
        if (is_zero(entry + words_, limbs_)) return nullptr;
        if (std::equal(state, state + words_, entry)) return entry + words_;
    }
}

// Calls `visit(worker, row, option, count here, swaps)`. A row's moves come one after the other.
template <class Visit>
void Sweep::each_move_into(const Step& step, const Sweep& earlier, bool with_swaps, int jobs,
                           Visit&& visit) const {
    assert(earlier.layer_.size() == 1);
    const WordSpan all = earlier.layer_[0].block->words;
    const size_t some = slots_per_task * (words_ + earlier.limbs_);
    std::atomic<bool> stop = false;
    parallel_for(jobs, (all.size() + some - 1) / some, guard_, stop, [&](size_t task, int worker) {
        std::vector<uint32_t> swaps;
        auto look_up = [&](const uint64_t* row, size_t option, const uint64_t* next) {
            if (const uint64_t* count = find(next)) visit(worker, row, option, count, swaps);
        };
        const WordSpan slots = all.subspan(task * some, std::min(some, all.size() - task * some));
        const bool is_small = words_ == 1 && earlier.limbs_ == 1;
        is_small ? earlier.each_move<1>(step, slots, with_swaps ? &swaps : nullptr, look_up)
                 : earlier.each_move<0>(step, slots, with_swaps ? &swaps : nullptr, look_up);
    });
}

Words Sweep::retreat(const Step& step, const Sweep& earlier, int jobs) {
    const size_t length = step.limbs(words_), options = step.needs.size() / words_;
    const MemoryClaim claim(guard_, 12 * earlier.rows * (words_ + limbs_));
    struct alignas(64) Found {
        Words through, slots;
        const uint64_t* row = nullptr;
    };
    std::vector<Found> found(jobs, {Words(options * limbs_ + 8), {}});
    each_move_into(
        step, earlier, false, jobs,
        [&](int worker, const uint64_t* row, size_t option, const uint64_t* count, auto&) {
            auto& [through, slots, last] = found[worker];
            if (std::exchange(last, row) != row) {
                slots.insert(slots.end(), row, row + words_);
                slots.resize(slots.size() + limbs_);
            }
            const WordSpan rest(count, limbs_);
            add_natural_product(std::span(slots).last(limbs_),
                                step.weights.subspan(option * length, length), rest);
            add_natural_product(std::span(through).subspan(option * limbs_, limbs_),
                                {row + words_, earlier.limbs_}, rest);
        });
    Words through(options * limbs_);
    std::vector<Words> slots;
    for (Found& each : found) {
        add_into(through,
                 WordSpan(each.through).first(through.size()));  // No option's sum carries.
        slots.push_back(std::move(each.slots));
    }
    assign(slots, limbs_);
    return through;
}

std::vector<Sweep::Move> Sweep::moves_from(const Step& step, const Sweep& earlier, int jobs) const {
    std::vector<Move> moves;
    std::mutex mutex;
    MemoryClaim claim(guard_);
    each_move_into(
        step, earlier, true, jobs,
        [&](int, const uint64_t* row, size_t option, const uint64_t* count, const auto& swaps) {
            const std::lock_guard lock(mutex);
            claim.add(400);  // with its copy in Python
            moves.push_back({*count, {row, words_}, {row + words_, earlier.limbs_}, option, swaps});
        });
    return moves;
}

}  // namespace fptkc::layers
