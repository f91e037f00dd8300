// Passes that turn circuits into circuits.
#pragma once

#include <limits>

#include "circuit/builder.hpp"
#include "circuit/evaluate.hpp"

namespace fptkc::circuit {

// What a variable can become besides a literal. The negation of `image_true` is false.
constexpr int32_t image_forgotten = 0, image_true = std::numeric_limits<int32_t>::max();

// Copies the gates with variable v replaced by images[v - 1], and returns their root.
Gate substitute(GatesView gates, std::span<const int32_t> images, GateBuilder& builder,
                Guard& guard);

// Keeps the models of least cost, by cutting each OR's dearer children (Darwiche, Theorem 6).
// The gates must be smooth. A literal of infinite cost becomes false.
Gates minimize(GatesView gates, const WeightsIn<Cost>& costs, Guard& guard);

}  // namespace fptkc::circuit
