// How many different subproblems each level of a tree has, from two independent beams.
//
// A beam keeps a random sample of each level, so it sees how fast the levels grow, but few of the
// paths that meet. Those show in what both beams find: capture and recapture.
#pragma once

#include <array>
#include <random>

#include "common/interned.hpp"
#include "domains/tree.hpp"

namespace fptkc::domains {

struct Forecast {
    double work = 0, states = 0, effort = 0;  // The `effort` went into the forecast itself.
    std::vector<bool> merges;                 // by level: whether many paths meet there
    // The subproblems of the first level that has more than a beam holds, for threads to share.
    uint32_t top = 0;
    std::vector<Words> tasks;
};

// A beam ends early at a level whose subproblems take more than `most_work` each to branch on.
template <class Tree>
Forecast forecast(const Tree& tree, size_t width, size_t most_work, uint64_t seed, Guard& guard) {
    constexpr double beyond_reach = 1e18;
    using Beam = std::vector<Words>;
    Forecast found{.merges = std::vector<bool>(tree.size()), .tasks = {}};
    typename Tree::State state(tree);
    std::vector<std::array<Beam, 2>> beams(tree.size());
    std::vector<double> sizes(tree.size(), 1);
    beams[0].fill({tree.saved(0, state)});
    std::mt19937_64 random(seed);
    Subproblem own, next;
    for (uint32_t level = 0; level < tree.size() && found.work < beyond_reach; ++level) {
        const std::array<Beam, 2> both = std::move(beams[level]);
        const auto children = tree.children(level);
        // A level without children goes through its options too, with the root as their child.
        for (size_t rank = 0;
             !both[0].empty() + !both[1].empty() && rank < children.size() + children.empty();
             ++rank) {
            const uint32_t child = children.empty() ? 0 : children[rank];
            Interned<uint64_t> seen(guard);
            std::vector<uint8_t> sides;         // a bit for each beam that has met the subproblem
            std::vector<const Words*> sources;  // where it was first met from
            uint64_t meetings = 0;  // of the beams, but for those that a common parent explains
            MemoryClaim memory(guard);
            uint64_t work = 0, describing = 0, parents = 0, edges = 0;
            for (const int side : {0, 1}) {
                for (const Words& parent : both[side]) {
                    if (beams[child][side].size() > 8 * width ||
                        work > (side + 1) * most_work * width)
                        break;
                    ++parents;
                    tree.restore(level, parent, state);
                    if (tree.has_classes(level)) tree.describe(level, state, own, work);
                    tree.list(level, state, own, tree.has_classes(level));
                    for (const Branch branch : own.branches) {
                        if (!tree.take(level, branch.option, state, work)) continue;
                        work += 30;
                        if (!child || tree.is_leaf(child, state)) continue;
                        ++edges;
                        tree.describe(child, state, next, describing);
                        const uint32_t number = seen.add(next.key);
                        sides.resize(seen.size()), sources.resize(seen.size(), &parent);
                        meetings += side && sides[number] == 1 && *sources[number] != parent;
                        if (std::exchange(sides[number], sides[number] | 1 << side) >> side & 1)
                            continue;
                        memory.add(
                            64 +
                            8 * beams[child][side].emplace_back(tree.saved(child, state)).size());
                    }
                    guard.poll();
                }
            }
            const double share = sizes[level] / parents, common = std::ranges::count(sides, 3);
            const double a = beams[child][0].size(), b = beams[child][1].size();
            double size = share * (a + b);
            if (meetings >= 4 && 1.5 * a * b / common < size) size = a * b / common;
            sizes[child] = size = std::max({size, a, b});
            found.effort += work + describing + 150.0 * edges;
            found.work += share * (rank ? 30 * edges : work);
            if ((found.merges[child] = share * edges > 1.3 * size)) {
                found.work += share * (describing + lookup_work * edges) + lookup_work * size;
                found.states += size;
            }
            for (Beam& beam : beams[child]) {
                std::ranges::shuffle(beam, random);
                if (beam.size() <= width) continue;
                if (!found.top) found.top = child, found.tasks = beam;
                beam.resize(width);
            }
        }
    }
    return found;
}

}  // namespace fptkc::domains
