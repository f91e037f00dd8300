#include "td/improve.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "td/elimination.hpp"
#include "td/greedy.hpp"

namespace fptkc::td {
namespace {

using Node = int32_t;
using Nodes = std::vector<Node>;

// A bag costs this to the power of its size, so the largest bags decide.
constexpr double cost_base = 2;

// The decomposition of an elimination order, with no bag inside another.
struct CliqueTree {
    std::vector<Vertices> bags;
    std::vector<std::pair<Node, Node>> edges;
    Nodes home;  // for each vertex, a bag that holds it and its later neighbours

    CliqueTree(RowsView graph, std::span<const Vertex> order, Guard& guard) {
        const Vertices parent = elimination_tree(graph, order, guard);
        const Rows rows = separators(graph, {order, parent}, guard);
        const RowsView later = rows;
        home.assign(graph.size(), -1);
        for (const Vertex v : order) {
            if (home[v] < 0) {
                home[v] = static_cast<Node>(bags.size());
                bags.emplace_back(later[v].begin(), later[v].end()).push_back(v);
            }
            const Vertex up = parent[v];
            if (up >= 0 && home[up] < 0 && later[v].size() > later[up].size()) home[up] = home[v];
        }
        for (const Vertex v : order) {
            const Node above = home[parent[v] < 0 ? order.back() : parent[v]];
            if (above != home[v]) edges.emplace_back(home[v], above);
        }
    }
};

class LocalSearch {
public:
    LocalSearch(RowsView graph, std::span<const Vertex> order, uint64_t seed, Guard& guard)
        : graph_(graph), guard_(guard), random_(seed), number_(graph.size(), -1) {
        add(CliqueTree(graph, order, guard));
    }

    void step() {
        const size_t limit = grow_region();
        const Rows torso = region_graph();
        // The kernels below never give their claims back, so they get a guard of their own.
        Guard passing([this] { guard_.poll(); }, guard_.bytes_left());
        std::vector<double> noise(vertices_.size());
        const size_t spread = 1 + below(24);
        for (double& weight : noise) weight = 2 + below(spread) / 4.0;
        const Vertices order = greedy_order(torso, noise, true, random_() | 1, passing);
        CliqueTree tree(torso, order, passing);

        double before = 0, after = 0;
        for (const Node node : region_) before += std::pow(cost_base, bags_[node].size());
        for (const Vertices& bag : tree.bags) {
            after += bag.size() > limit ? INFINITY : std::pow(cost_base, bag.size());
        }
        // Slightly worse results are taken too, to walk off plateaus.
        if (after <= before * (1 + below(30) / 100.0)) replace_region(std::move(tree), order);
        for (const Vertex v : vertices_) number_[v] = -1;
        guard_.poll();
    }

    // Forgets the vertices towards a root.
    Vertices order() const {
        const auto size = [](const Vertices& bag) { return bag.size(); };
        const auto root = std::ranges::max_element(bags_, {}, size) - bags_.begin();
        std::vector<std::pair<Node, Node>> stack{{root, -1}};
        std::vector<bool> met(graph_.size());
        Vertices result;
        while (!stack.empty()) {
            const auto [node, parent] = stack.back();
            stack.pop_back();
            for (const Vertex v : bags_[node]) {
                if (!met[v]) result.push_back(v);
                met[v] = true;
            }
            for (const Node other : adjacent_[node]) {
                if (other != parent) stack.emplace_back(other, node);
            }
        }
        assert(std::ssize(result) == graph_.size());
        std::ranges::reverse(result);
        return result;
    }

private:
    size_t below(size_t bound) { return random_() % bound; }

    Nodes add(CliqueTree tree) {
        Nodes nodes;
        for (Vertices& bag : tree.bags) {
            if (unused_.empty()) {
                unused_.push_back(static_cast<Node>(bags_.size()));
                bags_.emplace_back();
                adjacent_.emplace_back();
            }
            nodes.push_back(unused_.back());
            unused_.pop_back();
            bags_[nodes.back()] = std::move(bag);
        }
        for (const auto& [a, b] : tree.edges) link(nodes[a], nodes[b]);
        return nodes;
    }

    void link(Node a, Node b) {
        adjacent_[a].push_back(b);
        adjacent_[b].push_back(a);
    }

