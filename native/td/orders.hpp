// The heuristics that find elimination orders, and the local search that improves them.
#pragma once

#include "td/graph.hpp"

namespace fptkc::td {

// Repeatedly eliminates the vertex whose missing edges among its neighbours weigh least, or,
// without `by_fill`, whose neighbours weigh least. An edge weighs the product of its ends; no
// `weights` means 1 each. Ties go by index under seed 0, and otherwise at random.
//
// Work is linear in the graph: where eliminations stay too dear, min-fill gives way to
// min-degree, and min-degree to sorting what is left by degree.
Vertices greedy_order(RowsView graph, std::span<const double> weights, bool by_fill, uint64_t seed,
                      Guard& guard);

// A sweep from `start`, or from a pseudo-peripheral vertex if that is -1. Vertices adjacent to much
// of the graph would bring everything close together, so the search avoids them; they come last.
Vertices breadth_first(RowsView graph, Vertex start, Guard& guard);

// The variables of an incidence graph, which are its first vertices, in the given order after each
// has moved several times to the mean of its constraints' centres. This is FORCE, of Aloul, Markov
// and Sakallah. It shortens the constraints' spans, which a search's levels leave ragged.
Vertices smoothed(RowsView graph, std::span<const Vertex> order, Guard& guard);

// Anneals for about `seconds`, converted into counted work so that the result repeats. It is never
// wider than `order`.
Vertices annealed_order(RowsView graph, std::span<const Vertex> order, double seconds,
                        uint64_t seed, Guard& guard);

}  // namespace fptkc::td
