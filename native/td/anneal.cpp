// Simulated annealing on tree decompositions, by rotations in a binary tree over the edges.
#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <utility>

#include "td/elimination.hpp"
#include "td/orders.hpp"

namespace fptkc::td {
namespace {

using Node = int32_t;

// The inverse temperature, beta, at the start and at the end, and the price of each vertex by which
// a bag keeps the decomposition from being narrower than the best so far.
constexpr double first_beta = 3.3, last_beta = 4.6, price_of_excess = 0.8;

// Small bags matter little, and get a turn only once in this many sweeps.
constexpr unsigned sweeps_between_small_turns = 8;

// Only its top bits are random enough, but a draw is one multiplication.
using Random = std::linear_congruential_engine<uint64_t, 6364136223846793005u, 1, 0>;

// A binary tree with an edge of the graph at each leaf. The boundary of a node holds the vertices
// with edges both below it and elsewhere, and its bag is the union of its children's boundaries.
class EdgeTree {
public:
    // The tree whose bags lie within those of an elimination order.
    EdgeTree(RowsView graph, std::span<const Vertex> order, Guard& guard)
        : graph_(graph),
          guard_(guard),
          sides_(graph.size()),
          boundary_(graph.size() + 1),
          bags_of_size_(graph.size() + 1) {
        const Vertices parent = elimination_tree(graph, order, guard);
        std::vector<Node> below(graph.size(), -1);
        std::vector<bool> gone(graph.size());
        for (const Vertex v : order) {
            gone[v] = true;
            for (const Vertex u : graph[v]) {
                if (!gone[u]) below[v] = join(below[v], leaf(u, v));
            }
            Node& above = parent[v] < 0 ? root_ : below[parent[v]];
            above = join(above, below[v]);
        }
        std::vector<Vertices>().swap(edges_below_);
    }

    int largest_bag() {
        while (largest_ > 0 && bags_of_size_[largest_] == 0) --largest_;
        return largest_;
    }

    // Offers a rotation at every node. `accept` gets the sizes of two bags before and after.
    template <class Accept>
    void sweep(Random& random, Accept& accept) {
        const int least = ++sweeps_ % sweeps_between_small_turns ? 2 * largest_bag() / 5 : 0;
        spend(2 * nodes_.size() + 1);
        for (Node node = 0; node < std::ssize(nodes_); ++node) {
            if (nodes_[node].bag_size < least || is_leaf(node)) continue;
            const uint64_t bits = random() >> 62;
            const int side = is_leaf(nodes_[node].children[bits & 1]) ? ~bits & 1 : bits & 1;
            if (!is_leaf(nodes_[node].children[side])) rotate(node, side, bits >> 1 & 1, accept);
        }
    }

    // In rough nanoseconds.
    size_t work() const { return work_; }

    // Eliminates each vertex where it leaves the boundary.
    Vertices order() const {
        std::vector<bool> met(graph_.size());
        Vertices result;
        const auto meet = [&](Vertex v) {
            if (!met[v]) result.push_back(v);
            met[v] = true;
        };
        for (std::vector<Node> stack{root_}; !stack.empty();) {
            const Node node = stack.back();
            stack.pop_back();
            if (node < 0 || is_leaf(node)) continue;
            for (const Node child : nodes_[node].children) {
                std::ranges::for_each(nodes_[child].boundary, meet);
                stack.push_back(child);
            }
        }
        for (Vertex v = 0; v < graph_.size(); ++v) meet(v);
        std::ranges::reverse(result);
        return result;
    }

private:
    struct Branch {
        std::array<Node, 2> children{-1, -1};
        int bag_size = 0;
        Vertices boundary;
    };

    bool is_leaf(Node node) const { return nodes_[node].children[0] < 0; }

    void resize_bag(Branch& branch, int size) {
        --bags_of_size_[branch.bag_size];
        ++bags_of_size_[branch.bag_size = size];
        largest_ = std::max(largest_, size);
    }

    Node leaf(Vertex u, Vertex v) {
        Branch& branch = nodes_.emplace_back();
        for (const Vertex end : {u, v}) {
            if (graph_[end].size() > 1) branch.boundary.push_back(end);
        }
        edges_below_.emplace_back(branch.boundary.size(), 1);
        return static_cast<Node>(nodes_.size() - 1);
    }

    // Either may be -1, for no tree.
    Node join(Node left, Node right) {
        if (left < 0 || right < 0) return std::max(left, right);
        Branch branch{{left, right}, 0, {}};
        Vertices bag, counts;
        for (const Node child : branch.children) {
            const Vertices edges = std::move(edges_below_[child]);
            for (size_t i = 0; i < edges.size(); ++i) {
                const Vertex v = nodes_[child].boundary[i];
                if (sides_[v] == 0) bag.push_back(v);
                sides_[v] += edges[i];
            }
        }
        for (const Vertex v : bag) {
            const int32_t edges = std::exchange(sides_[v], 0);
            if (edges == std::ssize(graph_[v])) continue;
            branch.boundary.push_back(v);
            counts.push_back(edges);
        }
        guard_.claim(400 + 8 * std::ssize(bag));
        guard_.tick(100 + 5 * bag.size());
        resize_bag(branch, static_cast<int>(bag.size()));
        nodes_.push_back(std::move(branch));
        edges_below_.push_back(std::move(counts));
        return static_cast<Node>(nodes_.size() - 1);
    }

