// Branching for small formulas without structure, where learning helps little: take the variable
// whose two values both shorten clauses that the others make hard to satisfy (after Dubois and
// Dequen, "A Backbone-Search Heuristic for Efficient Solving of Hard 3-SAT Formulae").
#pragma once

#include <optional>

#include "search/residual.hpp"

namespace fptkc::search {

class BackboneHeuristic {
public:
    BackboneHeuristic(const Instance& instance, sat::Solver& solver, const Residual& residual);

    // Turns to the loaded component, and says whether the instance is one for this heuristic.
    bool focus();

    // The more promising literal of the best open variable, unless every clause is satisfied.
    std::optional<Literal> choose();

private:
    sat::Solver& solver_;
    const Residual& residual_;
    const bool applies_;
    std::vector<Variable> variables_;
    std::vector<Literals> clauses_;
    std::vector<Literal> literals_;  // the open ones of the unsatisfied clauses,
    std::vector<uint32_t> ends_;     // and where each clause's end
    std::vector<std::array<Literal, 2>> pairs_;
    ByLiteral<float> need_{0}, next_need_{0};  // how much the clauses rely on it
};

}  // namespace fptkc::search
