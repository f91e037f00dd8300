// The rewrites of a Cnf, each in a file of its own. All keep the count, take and leave the formula
// settled, and stop when its effort is exhausted. They return whether they came to their end.
#pragma once

#include "simplify/cnf.hpp"

namespace fptkc::simplify {

// Merges the literals on each cycle of binary clauses.
bool merge_equivalences(Cnf& cnf);

// Fixes failed literals, and fixes or merges what both values of a variable decide.
bool probe(Cnf& cnf);

// Drops the clauses that contain another, and the literals that one resolution step removes.
bool subsume(Cnf& cnf);

// Drops the clauses and literals that unit propagation shows to be redundant.
bool vivify(Cnf& cnf);

// Fixes the literals that all models share, then merges those that agree in all models.
bool find_backbones(Cnf& cnf, uint64_t seed);

struct Bounds {
    int32_t growth;     // how many clauses an elimination may add; if negative, no resolvent at all
    int32_t fill;       // how many new pairs of neighbours it may make, beyond a contraction's
    int64_t conflicts;  // for each proof that a variable without a gate is defined; 0 for no proofs
};

// Resolves away variables that are hidden, or that the others define.
bool eliminate(Cnf& cnf, Bounds bounds);

// Finds the hidden variables that the shown ones define.
bool find_defined(Cnf& cnf, int64_t conflicts);

// Hides the shown variables that the other shown ones define.
bool shrink_support(Cnf& cnf, int64_t conflicts);

}  // namespace fptkc::simplify
