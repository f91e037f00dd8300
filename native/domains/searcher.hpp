// One thread's search through a tree. It shares the sums of subproblems with the other threads.
#pragma once

#include <mutex>
#include <optional>

#include "common/bits.hpp"
#include "domains/forecast.hpp"

namespace fptkc::domains {

// Sums under their whole keys. A shard that is full is emptied, but for that of the lasting sums.
template <class Value>
class Cache {
public:
    Cache(int64_t bytes, Guard& guard) : room_(bytes / 64), guard_(guard), listed_(guard) {}

    // With a `sum` it stores that. Otherwise it gives the one that is stored, if any.
    std::optional<Value> exchange(const Subproblem& given, bool is_lasting, const Value* sum) {
        const size_t number = is_lasting ? 64 : given.hash() >> 58;
        const std::lock_guard lock(mutexes_[number]);
        std::optional<Shard>& shard = shards_[number];
        if (!shard || (!is_lasting && shard->bytes > room_)) shard.emplace(guard_);
        const uint32_t place = shard->keys.add(given.key);
        if (place == shard->sums.size()) {
            shard->memory.make_room(shard->sums, 1);
            shard->sums.emplace_back();
            shard->bytes += 2 * (8 * given.key.size() + sizeof(Value) + 32);
        }
        if (!sum) return shard->sums[place];
        if (sum->heap_bytes()) shard->memory.add(sum->heap_bytes());
        shard->bytes += sum->heap_bytes();
        shard->sums[place] = *sum;
        return {};
    }

    // Whether no thread has asked this of that projection before.
    bool is_new(WordSpan projection) {
        const std::lock_guard lock(mutexes_[64]);
        const uint32_t known = listed_.size();
        return listed_.add(projection) == known;
    }

private:
    struct Shard {
        explicit Shard(Guard& guard) : keys(guard), memory(guard) {}
        Interned<uint64_t> keys;
        MemoryClaim memory;
        std::vector<std::optional<Value>> sums;
        int64_t bytes = 0;
    };

    const int64_t room_;
    Guard& guard_;
    Interned<uint64_t> listed_;
    std::array<std::optional<Shard>, 65> shards_;
    std::array<std::mutex, 65> mutexes_;
};

template <class Tree, class Value>
class alignas(64) Searcher {
public:
    // The `weights` are by option, or none if all are 1.
    Searcher(const Tree& tree, const Forecast& forecast, std::span<const Value> weights,
             Cache<Value>& cache, size_t number)
        : state(tree),
          number_(number),
          tree_(tree),
          forecast_(forecast),
          weights_(weights),
          cache_(cache),
          frames_(tree.size()) {}

    // Begins the subproblem that the state holds at a level. The sum goes to `result`.
    void enter(uint32_t level) {
        work += 25;
        if (tree_.is_leaf(level, state)) return deliver(leaf(level));
        Frame& frame = frames_[level];
        frame.is_cached = is_worth_caching(frame, level);
        if (frame.is_cached || tree_.has_classes(level)) tree_.describe(level, state, frame, work);
        if (frame.is_cached) {
            work += lookup_work;
            ++frame.looks;
            if (auto known = cache_.exchange(frame, level <= forecast_.top, nullptr))
                return ++frame.hits, deliver(std::move(*known));
        }
        tree_.list(level, state, frame, tree_.has_classes(level));
        // A thread that follows another finds all in the cache, and then repeats its open work.
        if (frame.is_cached && number_) {
            const size_t turn = (number_ + frame.looks) % (frame.branches.size() + 1);
            std::ranges::rotate(frame.branches, frame.branches.begin() + turn);
        }
        push(frame, level);
    }

    // The same for one option only.
    void enter(uint32_t level, Option option) {
        frames_[level].branches = {{option}};
        frames_[level].is_cached = false;
        push(frames_[level], level);
    }

