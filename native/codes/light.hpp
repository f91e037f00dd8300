// The words of low weight, for codes too large to list. Each kernel does some of `pieces` pieces.
#pragma once

#include "codes/words.hpp"

namespace fptkc::codes {

struct Share {
    uint64_t start, stop, pieces;
};

// By weight up to `highest`: the words that are a start plus at most `most` basis words, and that
// have more than `most` ones under each of the `earlier` masks.
Words light_words(const Cosets& cosets, size_t most, const WordList& earlier, size_t highest,
                  Share share, const Machine& machine);

// The pairs of a set of `stored` columns and a set of `sought` columns that add up to the target.
// A piece takes the stored sets whose sum ends in its number; `pieces` is a power of two.
// The number is result[0] + 2^32 result[1]. There must be fewer than 2^47 sets of either kind.
Words matches(const WordList& columns, const Words& target, size_t stored, size_t sought,
              Share share, const Machine& machine);

}  // namespace fptkc::codes