    // Turns (a, (b, c)) into (b, (a, c)). Only these two bags change, and one boundary.
    template <class Accept>
    void rotate(Node node, int side, int pick, Accept& accept) {
        enum : int32_t { met = 1, in_b = 2, outside = 4 };
        Branch &upper = nodes_[node], &lower = nodes_[upper.children[side]];
        Node &a = upper.children[1 - side], &b = lower.children[pick];
        const Vertices &of_a = nodes_[a].boundary, &of_b = nodes_[b].boundary,
                       &of_c = nodes_[lower.children[1 - pick]].boundary;
        for (const Vertex v : upper.boundary) sides_[v] = outside;
        for (const Vertex v : of_b) sides_[v] |= in_b;
        int lower_size = 0, upper_size = static_cast<int>(of_b.size());
        Vertex* boundary_end = boundary_.data();
        for (const Vertices* child : {&of_a, &of_c}) {
            for (const Vertex v : *child) {
                const int32_t sides = std::exchange(sides_[v], met);
                lower_size += sides != met;
                upper_size += sides == outside;
                *boundary_end = v;
                boundary_end += sides > met;
            }
        }
        for (const Vertices* child : {&of_a, &of_b, &of_c}) {
            for (const Vertex v : *child) sides_[v] = 0;
        }
        spend(20 + 5 * (lower_size + upper_size));
        if (!accept(upper.bag_size, lower.bag_size, upper_size, lower_size)) return;
        assert(boundary_end - boundary_.data() <= lower_size);
        std::swap(a, b);
        lower.boundary.assign(boundary_.data(), boundary_end);
        resize_bag(upper, upper_size);
        resize_bag(lower, lower_size);
    }

    void spend(size_t amount) {
        work_ += amount;
        guard_.tick(amount);
    }

    RowsView graph_;
    Guard& guard_;
    std::vector<Branch> nodes_;
    Node root_ = -1;
    std::vector<Vertices> edges_below_;  // while building: a count for each boundary vertex
    std::vector<int32_t> sides_;         // scratch by vertex, zero between uses
    Vertices boundary_;
    std::vector<int64_t> bags_of_size_;
    int largest_ = 0;
    unsigned sweeps_ = 0;
    size_t work_ = 0;
};

// Metropolis' rule on log2 of the rows of two bags. Tables stand in for the logarithms.
class MetropolisRule {
public:
    explicit MetropolisRule(Random& random) : random_(random) {
        for (int i = 0; i < std::ssize(of_gap_); ++i) of_gap_[i] = std::log2(1 + std::exp2(-i));
        for (size_t i = 0; i < thresholds_.size(); ++i)
            thresholds_[i] = -std::log((i + 0.5) / thresholds_.size());
    }

    bool operator()(int upper, int lower, int new_upper, int new_lower) {
        const double rise = cost(new_upper, new_lower) - cost(upper, lower);
        return rise <= 0 || beta * rise < thresholds_[(random_() >> 32) % thresholds_.size()];
    }

    double beta = first_beta;
    int wanted_size = 0;

private:
    double cost(int one, int other) const {
        const int larger = std::max(one, other);
        const size_t gap = std::min<size_t>(std::abs(one - other), of_gap_.size() - 1);
        const int excess = std::max(0, one - wanted_size) + std::max(0, other - wanted_size);
        return larger + of_gap_[gap] + price_of_excess * excess;
    }

    Random& random_;
    std::array<double, 16> of_gap_;
    std::array<double, 4096> thresholds_;
};

}  // namespace

Vertices annealed_order(RowsView graph, std::span<const Vertex> order, double seconds,
                        uint64_t seed, Guard& guard) {
    EdgeTree tree(graph, order, guard);
    Random random(seed);
    MetropolisRule rule(random);
    Vertices best(order.begin(), order.end());
    rule.wanted_size = tree.largest_bag() - 1;
    for (double spent; (spent = 1e-9 * tree.work()) < seconds;) {
        rule.beta = std::lerp(first_beta, last_beta, spent / seconds);
        tree.sweep(random, rule);
        if (tree.largest_bag() <= rule.wanted_size) {
            rule.wanted_size = tree.largest_bag() - 1;
            best = tree.order();
        }
    }
    return tree.largest_bag() == rule.wanted_size + 1 ? tree.order() : best;
}

}  // namespace fptkc::td
