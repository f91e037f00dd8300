// Definitions. The other variables define v if no model stays one when v is flipped, which is to
// say that v's clauses, with v struck out, cannot all hold. A gate is a set of them that shows this
// alone.
#pragma once

#include "simplify/solver.hpp"

namespace fptkc::simplify {

class GateFinder {
public:
    explicit GateFinder(Cnf& cnf);

    // The sorted clauses of a gate for v whose inputs have at least that role; empty if none is
    // found.
    const std::vector<ClauseId>& find(Variable v, Role inputs);

private:
    // A clause over up to 64 numbered neighbours.
    struct Small {
        uint64_t positive, negative;
    };
    // The clauses that a refutation used, and the decided neighbours that it depends on.
    struct Core {
        uint64_t clauses, neighbours;
    };

    bool find_conjunction(Literal output, Role inputs);
    void find_any(Variable v, Role inputs);
    Core refute(uint64_t trues, uint64_t falses);

    Cnf& cnf_;
    std::vector<ClauseId> gate_, ids_;
    std::vector<Small> smalls_;
    ByLiteral<ClauseId> binaries_;  // 1 + the binary clause that has this literal beside the output
    std::vector<uint64_t> bits_;
    int steps_ = 0;
};

// Whether all of a clause's variables but v have at least that role.
bool reads_only(Cnf& cnf, ClauseId c, Variable v, Role role);

// Asks a solver whether the variables that count define v. The solver may hold an earlier form of
// the formula, from which variables have since been resolved away.
Answer is_defined(Cnf& cnf, Solver& solver, Variable v, int64_t conflicts);

// Marks v as flippable if the solver's model would stay one with v flipped.
void note_if_flippable(Cnf& cnf, const Solver& solver, Variable v);

}  // namespace fptkc::simplify