    void advance(uint64_t allowance) {
        for (const uint64_t end = work + allowance; top_ && work < end;) {
            Frame& frame = *top_;
            const uint32_t level = frame.level;
            if (frame.is_open && frame.child == tree_.children(level).size()) add_branch(frame);
            while (!frame.is_open && !frame.branches.empty()) {
                frame.branch = frame.branches.back();
                frame.branches.pop_back();
                frame.is_open = tree_.take(level, frame.branch.option, state, work);
                frame.child = 0;
            }
            if (frame.is_open) {
                if (frame.child < tree_.children(level).size())
                    enter(tree_.children(level)[frame.child++]);
                continue;
            }
            if (frame.is_cached) {
                frame.spent += work - frame.began;
                work += lookup_work;
                cache_.exchange(frame, level <= forecast_.top, &frame.sum);
            }
            top_ = frame.parent;
            deliver(std::move(frame.sum));
        }
    }

    bool is_idle() const { return !top_; }

    typename Tree::State state;
    Value result;
    uint64_t work = 0;

private:
    struct Frame : Subproblem {
        Frame* parent = nullptr;
        Branch branch{};
        bool is_open = false;  // The branch has been taken, and no child has had the sum 0.
        bool is_cached = false, has_paid = true;
        uint32_t level = 0, child = 0;
        Value sum, product;
        uint64_t began = 0, spent = 0, looks = 0, hits = 0;
    };

    void push(Frame& frame, uint32_t level) {
        frame.parent = std::exchange(top_, &frame);
        frame.level = level, frame.began = work, frame.sum = {};
    }

    // A level stays out of the cache once the work that hits save is less than that of looking.
    bool is_worth_caching(Frame& frame, uint32_t level) {
        if (frame.has_paid && frame.looks % 512 == 511 && level > forecast_.top) {
            const double rate = forecast_.merges[level] ? 2 : 0.02 + 1.0 * frame.hits / frame.looks;
            frame.has_paid = rate * frame.spent >= 2 * lookup_work * (frame.looks - frame.hits);
        }
        return frame.has_paid;
    }

    Value leaf(uint32_t level) {
        if constexpr (requires { tree_.lists(); }) {
            if (tree_.lists()) {
                std::swap(projection_, last_projection_);
                tree_.project(level, state, projection_);
                work += 60;
                if (projection_ == last_projection_) return {};
                work += lookup_work;
                if (!cache_.is_new(projection_)) return {};
            }
        }
        Value product = Value::one();
        tree_.each_domain(level, state, [&](WordSpan left, auto&& option_at) {
            uint64_t count = 0;
            for (const uint64_t word : left) count += std::popcount(word);
            Value sum = weights_.empty() ? Value(count) : Value();
            for (uint32_t j = 0; !weights_.empty() && j < left.size(); ++j, work += 20 * count)
                each_bit(j, left[j], [&](size_t bit) { sum.add(weights_[option_at(bit)]); });
            multiply(product, sum);
        });
        return product;
    }

    void deliver(Value&& value) {
        if (!top_) {
            result = std::move(value);
        } else if (value.is_zero()) {
            top_->is_open = false;
        } else if (top_->child == 1) {
            top_->product = std::move(value);
        } else {
            multiply(top_->product, value);
        }
    }

    void add_branch(Frame& frame) {
        frame.is_open = false;
        if (tree_.is_hidden(frame.level, state))
            return frame.branches.clear(), void(frame.sum = Value::one());
        if (!frame.child) frame.product = Value::one();
        if (const uint64_t times = frame.branch.multiplicity; times > 1)
            multiply(frame.product, Value(times));
        if (!weights_.empty()) {
            tree_.each_taken(frame.level, frame.branch.option, state,
                             [&](Option taken) { multiply(frame.product, weights_[taken]); });
        }
        work += 10 + frame.product.heap_bytes();
        frame.sum.add(std::move(frame.product));
    }

    void multiply(Value& product, const Value& factor) {
        product.multiply(factor, unpolled_);
        work += 10 + (product.heap_bytes() + factor.heap_bytes()) / 2;
    }

    const size_t number_;
    const Tree& tree_;
    const Forecast& forecast_;
    const std::span<const Value> weights_;
    Cache<Value>& cache_;
    Guard unpolled_{[] {}, INT64_MAX};  // The caller polls between slices of work.
    std::vector<Frame> frames_;         // by level
    Frame* top_ = nullptr;
    Words projection_, last_projection_;  // Neighbouring leaves often have the same.
};

}  // namespace fptkc::domains
