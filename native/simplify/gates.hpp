// Whether the other variables define v, by a gate among the present clauses or by a solver.
#pragma once

#include "simplify/solver.hpp"
#include "structure/gates.hpp"

namespace fptkc::simplify {

class Gates {
public:
    explicit Gates(Cnf& cnf) : cnf_(cnf), finder_(cnf.variables()) {}

    // The sorted clauses of a gate for v whose inputs have at least that role; empty if none is
    // found.
    const std::vector<ClauseId>& find(Variable v, Role inputs);

private:
    Cnf& cnf_;
    structure::GateFinder finder_;
    structure::Clauses with_, against_;
};

// Whether all of a clause's variables but v have at least that role.
bool reads_only(Cnf& cnf, ClauseId c, Variable v, Role role);

// Asks a solver whether the variables that count define v. The solver may hold an earlier form of
// the formula, from which variables have since been resolved away.
Answer is_defined(Cnf& cnf, Solver& solver, Variable v, int64_t conflicts);

// Marks v as flippable if the solver's model would stay one with v flipped.
void note_if_flippable(Cnf& cnf, const Solver& solver, Variable v);

}  // namespace fptkc::simplify
