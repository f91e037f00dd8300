// Arithmetic modulo 62-bit primes that have the roots of unity which the transforms need.
#pragma once

#include <bit>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::dp {

// Residues are held in Montgomery form: x stands as x * 2^64.
struct Prime {
    explicit Prime(uint64_t modulus)
        : modulus(modulus), one(-modulus % modulus), inverse_(modulus) {
        for (int i = 0; i < 5; ++i) inverse_ *= 2 - modulus * inverse_;
        assert(modulus * inverse_ == 1);
        one_squared_ = static_cast<uint64_t>(Wide{one} * one % modulus);
    }

    uint64_t add(uint64_t a, uint64_t b) const { return lift(a + b - modulus); }
    uint64_t subtract(uint64_t a, uint64_t b) const { return lift(a - b); }
    // One of the two may be any 64-bit number.
    uint64_t multiply(uint64_t a, uint64_t b) const {
        const Wide product = Wide{a} * b;
        const Wide multiple = Wide{static_cast<uint64_t>(product) * inverse_} * modulus;
        return lift(static_cast<uint64_t>(product >> 64) - static_cast<uint64_t>(multiple >> 64));
    }
    uint64_t power(uint64_t base, uint64_t exponent) const {
        uint64_t result = one;
        for (; exponent; exponent >>= 1, base = multiply(base, base)) {
            if (exponent & 1) result = multiply(result, base);
        }
        return result;
    }

    uint64_t invert(uint64_t a) const { return power(a, modulus - 2); }
    uint64_t enter(uint64_t plain) const { return multiply(plain, one_squared_); }
    uint64_t leave(uint64_t a) const { return multiply(a, 1); }
    // Of a number in two's complement.
    uint64_t reduce(WordSpan limbs) const {
        // Horner's rule in base 2^64, where `enter` multiplies by the base.
        uint64_t result = limbs.back() >> 63 ? subtract(0, one) : 0;
        for (size_t i = limbs.size(); i-- > 0;) result = add(enter(result), enter(limbs[i]));
        return result;
    }

    // A primitive root of unity. The order must divide modulus - 1.
    uint64_t root_of_unity(uint64_t order) const {
        assert((modulus - 1) % order == 0);
        std::vector<uint64_t> factors;
        for (uint64_t rest = order, factor = 2; rest > 1; ++factor) {
            if (rest % factor == 0) factors.push_back(factor);
            while (rest % factor == 0) rest /= factor;
        }
        for (uint64_t base = 2;; ++base) {
            const uint64_t root = power(enter(base), (modulus - 1) / order);
            auto too_early = [&](uint64_t factor) { return power(root, order / factor) == one; };
            if (std::ranges::none_of(factors, too_early)) return root;
        }
    }

    uint64_t modulus, one;

private:
    uint64_t lift(uint64_t a) const { return a + (modulus & (static_cast<int64_t>(a) >> 63)); }
    uint64_t inverse_, one_squared_;
};

// Miller and Rabin's test. With these bases it is proven for all 64-bit numbers.
inline bool is_prime(const Prime& candidate) {
    const int twos = std::countr_zero(candidate.modulus - 1);
    const uint64_t minus_one = candidate.subtract(0, candidate.one);
    for (const uint64_t base : {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37}) {
        uint64_t x = candidate.power(candidate.enter(base), (candidate.modulus - 1) >> twos);
        if (x == candidate.one) continue;
        for (int i = 1; i < twos && x != minus_one; ++i) x = candidate.multiply(x, x);
        if (x != minus_one) return false;
    }
    return true;
}

class Primes {
public:
    // Every prime has roots of unity of this order.
    static constexpr uint64_t common_order = uint64_t{105} << 22;

    // How many hold every integer of magnitude up to 2^bits, with its sign.
    static size_t needed(int64_t bits) { return (bits + 2) / 61 + 1; }

    void extend(size_t count) {
        for (; primes_.size() < count; candidate_ -= common_order) {
            if (candidate_ < uint64_t{1} << 61)
                throw LimitExceeded("too few primes for this transform");
            const Prime prime(candidate_);
            if (!is_prime(prime)) continue;
            uint64_t product = prime.one;
            for (const Prime& earlier : primes_) {
                product = prime.multiply(product, prime.enter(earlier.modulus));
            }
            primes_.push_back(prime);
            inverses_.push_back(prime.invert(product));
        }
    }

    const Prime& operator[](size_t index) const { return primes_[index]; }

    // The Chinese remainder theorem, by Garner's method: the integer nearest to 0, as signed limbs.
    void unite(WordSpan residues, std::span<uint64_t> limbs) const {
        // Digits in mixed radix. Only the top one is signed: `needed` leaves it a bit to spare.
        thread_local std::vector<uint64_t> digits;
        assert(!residues.empty() && residues.size() <= primes_.size());
        digits.resize(residues.size());
        for (size_t i = 0; i < residues.size(); ++i) {
            const Prime& prime = primes_[i];
            uint64_t below = 0;
            for (size_t j = i; j-- > 0;) {
                below = prime.add(prime.multiply(below, prime.enter(primes_[j].modulus)),
                                  prime.enter(digits[j]));
            }
            digits[i] =
                prime.leave(prime.multiply(prime.subtract(residues[i], below), inverses_[i]));
        }
        const uint64_t top_modulus = primes_[digits.size() - 1].modulus;
        const bool negative = digits.back() > top_modulus / 2;
        std::ranges::fill(limbs, negative ? ~uint64_t{0} : 0);
        limbs[0] = negative ? digits.back() - top_modulus : digits.back();
        for (size_t i = digits.size() - 1; i-- > 0;) scale(limbs, primes_[i].modulus, digits[i]);
    }

private:
    uint64_t candidate_ = ((uint64_t{1} << 62) - 2) / common_order * common_order + 1;
    std::vector<Prime> primes_;
    std::vector<uint64_t> inverses_;  // of the product of the earlier primes
};

}  // namespace fptkc::dp
