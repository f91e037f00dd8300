// Lists words in Gray order, keeps those whose sums are allowed, and tallies them by another sum.
#pragma once

#include "codes/words.hpp"

namespace fptkc::codes {

// The coefficient times the number of places under the mask where a limb differs from `flips`.
struct Term {
    uint64_t limb, mask, flips, coefficient;
};

// No sum of terms reaches 2^62. A check allows those from bounds[2i] up to before bounds[2i + 1].
struct Check {
    std::vector<Term> sum;
    Words bounds;
};

struct Tally {
    std::vector<Check> checks;
    std::vector<Term> key;
    // If not empty, a word is worth a product: of factor 2p or 2p + 1, as its place p is 0 or 1.
    // They are signed limbs, and no total has more than `bits` bits.
    std::vector<Words> factors;
    int64_t bits;
};

// Each key that occurs, with its total as signed limbs.
std::vector<std::pair<uint64_t, Words>> list(const Cosets& cosets, const Tally& tally,
                                             const Machine& machine);

}  // namespace fptkc::codes
