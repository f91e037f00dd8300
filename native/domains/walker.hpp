// One thread's walk through a network's tree, which adds up the weights of the solutions.
//
// The work is split at a fixed depth, into the subtrees there and the leaves above it. All walkers
// go through the top of the tree in the same order, and so number the subtrees alike. Each claims
// the next free number from a shared counter, and skips the subtrees that others have claimed.
#pragma once

#include <optional>

#include "common/bits.hpp"
#include "domains/memo.hpp"
#include "domains/projections.hpp"
#include "numbers/witnessed.hpp"

namespace fptkc::domains {

// What all walkers of one tree have in common.
struct SharedTree {
    const Network& network;
    size_t top;  // the depth at which the work is split
    size_t memo_bytes;
    // If it has `parts`, the value of each subtree that has solutions is recorded too. Unless there
    // are none, only the `chosen` subtrees are walked. Both number them from 1.
    bool has_parts;
    Words chosen;
    std::optional<Projections> projections = {};  // if each is to count only once
    std::atomic<uint64_t> claimed = 0;            // subtrees
};

template <class Semiring>
class alignas(64) Walker {
public:
    using Value = typename Semiring::Value;

    // The `weights` are by option, or none if all are 1.
    Walker(SharedTree& tree, std::span<const Value> weights, const Valuation& valuation,
           Guard& shared)
        : tree_(tree),
          weights_(weights),
          network_(tree.network),
          remembers_(!tree.projections && !network_.has_triples()),
          memory_(shared, (network_.lanes + 2) * (network_.blocks * sizeof(Block) + sizeof(Frame))),
          blocks_((network_.lanes + 2) * network_.blocks),
          frames_(network_.lanes + 2),
          trail_(network_.lanes + 2),
          memo_(network_, remembers_ ? tree.memo_bytes : 0, shared),
          values_{valuation, unpolled_} {
        for (size_t i = 0; i < frames_.size(); ++i)
            frames_[i].node.blocks = &blocks_[i * network_.blocks];
        frames_[0].end = trail_.data();
        frames_[1].end = network_.start(frames_[1].node, trail_.data(), work);
        if (frames_[1].node.kind != Node::dead) enter();
    }

    void advance(uint64_t allowance) {
        for (const uint64_t end = work + allowance; depth_ && work < end;) {
            Frame &frame = frames_[depth_], &child = frames_[depth_ + 1];
            if (!frame.untried) {
                if (frame.is_missed) memo_.store(frame.node, frame.sum, work - frame.work);
                --depth_;
                add_to_parent(std::move(frame.sum), depth_ == tree_.top);
                continue;
            }
            const Option option =
                network_.option_at(frame.node.lane, std::countr_zero(frame.untried));
            frame.untried &= frame.untried - 1;
            child.end = network_.take(frame.node, option, child.node, frame.end, work);
            if (child.node.kind != Node::dead) enter();
        }
    }

    bool is_done() const { return !depth_; }
    const Value& result() const { return frames_[0].sum; }

    uint64_t work = 0;
    std::vector<std::pair<uint64_t, Value>> parts;

private:
    struct Frame {
        Node node{};
        Option* end = nullptr;  // of the trail, with the options that led here
        uint64_t untried = 0, work = 0;
        bool is_missed = false;  // in the memo
        Value sum{};
    };

    // Deals with the node above the top frame.
    void enter() {
        Frame& child = frames_[depth_ + 1];
        const bool is_leaf = child.node.kind == Node::leaf;
        const bool is_subtree = depth_ == tree_.top || (is_leaf && depth_ < tree_.top);
        if (is_subtree) {
            if (claimed_ < ++subtree_) claimed_ = ++tree_.claimed;
            if (claimed_ != subtree_) return;
            if (!tree_.chosen.empty() && !std::ranges::binary_search(tree_.chosen, subtree_))
                return;
        }
        if (is_leaf) return add_to_parent(leaf(child), is_subtree);
        child.is_missed = depth_ >= tree_.top && remembers_ && memo_.is_worth(child.node);
        if (const Value* known = child.is_missed ? memo_.find(child.node, work) : nullptr)
            return add_to_parent(*known, is_subtree);
        child.untried = network_.left_in(child.node, child.node.lane);
        child.work = work;
        child.sum = {};
        ++depth_;
    }

    Value leaf(const Frame& frame) {
        work += 20;
        if (tree_.projections) {
            work += 60 + network_.lanes;
            const bool is_new = tree_.projections->add({trail_.data(), frame.end}, scratch_);
            return is_new ? one_ : Value();
        }
        Value product = one_;
        for (size_t lane = 0, left = frame.node.open; left; ++lane, work += 2) {
            const uint64_t options = network_.left_in(frame.node, lane);
            if (!options) continue;
            Value sum{};
            each_bit(options, [&](size_t bit) {
                values_.add(sum, weights_.empty() ? one_ : weights_[network_.option_at(lane, bit)]);
            });
            multiply(product, sum);
            --left;
        }
        return product;
    }

    void add_to_parent(Value value, bool is_subtree) {
        if (values_.is_zero(value)) return;
        Frame& parent = frames_[depth_];
        weigh(value, parent.end, frames_[depth_ + 1].end);
        if (is_subtree && tree_.has_parts) {
            memory_.make_room(parts, 1);
            weigh(parts.emplace_back(subtree_, value).second, trail_.data(), parent.end);
        }
        values_.add(parent.sum, std::move(value));
    }

    void weigh(Value& value, const Option* taken, const Option* end) {
        for (; !weights_.empty() && taken != end; ++taken) multiply(value, weights_[*taken]);
    }

    void multiply(Value& product, const Value& factor) {
        values_.multiply(product, factor);
        const int64_t bytes = values_.heap_bytes(product) + values_.heap_bytes(factor);
        work += is_witnessed<Value> ? 30 + bytes / 16 : 5 + bytes;
    }

    SharedTree& tree_;
    const std::span<const Value> weights_;
    const Network& network_;
    const bool remembers_;
    MemoryClaim memory_;
    Guard unpolled_{[] {}, INT64_MAX};  // The caller polls between slices of work.
    std::vector<Block> blocks_;
    std::vector<Frame> frames_;  // The first only holds the result.
    std::vector<Option> trail_;
    Memo<Semiring> memo_;
    Semiring values_;
    const Value one_ = Semiring::one();
    Words scratch_;
    size_t depth_ = 0;
    uint64_t subtree_ = 0, claimed_ = 0;  // the last that it met and claimed, counting from 1
};

}  // namespace fptkc::domains
