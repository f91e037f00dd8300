// Arithmetic modulo 62-bit primes that have the roots of unity which the transforms need.
#pragma once

#include "numbers/limbs.hpp"

namespace fptkc::dp {

// Residues are held in Montgomery form: x stands as x * 2^64.
struct Prime {
    explicit Prime(uint64_t modulus);

    uint64_t add(uint64_t a, uint64_t b) const { return lift(a + b - modulus); }
    uint64_t subtract(uint64_t a, uint64_t b) const { return lift(a - b); }
    // One of the two may be any 64-bit number.
    uint64_t multiply(uint64_t a, uint64_t b) const {
        const Wide product = Wide{a} * b;
        const Wide multiple = Wide{static_cast<uint64_t>(product) * inverse_} * modulus;
        return lift(static_cast<uint64_t>(product >> 64) - static_cast<uint64_t>(multiple >> 64));
    }
    uint64_t power(uint64_t base, uint64_t exponent) const;
    uint64_t invert(uint64_t a) const { return power(a, modulus - 2); }
    uint64_t enter(uint64_t plain) const { return multiply(plain, one_squared_); }
    uint64_t leave(uint64_t a) const { return multiply(a, 1); }
    uint64_t reduce(WordSpan signed_limbs) const;

    // A primitive root of unity. The order must divide modulus - 1.
    uint64_t root_of_unity(uint64_t order) const;

    uint64_t modulus, one;

private:
    uint64_t lift(uint64_t a) const { return a + (modulus & (static_cast<int64_t>(a) >> 63)); }
    uint64_t inverse_, one_squared_;
};

class Primes {
public:
    // Every prime has roots of unity of this order.
    static constexpr uint64_t common_order = uint64_t{105} << 22;

    // How many hold every integer of magnitude up to 2^bits, with its sign.
    static size_t needed(int64_t bits) { return (bits + 2) / 61 + 1; }

    void extend(size_t count);
    const Prime& operator[](size_t index) const { return primes_[index]; }

    // The Chinese remainder theorem, by Garner's method: the integer nearest to 0, as signed limbs.
    void unite(WordSpan residues, std::span<uint64_t> limbs) const;

private:
    uint64_t candidate_ = ((uint64_t{1} << 62) - 2) / common_order * common_order + 1;
    std::vector<Prime> primes_;
    std::vector<uint64_t> inverses_;  // of the product of the earlier primes
};

}  // namespace fptkc::dp
