#include "structure/gates.hpp"

#include <bit>

namespace fptkc::structure {

namespace {
constexpr int most_steps = 200;
}

size_t GateFinder::find_any(Variable v, Clauses& clauses) {
    std::ranges::sort(clauses, {}, [](Clause c) { return std::pair(c.literals.size(), c.id); });
    smalls_.clear();
    int neighbours = 0;
    for (const auto& [c, literals] : clauses) {
        if (smalls_.size() == 64 || neighbours + literals.size() > 64) break;
        Small& small = smalls_.emplace_back();
        for (const Literal x : literals) {
            if (x.variable() == v) continue;
            uint64_t& bit = bits_[x.variable()];
            if (!bit) bit = uint64_t{1} << neighbours++;
            (x.positive() ? small.positive : small.negative) |= bit;
        }
    }
    steps_ = 0;
    const uint64_t used = refute(0, 0).clauses;
    gate.clear();
    for (size_t i = 0; i < smalls_.size(); ++i) {
        for (const Literal x : clauses[i].literals) bits_[x.variable()] = 0;
        if (used >> i & 1) gate.push_back(clauses[i].id);
    }
    return 60 * clauses.size() + steps_ * (10 + 3 * smalls_.size());
}

// Branches on a shortest open clause. Gives no clauses if there is a model, or the steps run out.
GateFinder::Core GateFinder::refute(uint64_t trues, uint64_t falses) {
    if (++steps_ > most_steps) return {};
    uint64_t shortest = 0;
    bool positive = false;
    for (size_t i = 0; i < smalls_.size(); ++i) {
        const Small& small = smalls_[i];
        if ((small.positive & trues) || (small.negative & falses)) continue;
        const uint64_t all = small.positive | small.negative, open = all & ~(trues | falses);
        if (!open) return {uint64_t{1} << i, all};
        if (shortest && std::popcount(open) >= std::popcount(shortest)) continue;
        shortest = open;
        positive = open & -open & small.positive;
    }
    if (!shortest) return {};
    const uint64_t bit = shortest & -shortest;
    Core both{};
    for (const bool value : {positive, !positive}) {
        const Core core = value ? refute(trues | bit, falses) : refute(trues, falses | bit);
        if (!(core.neighbours & bit)) return core;
        both = {both.clauses | core.clauses, (both.neighbours | core.neighbours) & ~bit};
    }
    return both;
}

}  // namespace fptkc::structure
