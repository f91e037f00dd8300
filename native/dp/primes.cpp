#include "dp/primes.hpp"

#include <algorithm>
#include <bit>

#include "common/guard.hpp"

namespace fptkc::dp {

namespace {

// Miller and Rabin's test. With these bases it is proven for all 64-bit numbers.
bool is_prime(const Prime& candidate) {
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

}  // namespace

Prime::Prime(uint64_t modulus) : modulus(modulus), one(-modulus % modulus), inverse_(modulus) {
    for (int i = 0; i < 5; ++i) inverse_ *= 2 - modulus * inverse_;
    assert(modulus * inverse_ == 1);
    one_squared_ = static_cast<uint64_t>(Wide{one} * one % modulus);
}

uint64_t Prime::power(uint64_t base, uint64_t exponent) const {
    uint64_t result = one;
    for (; exponent; exponent >>= 1, base = multiply(base, base)) {
        if (exponent & 1) result = multiply(result, base);
    }
    return result;
}

uint64_t Prime::reduce(WordSpan limbs) const {
    // Horner's rule in base 2^64, where `enter` multiplies by the base.
    uint64_t result = limbs.back() >> 63 ? subtract(0, one) : 0;
    for (size_t i = limbs.size(); i-- > 0;) result = add(enter(result), enter(limbs[i]));
    return result;
}

uint64_t Prime::root_of_unity(uint64_t order) const {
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

void Primes::extend(size_t count) {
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

void Primes::unite(WordSpan residues, std::span<uint64_t> limbs) const {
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
        digits[i] = prime.leave(prime.multiply(prime.subtract(residues[i], below), inverses_[i]));
    }
    const uint64_t top_modulus = primes_[digits.size() - 1].modulus;
    const bool negative = digits.back() > top_modulus / 2;
    std::ranges::fill(limbs, negative ? ~uint64_t{0} : 0);
    limbs[0] = negative ? digits.back() - top_modulus : digits.back();
    for (size_t i = digits.size() - 1; i-- > 0;) scale(limbs, primes_[i].modulus, digits[i]);
}

}  // namespace fptkc::dp
