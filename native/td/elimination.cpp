#include "td/elimination.hpp"

#include "common/union_find.hpp"

namespace fptkc::td {
namespace {

Vertices positions(std::span<const Vertex> order, Vertex vertices) {
    Vertices position(vertices, -1);
    bool valid = std::ssize(order) == vertices;
    for (Vertex i = 0; valid && i < vertices; ++i) {
        valid = order[i] >= 0 && order[i] < vertices && position[order[i]] < 0;
        if (valid) position[order[i]] = i;
    }
    if (!valid) throw std::invalid_argument("an order must list each vertex once");
    return position;
}

Vertices subtree_sizes(Forest forest) {
    Vertices size(forest.order.size(), 1);
    for (const Vertex v : forest.order) {
        if (forest.parent[v] >= 0) size[forest.parent[v]] += size[v];
    }
    return size;
}

// Reorders so that each subtree is contiguous, and checks that the forest fits the graph.
Vertices postorder(RowsView graph, Forest forest) {
    const auto [order, parent] = forest;
    const Vertices position = positions(order, graph.size());
    bool valid = parent.size() == order.size();
    for (Vertex v = 0; valid && v < graph.size(); ++v) {
        const Vertex up = parent[v];
        valid = up == -1 || (up >= 0 && up < graph.size() && position[up] > position[v]);
    }
    if (!valid) throw std::invalid_argument("each vertex needs a later parent, or -1");
    const Vertices result = preorder(forest), place = positions(result, graph.size());
    const Vertices size = subtree_sizes(forest);
    for (Vertex v = 0; v < graph.size(); ++v) {
        for (const Vertex u : graph[v]) {
            if (place[u] >= place[v] + size[v]) {
                throw std::invalid_argument("each edge must join a vertex to an ancestor");
            }
        }
    }
    return {result.rbegin(), result.rend()};
}

}  // namespace

Vertices preorder(Forest forest) {
    const Vertices size = subtree_sizes(forest);
    Vertices next(size.size()), result(size.size());
    Vertex next_root = 0;
    for (auto v = forest.order.rbegin(); v != forest.order.rend(); ++v) {
        Vertex& place = forest.parent[*v] < 0 ? next_root : next[forest.parent[*v]];
        result[place] = *v;
        next[*v] = place + 1;
        place += size[*v];
    }
    return result;
}

Vertices elimination_tree(RowsView graph, std::span<const Vertex> order, Guard& guard) {
    guard.claim(12 * int64_t{graph.size()});
    const Vertices position = positions(order, graph.size());
    Vertices parent(graph.size(), -1);
    UnionFind gone(graph.size());
    for (const Vertex v : order) {
        for (const Vertex u : graph[v]) {
            if (position[u] > position[v]) continue;
            if (const Vertex root = gone.root(u); root != v) {
                parent[root] = v;
                gone.link(root, v);
            }
        }
        guard.tick(5 + 5 * graph[v].size());
    }
    return parent;
}

// A vertex u is in the separators of the vertices on the tree paths that lead up to it from its
// earlier neighbours. Marks at those paths' ends and meeting points sum, over a subtree, to the
// number of such u (the column counts of Gilbert, Ng and Peyton).
Vertices separator_sizes(RowsView graph, Forest forest, Guard& guard) {
    const auto parent = forest.parent;
    guard.claim(32 * int64_t{graph.size()});
    Vertices degree(graph.size(), 0), previous(graph.size(), -1);
    std::vector<bool> done(graph.size());
    UnionFind finished(graph.size());
    for (const Vertex v : postorder(graph, forest)) {
        for (const Vertex u : graph[v]) {
            if (done[u]) continue;
            ++degree[v];
            --degree[previous[u] < 0 ? u : Vertex(finished.root(previous[u]))];
            previous[u] = v;
        }
        done[v] = true;
        assert(degree[v] >= 0);
        if (parent[v] >= 0) {
            degree[parent[v]] += degree[v];
            finished.link(v, parent[v]);
        }
        guard.tick(5 + 5 * graph[v].size());
    }
    return degree;
}

Rows separators(RowsView graph, Forest forest, Guard& guard) {
    const auto [order, parent] = forest;
    const Vertices sizes = separator_sizes(graph, forest, guard);
    const Vertices position = positions(order, graph.size());
    Rows rows;
    for (const Vertex size : sizes) rows.offsets.push_back(rows.offsets.back() + size);
    guard.claim(8 * rows.offsets.back());
    rows.items.resize(rows.offsets.back());
    std::vector<int64_t> next = rows.offsets;
    Vertices last(graph.size(), -1);
    for (const Vertex u : order) {
        last[u] = u;
        for (Vertex v : graph[u]) {
            for (; position[v] < position[u] && last[v] != u; v = parent[v]) {
                last[v] = u;
                assert(next[v] < rows.offsets[v + 1]);
                rows.items[next[v]++] = u;
                guard.tick(5);
            }
        }
    }
    return rows;
}

}  // namespace fptkc::td
