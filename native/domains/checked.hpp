// A network as a tree (see tree.hpp), whose levels are the depths of forward checking.
//
// Under a projection the shown domains come first, which can make the tree far larger. Where there
// are few solutions, it is better to list them all in the best order, and count each projection
// only where it first turns up. A sum then depends on the whole path, so that is its key.
#pragma once

#include <array>

#include "domains/network.hpp"

namespace fptkc::domains {

class Checked {
public:
    struct State {
        explicit State(const Checked& tree)
            : blocks((tree.size() + 1) * tree.network_.blocks),
              nodes(tree.size()),
              trail(tree.size()),
              ends(tree.size(), trail.data()) {
            for (size_t i = 0; i < nodes.size(); ++i)
                nodes[i].blocks = &blocks[i * tree.network_.blocks];
        }

        std::vector<Block> blocks;
        std::vector<Node> nodes;
        std::vector<Option> trail;
        std::vector<Option*> ends;  // of the trail, with the options that led to each node
    };

    // It lists if it is given `marks`: for each option, the shown variables that it makes true.
    Checked(std::span<const uint8_t> shown, Rows<uint64_t> marks, auto&&... network)
        : network_(shown.size(), network...),
          shown_(shown.begin(), shown.end()),
          marks_(std::move(marks)) {}

    size_t size() const { return network_.lanes + 2; }
    std::array<uint32_t, 1> children(uint32_t level) const { return {level + 1}; }
    bool has_classes(uint32_t) const { return false; }
    bool is_leaf(uint32_t level, const State& s) const { return s.nodes[level].kind == Node::leaf; }
    bool is_hidden(uint32_t level, const State& s) const {
        return level && !lists() && (!s.nodes[level].open || !shown_[s.nodes[level].lane]);
    }

    bool take(uint32_t level, Option option, State& s, uint64_t& work) const {
        Node& child = s.nodes[level + 1];
        s.ends[level + 1] = level
                                ? network_.take(s.nodes[level], option, child, s.ends[level], work)
                                : network_.start(child, s.ends[0], work);
        if (child.kind == Node::dead) return false;
        if (lists()) return open_leaf(child, work), true;
        if (!child.open || (child.kind == Node::inner && shown_[child.lane])) return true;
        work += 2 * network_.lanes;
        if (child.kind == Node::leaf) child.lane = 0;
        for (uint32_t lane = 0, fewest = 65; lane < network_.lanes; ++lane) {
            const uint32_t left = std::popcount(network_.left_in(child, lane));
            if (shown_[lane] && left && left < fewest) fewest = left, child.lane = lane;
        }
        return true;
    }

    bool lists() const { return marks_.size(); }

    // The shown variables that are true at a leaf, if it lists.
    void project(uint32_t level, const State& s, Words& bits) const {
        bits.resize(marks_[0].size());
        for (size_t i = 0; i < bits.size(); ++i) {
            uint64_t word = 0;
            auto mark = [&](Option option) { word |= marks_.items[option * bits.size() + i]; };
            std::ranges::for_each(path(level, s), mark);
            each_domain(level, s, [&](WordSpan left, auto&& option_at) {
                mark(option_at(std::countr_zero(left[0])));
            });
            bits[i] = word;
        }
    }

    void each_taken(uint32_t level, Option, const State& s, auto&& visit) const {
        std::for_each(s.ends[level], s.ends[level + 1], visit);
    }

    // If it lists, one option stands for its domain.
    void each_domain(uint32_t level, const State& s, auto&& visit) const {
        for (size_t lane = 0, open = s.nodes[level].open; open; ++lane) {
            uint64_t left = network_.left_in(s.nodes[level], lane);
            if (lists()) left &= -left;
            open -= left != 0;
            if (left && shown_[lane])
                visit(WordSpan(&left, 1),
                      [&](size_t bit) { return network_.option_at(lane, bit); });
        }
    }

    void describe(uint32_t level, const State& s, Subproblem& found, uint64_t& work) const {
        const Word* const words = reinterpret_cast<const Word*>(s.nodes[level].blocks);
        const size_t size = network_.has_triples() ? 8 * network_.blocks : network_.key_words;
        const auto taken = path(level, s);
        lists() ? found.key.assign(taken.begin(), taken.end())
                : found.key.assign(words, words + size);
        work += 3 * found.key.size();
    }

    void list(uint32_t level, const State& s, Subproblem& found, bool) const {
        const Node& node = s.nodes[level];
        found.branches.assign(!level, {});
        each_bit(network_.left_in(node, node.lane), [&](size_t bit) {
            found.branches.push_back({network_.option_at(node.lane, bit)});
        });
    }

    Words saved(uint32_t level, const State& s) const {
        const Node& node = s.nodes[level];
        Words words{node.kind, node.open, node.lane};
        const Word* const first = reinterpret_cast<const Word*>(node.blocks);
        words.insert(words.end(), first, first + 8 * network_.blocks);
        if (lists()) std::ranges::copy(path(level, s), std::back_inserter(words));
        return words;
    }
    void restore(uint32_t level, const Words& words, State& s) const {
        Node& node = s.nodes[level];
        node = {node.blocks, Node::Kind(words[0]), uint32_t(words[1]), uint32_t(words[2])};
        const auto taken = words.begin() + 3 + 8 * network_.blocks;
        std::copy(words.begin() + 3, taken, reinterpret_cast<Word*>(node.blocks));
        s.ends[level] = std::copy(taken, words.end(), s.trail.data());
    }

private:
    // A leaf has one projection, so a domain whose options differ in that is still branched on.
    void open_leaf(Node& node, uint64_t& work) const {
        for (uint32_t lane = 0, open = node.open; open && node.kind == Node::leaf; ++lane, ++work) {
            const uint64_t left = network_.left_in(node, lane);
            open -= left != 0;
            auto marks_at = [&](size_t bit) { return marks_[network_.option_at(lane, bit)]; };
            each_bit(shown_[lane] ? left & (left - 1) : 0, [&](size_t bit) {
                if (!std::ranges::equal(marks_at(bit), marks_at(std::countr_zero(left))))
                    node.kind = Node::inner, node.lane = lane;
            });
        }
    }

    static std::span<const Option> path(uint32_t level, const State& s) {
        return {s.trail.data(), s.ends[level]};
    }

    const Network network_;
    const std::vector<uint8_t> shown_;
    const Rows<uint64_t> marks_;
};

}  // namespace fptkc::domains