    // Picks connected bags around a large one, and numbers their vertices. Returns the size of
    // the largest bag anywhere.
    size_t grow_region() {
        size_t limit = 0;
        for (const Vertices& bag : bags_) limit = std::max(limit, bag.size());
        const size_t least = limit - std::min(limit - 1, below(4));
        Nodes large;
        for (Node node = 0; node < std::ssize(bags_); ++node) {
            if (bags_[node].size() >= least) large.push_back(node);
        }
        const size_t target = limit + 2 + below(size_t{4} << below(5));
        border_ = {{large[below(large.size())], -1}};
        region_.clear();
        vertices_.clear();
        while (!border_.empty() && vertices_.size() < target) {
            const size_t one = below(border_.size()), other = below(border_.size());
            const auto size_at = [&](size_t i) { return bags_[border_[i].first].size(); };
            std::swap(border_[size_at(one) > size_at(other) ? one : other], border_.back());
            const auto [node, from] = border_.back();
            border_.pop_back();
            region_.push_back(node);
            for (const Vertex v : bags_[node]) {
                if (number_[v] >= 0) continue;
                number_[v] = static_cast<Vertex>(vertices_.size());
                vertices_.push_back(v);
            }
            for (const Node next : adjacent_[node]) {
                if (next != from) border_.emplace_back(next, node);
            }
        }
        return limit;
    }

    // The graph on the region's vertices, in which what it shares with a bag outside is a clique.
    Rows region_graph() const {
        const size_t size = vertices_.size();
        std::vector<uint8_t> edge(size * size);
        for (size_t a = 0; a < size; ++a) {
            for (const Vertex v : graph_[vertices_[a]]) {
                if (number_[v] >= 0) edge[a * size + number_[v]] = true;
            }
        }
        for (const auto& [outside, inside] : border_) {
            const Vertices clique = shared(outside);
            for (const Vertex a : clique) {
                for (const Vertex b : clique) edge[a * size + b] = a != b;
            }
            guard_.tick(clique.size() * clique.size());
        }
        Rows rows;
        for (size_t a = 0; a < size; ++a) {
            for (size_t b = 0; b < size; ++b) {
                if (edge[a * size + b]) rows.items.push_back(static_cast<Vertex>(b));
            }
            rows.end_row();
        }
        return rows;
    }

    Vertices shared(Node outside) const {
        Vertices numbers;
        for (const Vertex v : bags_[outside]) {
            if (number_[v] >= 0) numbers.push_back(number_[v]);
        }
        return numbers;
    }

    void replace_region(CliqueTree tree, const Vertices& order) {
        for (const Node node : region_) {
            bags_[node].clear();
            adjacent_[node].clear();
            unused_.push_back(node);
        }
        for (Vertices& bag : tree.bags) {
            for (Vertex& v : bag) v = vertices_[v];
        }
        Vertices position(order.size());
        for (Vertex i = 0; i < std::ssize(order); ++i) position[order[i]] = i;
        const Nodes home = tree.home, nodes = add(std::move(tree));
        for (const auto& [outside, inside] : border_) {
            // A clique lies in the bag of its first vertex to go.
            Vertex first = order.back();
            for (const Vertex v : shared(outside)) {
                if (position[v] < position[first]) first = v;
            }
            std::erase(adjacent_[outside], inside);
            link(outside, nodes[home[first]]);
        }
    }

    RowsView graph_;
    Guard& guard_;
    std::mt19937_64 random_;
    std::vector<Vertices> bags_;
    std::vector<Nodes> adjacent_;
    Nodes unused_, region_;
    std::vector<std::pair<Node, Node>> border_;  // tree edges, from outside the region to inside
    Vertices vertices_, number_;
};

}  // namespace

Vertices improved_order(RowsView graph, std::span<const Vertex> order, double seconds,
                        uint64_t seed, Guard& guard) {
    const auto started = std::chrono::steady_clock::now();
    if (graph.size() == 0) return {};
    guard.claim(128 * int64_t{graph.size()});
    LocalSearch search(graph, order, seed, guard);
    while (std::chrono::steady_clock::now() - started < std::chrono::duration<double>(seconds)) {
        search.step();
    }
    return search.order();
}

}  // namespace fptkc::td
