// Local search on tree decompositions.
#pragma once

#include "td/graph.hpp"

namespace fptkc::td {

// Anneals for about `seconds`, converted into counted work so that the result repeats. It is never
// wider than `order`. A step is tiny, so this suits sparse graphs.
Vertices annealed_order(RowsView graph, std::span<const Vertex> order, double seconds,
                        uint64_t seed, Guard& guard);

// For about `seconds`, cuts a few connected bags out around a large one and decomposes their
// part of the graph anew by a noisy min-fill. The result is never wider than `order`.
Vertices improved_order(RowsView graph, std::span<const Vertex> order, double seconds,
                        uint64_t seed, Guard& guard);

}  // namespace fptkc::td
