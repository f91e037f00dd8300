// Lists the words of a linear code modulo m, and folds the table entries that each word selects.
// The plain twin is fptkc/engines/modular/plain.py.
#pragma once

#include <span>

#include "common/guard.hpp"

namespace fptkc::modular {

// The words are `offset` plus each generator less than its count of times, in mixed radix with the
// first generator lowest. A block has the words that differ only in the first `inner` generators.
// A symbol is `widths[s]` consecutive letters. As digits, the lowest first, they index its table.
struct Code {
    uint32_t modulus;
    std::span<const int32_t> widths, offset, generators, counts;
    size_t inner;
};

// The blocks from `start` up to `stop`, and what may be used on them.
struct Share {
    uint64_t start, stop;
    int jobs;
    size_t unit;
};

// For each residue modulo `cells`, how many words' entries add up to it. The symbols' tables
// follow each other in `entries`, which are below `cells`.
std::vector<uint64_t> histogram(const Code& code, std::span<const int32_t> entries, uint32_t cells,
                                Share share, Guard& guard);

// The sum over the words of the product of their entries, which are below the odd `prime` < 2^31.
uint32_t sum_of_products(const Code& code, std::span<const int32_t> entries, uint32_t prime,
                         Share share, Guard& guard);

}  // namespace fptkc::modular
