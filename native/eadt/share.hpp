// Counting on an extended affine decision tree, by Gaussian elimination along its paths.
#pragma once

#include "numbers/integer.hpp"

namespace fptkc::eadt {

// numerator / 2^exponent
struct Share {
    Integer numerator;
    int64_t exponent = 0;
};

// The share of models among the assignments that make the literals, of distinct variables, true.
//
// A node is a run of `words`: its kind (false, true, decision, and, or), the length of its affine
// clause, its number of children, the clause's variables in rising order, and the places where its
// children begin. No clause has a variable above `variables`. Gates must be affine decomposable.
Share share_of_models(std::span<const int32_t> words, int32_t root, int32_t variables,
                      std::span<const int32_t> literals, Guard& guard);

}  // namespace fptkc::eadt
