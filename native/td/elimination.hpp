// What an elimination order does to a graph, found without adding the fill edges.
#pragma once

#include "td/graph.hpp"

namespace fptkc::td {

// The parent of a vertex is the first to go of the neighbours it has when it goes, or -1.
Vertices elimination_tree(RowsView graph, std::span<const Vertex> order, Guard& guard);

// A forest on the vertices in which each edge of the graph joins a vertex to an ancestor. The
// separator of a vertex is the set of its ancestors with a neighbour in its subtree: in the
// elimination tree, the neighbours it has when it goes.
struct Forest {
    std::span<const Vertex> order;  // children before parents
    std::span<const Vertex> parent;
};

// The vertices, each subtree in one stretch after its root.
Vertices preorder(Forest forest);

// The size of each vertex's separator.
Vertices separator_sizes(RowsView graph, Forest forest, Guard& guard);

// Row v is the separator of v, in elimination order. This does take the size of the fill.
Rows separators(RowsView graph, Forest forest, Guard& guard);

}  // namespace fptkc::td
