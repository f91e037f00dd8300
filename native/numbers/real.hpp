// Floating point for weighted counts: never negative, so nothing cancels, and with an exponent that
// cannot underflow. Each operation rounds to nearest, within 2^-63 of its result.
#pragma once

#include <bit>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc {

// mantissa * 2^exponent. The mantissa's top bit is set, or both are 0.
struct Real {
    uint64_t mantissa = 0;
    int64_t exponent = 0;

    Real() = default;
    Real(uint64_t mantissa, int64_t exponent) : mantissa(mantissa), exponent(exponent) {
        assert(mantissa >> 63 || (!mantissa && !exponent));
    }
    explicit Real(uint64_t count)
        : Real(count ? Real(count << std::countl_zero(count), -std::countl_zero(count)) : Real()) {}
    static Real power_of_two(size_t exponent) {
        return {uint64_t{1} << 63, int64_t(exponent) - 63};
    }
    static Real one() { return power_of_two(0); }

    // Its words are the mantissa and the exponent. No words are zero.
    static Real read(WordSpan words) { return words.empty() ? Real() : Real(words[0], words[1]); }
    void write(Words& words) const { words.push_back(mantissa), words.push_back(exponent); }

    bool is_zero() const { return !mantissa; }
    bool is_one() const { return mantissa == one().mantissa && exponent == one().exponent; }
    int64_t heap_bytes() const { return 0; }
    void add(Real other) { *this = *this + other; }
    void multiply(Real other, Guard&) { *this = *this * other; }

    // Neither operation branches: in a table, zeros and the larger side come in no order.
    friend Real operator*(Real a, Real b) {
        const auto product = Wide{a.mantissa} * b.mantissa;
        const uint64_t high = product >> 64, low = product, shift = ~high >> 63;
        const uint64_t mantissa = (high << shift) | ((low >> 63) & shift);
        const int64_t exponent = a.exponent + b.exponent + 64 - shift;
        return {rounded(mantissa, (low << shift) >> 63), choose(mantissa, exponent, 0)};
    }

    friend Real operator+(Real a, Real b) {
        const bool a_leads = (a.mantissa != 0) & ((a.exponent >= b.exponent) | !b.mantissa);
        const uint64_t large = choose(a_leads, a.mantissa, b.mantissa);
        const uint64_t small = a.mantissa ^ b.mantissa ^ large;
        const int64_t exponent = choose(a_leads, a.exponent, b.exponent);
        const uint64_t gap = exponent - (a.exponent ^ b.exponent ^ exponent);
        const uint64_t kept = choose(gap < 64, small >> (gap & 63), 0);
        const uint64_t half = choose(gap - 1 < 64, (small >> ((gap - 1) & 63)) & 1, 0);
        const uint64_t sum = large + kept, carry = sum < large;
        const uint64_t mantissa = (sum >> carry) | (carry << 63);
        return {rounded(mantissa, choose(carry, sum & 1, half)), exponent + int64_t(carry)};
    }

private:
    static int64_t choose(bool first, int64_t a, int64_t b) {
        return b ^ ((a ^ b) & -int64_t{first});
    }

    // A mantissa of all ones is not rounded up, which would overflow it.
    static uint64_t rounded(uint64_t mantissa, uint64_t next_bit) {
        return mantissa + (next_bit & (mantissa != ~uint64_t{0}));
    }
};

}  // namespace fptkc
