// The values of recent subtrees, under their whole keys. Equal nodes are mostly near each other in
// the tree, so a small table that overwrites will do. It is used only where it has been paying.
#pragma once

#include "domains/network.hpp"

namespace fptkc::domains {

template <class Semiring>
class Memo {
public:
    using Value = typename Semiring::Value;

    Memo(const Network& network, size_t bytes, Guard& guard)
        : network_(network),
          words_(network.key_words),
          price_(60 + 4.0 * words_),
          slots_(std::bit_floor(bytes / (8 * words_ + sizeof(Value)) + 1)),
          memory_(guard, slots_ * (8 * words_ + sizeof(Value))),
          keys_(slots_ * words_),
          values_(slots_),
          records_(network.lanes + 1) {}

    // Whether to look for nodes with this many open domains. One stretch in 64 is a trial.
    bool is_worth(const Node& node) {
        Record& record = records_[node.open];
        if (++record.nodes % stretch == 0) {
            const double saved = record.hits * record.work / (record.stored + 1);
            record.is_on = saved > price_ * record.looks || record.nodes / stretch % 64 == 0;
            if (record.looks >= stretch) record.fade();
        }
        return record.is_on;
    }

    const Value* find(const Node& node, uint64_t& work) {
        const size_t slot = slot_of(node);
        const bool is_there = std::ranges::equal(network_.key(node), key_at(slot));
        work += static_cast<uint64_t>(price_);
        ++records_[node.open].looks;
        records_[node.open].hits += is_there;
        return is_there ? &values_[slot] : nullptr;
    }

    // For a node that was looked for in vain, and took that much work.
    void store(const Node& node, const Value& value, uint64_t work) {
        const size_t slot = slot_of(node);
        // Long values take no more room than the table itself, or than a few of them.
        const int64_t more = Semiring::heap_bytes(value) - Semiring::heap_bytes(values_[slot]);
        if (more > 0 && heap_bytes_ > 2 * std::ssize(keys_) * 8 + 1000 * more) return;
        std::ranges::copy(network_.key(node), key_at(slot).begin());
        values_[slot] = value;
        if (more) heap_bytes_ += more, memory_.add(more);
        ++records_[node.open].stored;
        records_[node.open].work += work;
    }

private:
    static constexpr uint64_t stretch = 1024;

    struct Record {
        void fade() { looks /= 2, hits /= 2, stored /= 2, work /= 2; }

        uint64_t nodes = 0;
        double looks = 0, hits = 0, stored = 0, work = 0;
        bool is_on = true;
    };

    // An inner node has an option left, so no key is all zeros, as those of unused slots are.
    std::span<uint64_t> key_at(size_t slot) { return {&keys_[slot * words_], words_}; }
    size_t slot_of(const Node& node) const {
        uint64_t hash = 0, factor = 0x9e3779b97f4a7c15;
        for (const uint64_t word : network_.key(node))
            hash += (word ^ word >> 31) * (factor += 0xd6e8feb86659fd92);
        return (hash ^ hash >> 32) * 0x9e3779b97f4a7c15 >> 32 & (slots_ - 1);
    }

    const Network& network_;
    const size_t words_;
    const double price_;
    const size_t slots_;
    MemoryClaim memory_;
    int64_t heap_bytes_ = 0;
    Words keys_;
    std::vector<Value> values_;
    std::vector<Record> records_;  // by the number of open domains
};

}  // namespace fptkc::domains
