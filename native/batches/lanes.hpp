// One number for each of several rows, in vector lanes. None is negative, so nothing cancels.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/vectors.hpp"

namespace fptkc::batches {

// mantissa * 2^exponent, where the exponent is whole.
struct Scaled {
    double mantissa, exponent = 0;

    double value() const {
        return exponent ? std::ldexp(mantissa, int(std::clamp(exponent, -1e4, 1e4))) : mantissa;
    }
    double log() const { return std::log(mantissa) + exponent * std::log(2.0); }
    Scaled operator*(Scaled x) const { return {mantissa * x.mantissa, exponent + x.exponent}; }
    Scaled operator/(Scaled x) const { return {mantissa / x.mantissa, exponent - x.exponent}; }
};

// Doubles. The processor's flags tell if one of them left its range.
template <size_t Bytes, size_t Lanes>
struct Doubles {
    static constexpr size_t width = Bytes / 8;
    typename LanesOf<double, Bytes>::type values[Lanes / width] = {};

    Scaled get(size_t lane) const { return {values[lane / width][lane % width]}; }
    void set(size_t lane, Scaled x) { values[lane / width][lane % width] = x.value(); }

    // Adds a * b, or keeps the greater of that and itself.
    template <bool Max = false>
    void add(const Doubles& a, const Doubles& b) {
        for (size_t i = 0; i < Lanes / width; ++i) {
            const auto product = a.values[i] * b.values[i];
            values[i] = Max ? (values[i] > product ? values[i] : product) : values[i] + product;
        }
    }
};

// Mantissas in [1, 2) or 0, each with an exponent of its own that cannot leave its range.
template <size_t Bytes, size_t Lanes>
struct WideDoubles {
    using Reals = typename LanesOf<double, Bytes>::type;
    using Words = typename LanesOf<int64_t, Bytes>::type;
    // Exponents are kept above that of 0, so that all bytes of 0 are zero.
    static constexpr int64_t width = Bytes / 8, bias = int64_t{1} << 50;
    Reals mantissas[Lanes / width] = {};
    Words exponents[Lanes / width] = {};

    Scaled get(size_t lane) const {
        const size_t i = lane / width, j = lane % width;
        return {mantissas[i][j], double(exponents[i][j] - bias)};
    }
    void set(size_t lane, Scaled x) {
        int shift;
        mantissas[lane / width][lane % width] = 2 * std::frexp(x.mantissa, &shift);
        exponents[lane / width][lane % width] = x.mantissa ? x.exponent + shift - 1 + bias : 0;
    }

    template <bool Max = false>
    void add(const WideDoubles& a, const WideDoubles& b) {
        for (size_t i = 0; i < Lanes / width; ++i) {
            const Words own = exponents[i], other = a.exponents[i] + b.exponents[i] - bias;
            const Words top = own > other ? own : other;
            // The exponent fields of the powers of two that align both sides.
            const Words left = own - top + 1023, right = other - top + 1023;
            const Reals x = mantissas[i] * (Reals)((left & (left > 0)) << 52);
            const Reals y = a.mantissas[i] * b.mantissas[i] * (Reals)((right & (right > 0)) << 52);
            const Words sum = (Words)(Max ? (y > x ? y : x) : x + y), shift = (sum >> 52) - 1023;
            mantissas[i] = (Reals)((sum - shift * (int64_t{1} << 52)) & (sum != 0));
            exponents[i] = (top + shift) & (sum != 0);
        }
    }
};

}  // namespace fptkc::batches
