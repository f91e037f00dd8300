// The loops on 64-bit limbs, lowest first, from which all long arithmetic is made.
#pragma once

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

}  // namespace fptkc
