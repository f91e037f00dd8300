// Floating point with signs: a midpoint, and a radius within which the true value lies.
//
// Each truncation of the midpoint adds a unit of its last limb to the radius. The radius is itself
// rounded, each time by less than 2^-63, so twice the radius is a bound for up to 2^62 roundings.
#pragma once

#include <array>
#include <cstring>

#include "numbers/real.hpp"

namespace fptkc {

// Its words are its fields, in order. See fptkc/arithmetic/balls.py.
template <size_t Limbs>
class Ball {
public:
    static Ball one() {
        Ball made;
        made.assign(std::array<uint64_t, 1>{1}, 0, false);
        return made;
    }
    static Ball read(WordSpan words) {
        Ball made;
        if (!words.empty()) std::memcpy(static_cast<void*>(&made), words.data(), sizeof made);
        return made;
    }
    void write(Words& words) const {
        for (const uint64_t word : std::bit_cast<std::array<uint64_t, Limbs + 4>>(*this))
            words.push_back(word);
    }

    void add(const Ball& other) {
        if (!other.radius_.is_zero()) radius_.add(other.radius_);
        if (!other.mantissa_.back()) return;
        if (!mantissa_.back()) return assign(other.mantissa_, other.exponent_, other.is_negative_);
        const int64_t exponent = std::max(exponent_, other.exponent_);
        auto sum = aligned(*this, exponent);
        add_into(sum, aligned(other, exponent));
        const bool is_negative = sum.back() >> 63;
        if (is_negative) negate(sum);
        assign(sum, exponent, is_negative);
    }

    void multiply(const Ball& other, Guard&) {
        if (other.is_unit()) {  // Many weights are only signs.
            is_negative_ ^= other.is_negative_ & (mantissa_.back() != 0);
            return;
        }
        radius_ = other.radius_.is_zero()
                      ? radius_ * other.magnitude()
                      : radius_ * (other.magnitude() + other.radius_) + magnitude() * other.radius_;
        std::array<uint64_t, 2 * Limbs> product{};
        for (size_t i = 0; i < Limbs; ++i) {
            if (const uint64_t limb = other.mantissa_[i])
                product[i + Limbs] = add_multiple(&product[i], mantissa_, limb);
        }
        assign(product, exponent_ + other.exponent_, is_negative_ != other.is_negative_);
    }

private:
    bool is_unit() const {
        return mantissa_.back() == 1 && exponent_ == 1 - int64_t{Limbs} && radius_.is_zero() &&
               trimmed(WordSpan(mantissa_).first(Limbs - 1)).empty();
    }

    // The midpoint without its sign, cut to 64 bits.
    Real magnitude() const {
        if (!mantissa_.back()) return {};
        const int shift = std::countl_zero(mantissa_.back());
        const Wide top = (Wide{mantissa_[Limbs - 1]} << 64 | mantissa_[Limbs - 2]) << shift;
        return {static_cast<uint64_t>(top >> 64), 64 * (exponent_ + int64_t{Limbs} - 1) - shift};
    }

    // Accounts for limbs that are cut off below the one with this exponent.
    void drop(WordSpan limbs, int64_t exponent) {
        if (!trimmed(limbs).empty()) radius_.add({uint64_t{1} << 63, 64 * exponent - 63});
    }

    // A term's midpoint in two's complement, at an exponent that is not below its own.
    std::array<uint64_t, Limbs + 1> aligned(const Ball& term, int64_t exponent) {
        const size_t gap = std::min<int64_t>(exponent - term.exponent_, Limbs);
        std::array<uint64_t, Limbs + 1> limbs{};
        for (size_t i = 0; i < Limbs; ++i) limbs[i] = i + gap < Limbs ? term.mantissa_[i + gap] : 0;
        drop(WordSpan(term.mantissa_).first(gap), exponent);
        if (term.is_negative_) negate(limbs);
        return limbs;
    }

    // Keeps the highest limbs as the midpoint.
    void assign(WordSpan limbs, int64_t exponent, bool is_negative) {
        limbs = trimmed(limbs);
        const int64_t excess = std::ssize(limbs) - int64_t{Limbs};
        for (int64_t i = 0; i < int64_t{Limbs}; ++i)
            mantissa_[i] = i + excess < 0 ? 0 : limbs[i + excess];
        exponent_ = limbs.empty() ? 0 : exponent + excess;
        is_negative_ = is_negative && !limbs.empty();
        if (excess > 0) drop(limbs.first(excess), exponent_);
    }

    // The midpoint is the mantissa times 2^(64 exponent). The top limb is 0 only if all are.
    Real radius_;
    int64_t exponent_ = 0;
    uint64_t is_negative_ = 0;
    std::array<uint64_t, Limbs> mantissa_{};
};

}  // namespace fptkc
