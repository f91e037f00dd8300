// The fast join of Theorems 8 and 9, for one join: transform both sides along the axes of their
// shared states, multiply point by point, and transform back. A clause's axis takes the zeta and
// Moebius transforms, a small modulus its own Fourier transform, and any other sum a zero-padded
// one. All of it is exact, modulo enough primes.
#pragma once

#include <optional>

#include "dp/apply.hpp"
#include "dp/primes.hpp"

namespace fptkc::dp {

// The rows that pairing `left` with the operand would give, summed where their states combine
// alike. A sum is split over the two sides' fields, so the usual combines follow. Gives nothing if
// the states have no transform, or it does not fit, or it is not `forced` and pairs are cheaper.
std::optional<Block> convolve(const Blocks& left, const Operand& right, bool forced, Primes& primes,
                              const Context& context, Meter& meter);

}  // namespace fptkc::dp
