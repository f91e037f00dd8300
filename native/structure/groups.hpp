// Groups of literals of which at most one is true, or exactly one.
#pragma once

#include "common/problem.hpp"

namespace fptkc::structure {

// By constraint: 1 if exactly one of its literals seems to be true in each model, -1 if exactly one
// is false, and otherwise 0. It is certain of a sum. A clause passes if each of its literals forces
// enough others, which takes only linear time to see.
std::vector<int8_t> likely_one_hot(const Problem& problem);

// Runs of literals that end in 0.
struct Groups {
    std::vector<int32_t> exactly_one, at_most_one;
};

// The groups that the clauses spell pair by pair. Clauses that are `covered` are ignored, and those
// of the groups become so. With `one_hot_only` there are no at-most-ones, and an
// exactly-one may have two literals.
Groups find_groups(const Problem& problem, bool one_hot_only, std::vector<uint8_t>& covered,
                   Guard& guard);

}  // namespace fptkc::structure
