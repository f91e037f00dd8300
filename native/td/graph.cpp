#include "td/graph.hpp"

namespace fptkc::td {
namespace {

// Appends rows without repeats or loops.
class GraphBuilder {
public:
    GraphBuilder(Vertex vertices, Guard& guard) : guard_(guard) {
        guard.claim(20 * int64_t{vertices});
        last_row_.assign(vertices, -1);
    }

    void add(std::span<const Vertex> neighbours) {
        for (const Vertex v : neighbours) {
            if (v != row_ && last_row_[v] != row_) rows_.items.push_back(v);
            last_row_[v] = row_;
        }
        guard_.tick(2 * neighbours.size());
    }

    void end_row() {
        const auto first = rows_.items.begin() + rows_.offsets.back();
        std::sort(first, rows_.items.end());
        guard_.claim(8 * (rows_.items.end() - first));
        guard_.tick(10);
        rows_.end_row();
        ++row_;
    }

    Rows finish() { return std::move(rows_); }

private:
    Guard& guard_;
    Rows rows_;
    Vertices last_row_;
    Vertex row_ = 0;
};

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
    GraphBuilder builder(vertices, guard);
    for (Vertex v = 0; v < vertices; ++v) {
        builder.add(repeated[v]);
        builder.end_row();
    }
    return builder.finish();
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
    GraphBuilder builder(variables + constraints, guard);
    for (Vertex v = 0; v < variables; ++v) {
        for (const Vertex c : occurrences[v]) {
            const Vertex own = variables + c;
            if (is_clique(c)) {
                builder.add(scope[c]);
            } else if (constraint_vertices) {
                builder.add({&own, 1});
            }
        }
        builder.end_row();
    }
    for (Vertex c = 0; c < constraints; ++c) {
        if (!is_clique(c)) builder.add(scope[c]);
        builder.end_row();
    }
    return builder.finish();
}

}  // namespace fptkc::td
