// Lists the words of a linear code modulo m, and multiplies the table entries that each word
// selects.
#pragma once

#include "codes/words.hpp"

namespace fptkc::codes {

// The words are `offset` plus each generator less than its count of times, in mixed radix with the
// first generator lowest. A block has the words that differ only in the first `inner` generators.
// Only the blocks from `start` up to `stop` are listed.
// A symbol is `widths[s]` consecutive letters. As digits, the lowest first, they index its table.
struct Code {
    uint32_t modulus;
    std::span<const int32_t> widths, offset, generators, counts;
    size_t inner;
    uint64_t start, stop;
};

// The sum over the words of the product of their entries, which are below the odd `prime` < 2^31.
// The symbols' tables follow each other in `entries`.
uint32_t sum_of_products(const Code& code, std::span<const int32_t> entries, uint32_t prime,
                         const Machine& machine);

}  // namespace fptkc::codes
