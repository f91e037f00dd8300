// Finite domains in their direct encoding: a literal for each value, exactly one of them true.
//
// Where most variables are such values, a search does best to pick the domain with the fewest
// values left for its part in conflicts, and to try a value of it rather than to rule one out
// (after Boussemart, Hemery, Lecoutre and Sais, "Boosting Systematic Search by Weighting
// Constraints").
#pragma once

#include <optional>

#include "sat/heap.hpp"
#include "search/residual.hpp"

namespace fptkc::search {

class Domains {
public:
    Domains(const Instance& instance, sat::Solver& solver, const Residual& residual);

    // Turns to the domains of the loaded component, and says whether they make up most of it.
    bool focus();

    // An open value of the best of those, unless all have their value.
    std::optional<Literal> choose(const sat::ActivityHeap& heap) const;

private:
    static constexpr uint32_t none = ~uint32_t{0};

    sat::Solver& solver_;
    const Residual& residual_;
    const Rows<Literal>& domains_;
    std::vector<uint32_t> domain_of_;  // by variable: one that has it
    std::vector<uint32_t> focused_;
};

}  // namespace fptkc::search
