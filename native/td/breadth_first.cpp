// The Cuthill-McKee order, which sweeps a graph from one far end to the other.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "td/orders.hpp"

namespace fptkc::td {
namespace {

constexpr int most_restarts = 5, smoothing_rounds = 8;

struct Sweep {
    Vertices order;
    size_t last_level = 0;  // where in `order` the farthest vertices begin
    int levels = 0;
};

// Searches the unseen vertices that `start` reaches, and leaves `seen` as it was.
Sweep sweep_from(RowsView graph, Vertex start, std::vector<uint8_t>& seen, Guard& guard) {
    Sweep sweep{{start}};
    Vertices& order = sweep.order;
    seen[start] = true;
    for (size_t next = 0, level_end = 0; next < order.size(); ++next) {
        if (next == level_end) {
            sweep.last_level = std::exchange(level_end, order.size());
            ++sweep.levels;
        }
        const size_t first_new = order.size();
        for (const Vertex u : graph[order[next]]) {
            if (!std::exchange(seen[u], true)) order.push_back(u);
        }
        std::ranges::sort(order.begin() + first_new, order.end(), {},
                          [&](Vertex v) { return std::pair(graph[v].size(), v); });
        guard.tick(10 + 5 * graph[order[next]].size());
    }
    for (const Vertex v : order) seen[v] = false;
    return sweep;
}

Sweep sweep_from_far_end(RowsView graph, Vertex near, std::vector<uint8_t>& seen, Guard& guard) {
    Sweep best = sweep_from(graph, near, seen, guard);
    for (int round = 0; round < most_restarts && best.levels > 1; ++round) {
        const Vertex far = std::ranges::min(std::span(best.order).subspan(best.last_level), {},
                                            [&](Vertex v) { return graph[v].size(); });
        Sweep other = sweep_from(graph, far, seen, guard);
        if (other.levels <= best.levels) break;
        best = std::move(other);
    }
    return best;
}

// The degree above which a vertex is adjacent to much of the graph.
double least_hub(RowsView graph) {
    double connected = 0;
    for (Vertex v = 0; v < graph.size(); ++v) connected += !graph[v].empty();
    const double mean_degree = graph.items.size() / std::max(connected, 1.0);
    return std::max(4 * mean_degree, std::sqrt(connected));
}

}  // namespace

Vertices breadth_first(RowsView graph, Vertex start, Guard& guard) {
    guard.claim(24 * int64_t{graph.size()});
    const double hub_degree = least_hub(graph);
    std::vector<uint8_t> seen(graph.size());
    Vertices order, hubs;
    for (Vertex v = 0; v < graph.size(); ++v) {
        seen[v] = v != start && graph[v].size() > hub_degree;
        if (seen[v]) hubs.push_back(v);
    }
    const auto take = [&](const Sweep& sweep) {
        for (const Vertex v : sweep.order) seen[v] = true;
        order.insert(order.end(), sweep.order.begin(), sweep.order.end());
    };
    if (start >= 0) take(sweep_from(graph, start, seen, guard));
    for (Vertex v = 0; v < graph.size(); ++v) {
        if (!seen[v]) take(sweep_from_far_end(graph, v, seen, guard));
    }
    order.insert(order.end(), hubs.begin(), hubs.end());
    return order;
}

Vertices smoothed(RowsView graph, std::span<const Vertex> given, Guard& guard) {
    const auto variables = static_cast<Vertex>(given.size());
    if (variables > graph.size() ||
        std::ranges::any_of(given, [&](Vertex v) { return v < 0 || v >= variables; })) {
        throw std::invalid_argument("the order must hold the first vertices");
    }
    guard.claim(16 * int64_t{graph.size()});
    const double hub_degree = least_hub(graph);
    Vertices order(given.begin(), given.end());
    std::vector<double> place(graph.size());
    auto move_to_mean = [&](Vertex v) {
        double sum = 0, count = 0;
        for (const Vertex u : graph[v]) {
            if (graph[u].size() <= hub_degree) sum += place[u], ++count;
        }
        if (count) place[v] = sum / count;
        guard.tick(10 + 2 * graph[v].size());
    };
    for (int round = 0; round < smoothing_rounds; ++round) {
        for (Vertex i = 0; i < variables; ++i) place[order[i]] = i;
        for (Vertex v = variables; v < graph.size(); ++v) move_to_mean(v);
        for (Vertex v = 0; v < variables; ++v) move_to_mean(v);
        std::ranges::stable_sort(order, {}, [&](Vertex v) { return place[v]; });
    }
    return order;
}

}  // namespace fptkc::td
