// A pass's filters for keys of one word, on AVX-512, which can close the gaps in a vector.
//
// An entry is a key and a tag. Each filter writes the entries that stay, and says how many they
// are.
#pragma once

#include "dp/pass.hpp"

namespace fptkc::dp {

struct VectorFilters {
    static constexpr size_t largest_table = 64;

    // Sets the bits `set` in each key, and then applies one case of a `Bits`.
    size_t (*branch)(uint64_t* to, const uint64_t* from, size_t count, uint64_t set, Bits::Case);
    size_t (*bits)(uint64_t* entries, size_t count, const Bits&);
    size_t (*forbid)(uint64_t* entries, size_t count, Forbid::Part);
    size_t (*tabulated)(uint64_t* entries, size_t count, const Transition&);
};

// Null where the processor lacks the instructions. The passes then use their portable loops.
const VectorFilters* vector_filters();

}  // namespace fptkc::dp
