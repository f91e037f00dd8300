#include "td/graph.hpp"

namespace fptkc::td {
namespace {

// Sorted rows without repeats or loops. `list(v, add)` calls `add` on spans of v's neighbours.
template <class List>
Rows graph_of(Vertex vertices, Guard& guard, List list) {
    guard.claim(20 * int64_t{vertices});
    Rows rows;
    Vertices last_row(vertices, -1);
    for (Vertex row = 0; row < vertices; ++row) {
        list(row, [&](std::span<const Vertex> neighbours) {
            for (const Vertex v : neighbours) {
                if (v != row && last_row[v] != row) rows.items.push_back(v);
                last_row[v] = row;
            }
            guard.tick(2 * neighbours.size());
        });
        const auto first = rows.items.begin() + rows.offsets.back();
        std::sort(first, rows.items.end());
        guard.claim(8 * (rows.items.end() - first));
        guard.tick(10);
        rows.end_row();
    }
    return rows;
}

Rows distinct_variables(Vertex variables, std::span<const int32_t> scopes, Guard& guard) {
    guard.claim(4 * int64_t{variables} + 8 * std::ssize(scopes));
    Rows rows;
    rows.items.reserve(scopes.size());
    std::vector<uint32_t> last_run(variables, 0);
    for (const int32_t literal : scopes) {
        guard.tick(2);
        if (literal == 0) {
            rows.end_row();
            continue;
        }
        const int64_t v = std::abs(int64_t{literal}) - 1;
        if (v >= variables) throw std::invalid_argument("a scope names an unknown variable");
        if (last_run[v] != rows.offsets.size()) rows.items.push_back(static_cast<Vertex>(v));
        last_run[v] = static_cast<uint32_t>(rows.offsets.size());
    }
    return rows;
}

}  // namespace

Rows graph_of_edges(Vertex vertices, std::span<const Vertex> ends, Guard& guard) {
    const auto is_unknown = [&](Vertex v) { return v < 0 || v >= vertices; };
    if (ends.size() % 2 || std::ranges::any_of(ends, is_unknown)) {
        throw std::invalid_argument("an edge needs two ends among the vertices");
    }
    guard.claim(16 * int64_t{vertices} + 4 * std::ssize(ends));
    const Rows repeated = Rows::grouped(vertices, [&](auto emit) {
        for (size_t i = 0; i < ends.size(); ++i, guard.tick(2)) emit(ends[i], ends[i ^ 1]);
    });
    return graph_of(vertices, guard, [&](Vertex v, auto add) { add(repeated[v]); });
}

Rows graph_of_scopes(Vertex variables, std::span<const int32_t> scopes, int64_t clique_limit,
                     bool constraint_vertices, Guard& guard) {
    const Rows scope = distinct_variables(variables, scopes, guard);
    guard.claim(16 * int64_t{variables} + 4 * std::ssize(scope.items));
    const Rows occurrences = Rows::grouped(variables, [&](auto emit) {
        for (Vertex c = 0; c < std::ssize(scope); ++c) {
            for (const Vertex v : scope[c]) emit(v, c), guard.tick(2);
        }
    });
    const auto is_clique = [&](Vertex c) { return std::ssize(scope[c]) <= clique_limit; };
    for (Vertex c = 0; c < std::ssize(scope); ++c) {
        const int64_t size = std::ssize(scope[c]);
        if (is_clique(c) && 8 * size * size > guard.bytes_left()) throw MemoryExceeded();
    }
    const Vertex constraints = constraint_vertices ? scope.size() : 0;
    return graph_of(variables + constraints, guard, [&](Vertex v, auto add) {
        if (v >= variables) {
            if (!is_clique(v - variables)) add(scope[v - variables]);
            return;
        }
        for (const Vertex c : occurrences[v]) {
            const Vertex own = variables + c;
            assert(constraint_vertices || is_clique(c));
            add(is_clique(c) ? scope[c] : std::span(&own, 1));
        }
    });
}

}  // namespace fptkc::td
