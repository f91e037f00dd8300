// Tests a whole vector at once.
#pragma once

#include <cstring>

#include "common/vector_unit.hpp"

namespace fptkc::listing {

// The OR of a vector's words. It goes by halves, since compilers would take out each word.
template <class Vector>
[[gnu::always_inline]] inline uint64_t folded(const Vector& vector) {
    if constexpr (sizeof vector == 16) {
        return vector[0] | vector[1];
    } else {
        typename VectorOf<sizeof vector / 2>::type halves[2];
        std::memcpy(halves, &vector, sizeof vector);
        halves[0] |= halves[1];
        return folded(halves[0]);
    }
}

}  // namespace fptkc::listing
