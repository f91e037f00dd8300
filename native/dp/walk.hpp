// Models, by walking from the last row back to the first ones. Each row sends those who stand on it
// along one of the moves that made it, and a move's label gives the values of some variables.
#pragma once

#include "dp/tape.hpp"

namespace fptkc::dp {

// One model for each of the `degrees`, which are 0 unless the values are polynomials, as a byte for
// each variable. The result's coefficient must be positive, and no weight negative.
//
// Under an `Optimum` each is a best model. Otherwise they are drawn in proportion to their weights;
// or with `ranks`, and weights of 0 or 1, they are those at these places of one fixed order.
Buffer<char> walk(Tape& tape, std::span<const int64_t> degrees, std::span<const int64_t> ranks,
                  WordSpan seed);

}  // namespace fptkc::dp
