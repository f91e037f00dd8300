// A constraint network over finite domains, and forward checking on it by vectors.
//
// Each domain is a lane of bits, one for each of its options. An option may stand in several
// domains, as in an exact cover. A solution takes one option from each domain, with no two in
// conflict, and with no three that form a forbidden triple.
#pragma once

#include <memory>

#include "common/bits.hpp"
#include "common/guard.hpp"
#include "common/rows.hpp"
#include "domains/tree.hpp"

namespace fptkc::domains {

typedef uint64_t __attribute__((may_alias)) Word;

struct alignas(64) Block {
    uint8_t bytes[64];
};

// A node of the search tree. Its blocks hold the lanes, which are 0 for a domain that has its
// option; then each domain's degree, which is how tightly the open domains are bound to it; and
// last, if there are triples, a bit for each option that is taken.
struct Node {
    enum Kind : uint8_t { dead, leaf, inner };

    Block* blocks;
    Kind kind = dead;
    uint32_t open = 0;  // domains. Those of a leaf are independent of each other.
    uint32_t lane = 0;  // to branch on
};

// The domain to branch on has the fewest options for its degree. Or it is the best of so many that
// `looks` ahead tries, which suits a tree of dead ends; or the first `in_order`, so that paths
// meet.
struct Choice {
    size_t looks;
    bool in_order;
};

class Network {
public:
    static constexpr size_t most_lanes = 1024;

    // A lane has `width` bits. `options` has the option at each bit, or -1, and `compatible` a row
    // of lanes for each option, which is 0 in its own domains. The relation must be symmetric.
    // The `triples` are of different options.
    Network(size_t lanes, size_t width, std::span<const int32_t> options,
            std::span<const uint8_t> compatible, std::span<const int32_t> triples, Choice choice,
            size_t unit, Guard& guard);

    // Makes the root. All the options taken, forced ones too, are appended to `trail`, which needs
    // room for one for each lane. Both return the new end of the trail, and add to `work`.
    // Looking ahead overwrites the blocks of one more node, after the child's.
    Option* start(Node& root, Option* trail, uint64_t& work) const;
    Option* take(const Node& parent, Option option, Node& child, Option* trail,
                 uint64_t& work) const {
        return step_(*this, parent, option, child, trail, work);
    }

    uint64_t left_in(const Node& node, size_t lane) const { return lane_of(node.blocks, lane); }
    Option option_at(size_t lane, size_t bit) const { return options_[lane * width + bit]; }
    bool has_triples() const { return blocks > row_blocks; }

    const Choice choice;
    const size_t width, lanes, lane_blocks, row_blocks, blocks;  // up to each part's end
    // The first lanes, in which every option that can be open has a bit. Without triples, a key.
    size_t key_words = 0;

private:
    template <class Lane, class Unit>
    friend struct Checking;
    using Step = Option* (*)(const Network&, const Node&, Option, Node&, Option*, uint64_t&);

    // Once an option and its `partner` are taken, these options in one word of the lanes go.
    struct Third {
        uint64_t options;
        uint32_t word;
        Option partner;
    };

    uint64_t lane_of(const Block* row, size_t lane) const;
    void index(std::span<const int32_t> triples, Guard& guard);
    void strike_thirds(Option option, Node& node, uint64_t& work) const;
    void find_degrees(Guard& guard);
    static Step step_for(size_t width, size_t unit);

    const std::vector<int32_t> options_;
    const Option nothing_;  // one more option, which is in no domain and in no conflict
    MemoryClaim memory_;
    // For each option: the lanes that it leaves, and what it takes from the degrees.
    std::vector<Block> rows_, whole_;
    std::vector<uint32_t> closes_;  // by option: in how many domains it stands
    Rows<Third> thirds_;            // by option
    const Step step_;
};

inline uint64_t Network::lane_of(const Block* row, size_t lane) const {
    const uint64_t word = reinterpret_cast<const Word*>(row)[lane * width / 64];
    return word >> lane * width % 64 & ~uint64_t{0} >> (64 - width);
}

inline void Network::strike_thirds(Option option, Node& node, uint64_t& work) const {
    uint8_t* const taken = reinterpret_cast<uint8_t*>(node.blocks + row_blocks);
    taken[option / 8] |= 1 << option % 8;
    for (auto rest = thirds_[option]; !rest.empty();) {
        const size_t count = std::min<size_t>(rest.size(), 64);
        auto is_taken = [&](size_t i) {
            return taken[rest[i].partner / 8] >> rest[i].partner % 8 & 1;
        };
        each_bit(select(count, is_taken), [&](size_t i) {
            reinterpret_cast<Word*>(node.blocks)[rest[i].word] &= ~rest[i].options;
        });
        rest = rest.subspan(count);
    }
    work += 20 + 2 * thirds_[option].size();
}

}  // namespace fptkc::domains
