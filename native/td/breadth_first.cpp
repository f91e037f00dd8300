#include "td/breadth_first.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace fptkc::td {
namespace {

constexpr int most_restarts = 5;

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

}  // namespace

Vertices breadth_first(RowsView graph, Vertex start, Guard& guard) {
    if (start < -1 || start >= graph.size()) throw std::invalid_argument("no such start vertex");
    guard.claim(24 * int64_t{graph.size()});
    double connected = 0;
    for (Vertex v = 0; v < graph.size(); ++v) connected += !graph[v].empty();
    const double mean_degree = graph.items.size() / std::max(connected, 1.0);
    const double hub_degree = std::max(4 * mean_degree, std::sqrt(connected));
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

}  // namespace fptkc::td
