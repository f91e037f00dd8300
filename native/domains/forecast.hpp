// The size of a network's search tree, from a random sample of each of its levels.
#pragma once

#include <random>

#include "common/bits.hpp"
#include "domains/network.hpp"

namespace fptkc::domains {

struct Forecast {
    double work = 0, leaves = 0;
    std::vector<double> inner;  // nodes, by depth
};

// Keeps at most `sample` nodes of a level, each of which stands for its share of the level. It
// stops at a level whose work is already out of anyone's reach.
inline Forecast forecast(const Network& network, size_t sample, uint64_t seed, Guard& guard) {
    constexpr double beyond_reach = 1e16;
    const MemoryClaim memory(guard, (2 * sample + 1) * network.blocks * sizeof(Block));
    std::vector<Block> blocks((2 * sample + 1) * network.blocks);
    std::vector<Node> level, next;
    for (size_t i = 0; i < 2 * sample; ++i)
        (i % 2 ? level : next).push_back({&blocks[(i + 1) * network.blocks]});
    Node child{blocks.data()};
    std::vector<Option> trail(network.lanes + 1);
    std::mt19937_64 random(seed);
    uint64_t work = 0;
    network.start(level[0], trail.data(), work);
    Forecast found{double(work), double(level[0].kind == Node::leaf), {}};
    size_t kept = level[0].kind == Node::inner;
    for (double share = 1; kept && found.work < beyond_reach; level.swap(next)) {
        found.inner.push_back(share * kept);
        size_t seen = work = 0;
        for (const Node& node : std::span(level).first(kept)) {
            each_bit(network.left_in(node, node.lane), [&](size_t bit) {
                network.take(node, network.option_at(node.lane, bit), child, trail.data(), work);
                if (child.kind == Node::leaf) {
                    found.leaves += share;
                    work += 20 + (child.open ? 2 * network.lanes : 0);
                }
                if (child.kind != Node::inner) return;
                const size_t place = seen < sample ? seen : random() % (seen + 1);
                if (place < sample) std::swap(child, next[place]);
                ++seen;
            });
        }
        guard.tick(work);
        found.work += share * work;
        kept = std::min(seen, sample);
        if (kept) share *= double(seen) / kept;
    }
    return found;
}

}  // namespace fptkc::domains
