// The reverse pass. A row's adjoint is the derivative of the result by the row's value. Every move
// is linear, so the adjoints go back along the same moves, and meet each weight where it entered.
#pragma once

#include "dp/tape.hpp"

namespace fptkc::dp {

// The derivatives by the literals' weights, given the adjoint of the last row; no words mean 1.
// A positive literal that is left out has 0, and a negative one the result less its opposite's.
Weights gradient(Tape& tape, WordSpan last);

}  // namespace fptkc::dp
