// Between wide floats and doubles, for what only steers or scales a sample.
#pragma once

#include <cmath>

#include "numbers/real.hpp"

namespace fptkc {

// For a positive normal number.
inline Real real_of(double number) {
    const auto bits = std::bit_cast<uint64_t>(number);
    return {bits << 11 | uint64_t{1} << 63, int64_t(bits >> 52) - 1086};
}

inline double log_of(Real number) {
    return std::log(0x1p-63 * number.mantissa) + (number.exponent + 63) * std::log(2.0);
}

// Of two numbers that are given by their logs.
inline double log_sum(double a, double b) {
    const double most = std::max(a, b);
    return most == -INFINITY ? most : most + std::log1p(std::exp(std::min(a, b) - most));
}

}  // namespace fptkc
