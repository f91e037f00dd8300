// A problem renumbered for the search, so that what is close in the decomposition shares words.
#pragma once

#include "numbers/limbs.hpp"
#include "sat/solver.hpp"
#include "search/guide.hpp"
#include "search/tuning.hpp"

namespace fptkc::search {

using sat::Sum, sat::Term, sat::Trail;

// Variables count from 0.
struct Instance {
    // The problem must have no opaque constraint and no tally.
    Instance(const Problem& problem, const Guide& guide, const Tuning& tuning, Guard& guard);

    // The problem's name for a literal.
    int32_t outer(Literal literal) const {
        return !literal.positive() ? -names[literal.variable()] : names[literal.variable()];
    }

    // Gives the clauses to a solver that was made with the sums.
    void load(sat::Solver& solver, Guard& guard) const;

    const Tuning tuning;
    Variable variables;
    Literal truth;  // of one more variable, which is always true
    // For this and for all that one counter builds from it: watches, neighbours, scores.
    int64_t bytes;
    std::vector<int32_t> names;
    std::vector<std::pair<Literal, Literal>> pairs;  // the shorter clauses, filled up with falsity
    Rows<Literal> clauses;                           // those of three literals and more
    std::vector<Sum> sums;
};

}  // namespace fptkc::search
