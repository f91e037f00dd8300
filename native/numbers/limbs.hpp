// The loops on 64-bit limbs, lowest first, from which all long arithmetic is made.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <span>
#include <vector>

namespace fptkc {

using Wide = unsigned __int128;
using Words = std::vector<uint64_t>;
using WordSpan = std::span<const uint64_t>;

// sum += term, without signs. Returns the carry out of the sum.
inline bool add_into(std::span<uint64_t> sum, WordSpan term) {
    assert(sum.size() >= term.size());
    uint64_t carry = 0;
    size_t i = 0;
    for (; i < term.size(); ++i) {
        const uint64_t partial = sum[i] + term[i], whole = partial + carry;
        carry = (partial < term[i]) | (whole < partial);
        sum[i] = whole;
    }
    for (; carry && i < sum.size(); ++i) carry = ++sum[i] == 0;
    return carry;
}

// sum += term * factor, on the term's length. Returns the limb carried out.
inline uint64_t add_multiple(uint64_t* sum, WordSpan term, uint64_t factor) {
    uint64_t carry = 0;
    for (size_t i = 0; i < term.size(); ++i) {
        const Wide whole = Wide{factor} * term[i] + sum[i] + carry;
        sum[i] = static_cast<uint64_t>(whole);
        carry = static_cast<uint64_t>(whole >> 64);
    }
    return carry;
}

// limbs = limbs * factor + term. Returns the limb carried out.
inline uint64_t scale(std::span<uint64_t> limbs, uint64_t factor, uint64_t term) {
    for (uint64_t& limb : limbs) {
        const Wide whole = Wide{limb} * factor + term;
        limb = static_cast<uint64_t>(whole);
        term = static_cast<uint64_t>(whole >> 64);
    }
    return term;
}

inline void negate(std::span<uint64_t> twos_complement) {
    bool carry = true;
    for (uint64_t& limb : twos_complement) carry &= !(limb = ~limb + carry);
}

// Limbs without the zeros at their top.
inline WordSpan trimmed(WordSpan limbs) {
    while (!limbs.empty() && !limbs.back()) limbs = limbs.first(limbs.size() - 1);
    return limbs;
}

// For numbers that are both trimmed, or of one length.
inline bool is_less(WordSpan a, WordSpan b) {
    if (a.size() != b.size()) return a.size() < b.size();
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// sum += a * b, without signs. The result must fit.
inline void add_natural_product(std::span<uint64_t> sum, WordSpan a, WordSpan b) {
    a = trimmed(a), b = trimmed(b);
    for (size_t i = 0; i < a.size() && !b.empty(); ++i) {
        assert(i + b.size() <= sum.size());
        const uint64_t carry = add_multiple(&sum[i], b, a[i]);
        if (carry) add_into(sum.subspan(i + b.size()), {&carry, 1});
    }
}

}  // namespace fptkc
