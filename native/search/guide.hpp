// What a tree decomposition tells the search: branch near its centroid first, so that the formula
// falls apart soon (Korhonen and Jarvisalo, "Integrating Tree Decompositions into Decision
// Heuristics of Propositional Model Counters").
#pragma once

#include "td/elimination.hpp"

namespace fptkc::search {

// Variable v is vertex v - 1, and constraint c is vertex `variables + c`.
struct Guide {
    std::vector<int32_t> depth;     // by vertex: how many bags lie between it and the centroid
    std::vector<int32_t> preorder;  // the vertices, each subtree in one stretch after its root
    int32_t width = 0;
};

using td::Vertex;
using td::Vertices;

// A constraint in a separator parts nothing until it is decided, so its variables stand in for it,
// unless they are more than this.
constexpr size_t longest_stand_in = 12;

// A sweep lists the constraints after all the variables, which says nothing of their places. A
// short one goes before its first variable, and a long one after its last.
inline Vertices with_constraints_placed(td::RowsView graph, std::span<const Vertex> given,
                                        Vertex variables) {
    Vertices order(given.begin(), given.end());
    auto is_variable = [&](Vertex v) { return v >= 0 && v < variables; };
    auto is_vertex = [&](Vertex v) { return v >= 0 && v < graph.size(); };
    if (!std::ranges::is_partitioned(order, is_variable) || !std::ranges::all_of(order, is_vertex))
        return order;
    std::vector<int64_t> time(graph.size());
    for (size_t i = 0; i < order.size(); ++i) {
        const auto scope = graph[order[i]];
        if (is_variable(order[i]) || scope.empty()) {
            time[order[i]] = 3 * i;
        } else {
            const auto [first, last] =
                std::ranges::minmax(scope, {}, [&](Vertex v) { return time[v]; });
            time[order[i]] = scope.size() > longest_stand_in ? time[last] + 1 : time[first] - 1;
        }
    }
    std::ranges::stable_sort(order, {}, [&](Vertex v) { return time[v]; });
    return order;
}

// By vertex: its place on the path from its tree's centroid up to the root, or -1 if it is off it.
inline Vertices path_from_centroids(td::Forest forest, Vertex variables) {
    Vertices below(forest.order.size()), total(below.size()), place(below.size(), -1);
    for (const Vertex v : forest.order) {
        below[v] += v < variables;
        if (forest.parent[v] >= 0) below[forest.parent[v]] += below[v];
    }
    for (auto v = forest.order.rbegin(); v != forest.order.rend(); ++v) {
        total[*v] = forest.parent[*v] < 0 ? below[*v] : total[forest.parent[*v]];
    }
    for (const Vertex v : forest.order) {
        if (2 * below[v] <= total[v] && forest.parent[v] >= 0) continue;
        place[v] = std::max(place[v], 0);
        if (forest.parent[v] >= 0) place[forest.parent[v]] = place[v] + 1;
    }
    return place;
}

// The depths when each tree hangs from its centroid. Only the path to the old root turns over: a
// vertex on it first shows in the lowest bag of the path that has one of its neighbours below.
inline Vertices depths(td::RowsView graph, td::Forest forest, const Vertices& separator,
                       Vertex variables) {
    const Vertices place = path_from_centroids(forest, variables);
    Vertices foot(place.size()), first(place.size()), depth(place.size()), bag(place.size());
    for (auto v = forest.order.rbegin(); v != forest.order.rend(); ++v) {
        foot[*v] = place[*v] >= 0 ? *v : foot[forest.parent[*v]];
    }
    std::vector<uint8_t> brings_news(place.size());
    for (const Vertex v : forest.order) {
        if (place[v] < 0) continue;
        first[v] = v;
        for (const Vertex u : graph[v]) {
            if (place[foot[u]] < place[first[v]]) first[v] = foot[u];
        }
        brings_news[first[v]] = true;
    }
    for (const Vertex v : forest.order) {
        const Vertex above = forest.parent[v];
        if (place[v] >= 0 && above >= 0) bag[above] = bag[v] + brings_news[above];
    }
    for (auto v = forest.order.rbegin(); v != forest.order.rend(); ++v) {
        const Vertex above = forest.parent[*v];
        if (place[*v] >= 0) {
            depth[*v] = bag[first[*v]];
        } else {
            const bool extends_bag = place[above] < 0 && separator[*v] > separator[above];
            depth[*v] = bag[*v] = bag[above] + !extends_bag;
        }
    }
    return depth;
}

// For an elimination order of the incidence graph. Takes about linear time.
inline Guide make_guide(td::RowsView graph, Vertex variables, std::span<const Vertex> given,
                        Guard& guard) {
    const Vertices order = with_constraints_placed(graph, given, variables);
    const Vertices parent = td::elimination_tree(graph, order, guard);
    const td::Forest forest{order, parent};
    const Vertices separator = td::separator_sizes(graph, forest, guard);
    Guide guide{depths(graph, forest, separator, variables), td::preorder(forest)};
    for (const Vertex size : separator) guide.width = std::max(guide.width, size);
    for (Vertex c = variables; c < graph.size(); ++c) {
        if (graph[c].size() > longest_stand_in) continue;
        for (const Vertex v : graph[c]) guide.depth[v] = std::min(guide.depth[v], guide.depth[c]);
    }
    return guide;
}

}  // namespace fptkc::search
