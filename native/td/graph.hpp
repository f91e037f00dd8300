// Undirected graphs as compressed rows, and the graphs of a formula.
#pragma once

#include "common/guard.hpp"
#include "common/rows.hpp"

namespace fptkc::td {

using Vertex = int32_t;
using Vertices = std::vector<Vertex>;

using Rows = fptkc::Rows<Vertex>;

// Rows in arrays that someone else owns. In a graph, row v lists v's neighbours.
struct RowsView {
    RowsView(std::span<const int64_t> offsets, std::span<const Vertex> items)
        : offsets(offsets), items(items) {}
    RowsView(const Rows& rows) : RowsView(rows.offsets, rows.items) {}

    std::span<const int64_t> offsets;
    std::span<const Vertex> items;

    Vertex size() const { return static_cast<Vertex>(offsets.size() - 1); }
    std::span<const Vertex> operator[](Vertex v) const {
        assert(v >= 0 && v < size());
        return items.subspan(offsets[v], offsets[v + 1] - offsets[v]);
    }
};

// `ends` holds the two ends of each edge in turn. Loops and parallel edges are dropped.
Rows graph_of_edges(Vertex vertices, std::span<const Vertex> ends, Guard& guard);

// `scopes` holds runs of literals, each ended by 0. A run over at most `clique_limit` variables
// becomes a clique; a longer one is joined to its own vertex. Those vertices follow the
// variables, and exist only if `constraint_vertices` is set; if not, all runs must be cliques.
Rows graph_of_scopes(Vertex variables, std::span<const int32_t> scopes, int64_t clique_limit,
                     bool constraint_vertices, Guard& guard);

}  // namespace fptkc::td
