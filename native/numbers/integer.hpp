// Signed integers of any size. Most counts are small, so one limb needs no allocation.
#pragma once

#include <compare>
#include <random>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc {

class Integer {
public:
    Integer(uint64_t value = 0) : small_(value) {}
    Integer(Words limbs, bool negative);
    static Integer one() { return 1; }
    static Integer power_of_two(size_t exponent);

    // The words of an integer, for Python, the tables and the search's cache, are its limbs in
    // two's complement. No words are zero. Writing appends at least one.
    static Integer read(WordSpan words);
    void write(Words& words) const;

    // Uniform in [0, bound), for a positive bound.
    static Integer below(const Integer& bound, std::mt19937_64& random);

    // The magnitude, least significant limb first; never empty.
    WordSpan limbs() const { return large_.empty() ? std::span(&small_, 1) : WordSpan(large_); }
    bool negative() const { return negative_; }
    bool is_zero() const { return small_ == 0 && large_.empty(); }
    bool is_one() const { return small_ == 1 && !negative_; }
    int64_t heap_bytes() const { return large_.capacity() * sizeof(uint64_t); }

    void add(const Integer& other) { add_signed(other, other.negative_); }
    void subtract(const Integer& other) { add_signed(other, !other.negative_); }

    void multiply(const Integer& other, Guard& guard) {
        uint64_t product;
        if (other.is_one()) return;
        if (large_.empty() && other.large_.empty() &&
            !__builtin_mul_overflow(small_, other.small_, &product)) {
            small_ = product;
            negative_ = product && negative_ != other.negative_;
        } else {
            multiply_large(other, guard);
        }
    }

    std::strong_ordering compare_magnitude(const Integer& other) const;

private:
    void add_signed(const Integer& other, bool negative) {
        uint64_t sum;
        if (large_.empty() && other.large_.empty() && negative_ == negative &&
            !__builtin_add_overflow(small_, other.small_, &sum)) {
            small_ = sum;
        } else {
            add_large(other, negative);
        }
    }
    void add_large(const Integer& other, bool negative);
    void multiply_large(const Integer& other, Guard& guard);
    void widen(size_t size);
    void trim();

    uint64_t small_ = 0;     // 0 while `large_` is in use.
    Words large_;            // Empty, or two limbs and more.
    bool negative_ = false;  // Never for zero.
};

}  // namespace fptkc
