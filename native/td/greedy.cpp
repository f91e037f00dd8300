// Greedy elimination orders: min-fill and min-degree.
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <stdexcept>
#include <utility>

#include "td/orders.hpp"

namespace fptkc::td {
namespace {

// Effort counts steps of inner loops. Each elimination restores some, so a narrow graph of any size
// never runs out of it, while a wide one soon does.
constexpr int64_t base_effort = 20'000'000, effort_per_entry = 10, effort_per_elimination = 5000;

// The vertex of least score, the first among equals.
class TournamentTree {
public:
    explicit TournamentTree(const std::vector<double>& scores)
        : leaves_(std::bit_ceil(scores.size())), nodes_(2 * leaves_, {out, 0}) {
        for (Vertex v = 0; v < std::ssize(scores); ++v) nodes_[leaves_ + v] = {scores[v], v};
        for (size_t node = leaves_ - 1; node > 0; --node) nodes_[node] = winner(node);
    }

    Vertex best() const { return nodes_[1].second; }
    void remove(Vertex v) { set(v, out); }
    void set(Vertex v, double score) {
        nodes_[leaves_ + v].first = score;
        for (size_t node = (leaves_ + v) / 2; node > 0; node /= 2) {
            const Entry entry = winner(node);
            if (entry == nodes_[node]) break;
            nodes_[node] = entry;
        }
    }

private:
    using Entry = std::pair<double, Vertex>;
    static constexpr double out = std::numeric_limits<double>::infinity();

    Entry winner(size_t node) const {
        return nodes_[2 * node + (nodes_[2 * node + 1].first < nodes_[2 * node].first)];
    }

    size_t leaves_;
    std::vector<Entry> nodes_;
};

// A graph under elimination. Vertices of high degree, the hubs, also keep their neighbours as a
// row of bits, so that nothing walks a hub's list merely to test for an edge.
class Eliminator {
public:
    Eliminator(RowsView graph, std::vector<double> weights, bool by_fill, Guard& guard)
        : guard_(guard),
          memory_(guard),
          by_fill_(by_fill),
          size_(graph.size()),
          words_(size_ / 64 + 1),
          hub_degree_(std::max(8, size_ / 256)),
          weight_(std::move(weights)) {
        memory_.add(160 * int64_t{size_} + 4 * std::ssize(graph.items));
        lists_.resize(size_);
        rows_.resize(size_);
        scratch_.resize(words_);
        around_.resize(size_);
        fill_.resize(size_);
        gone_.resize(size_);
        is_touched_.resize(size_);
        for (Vertex v = 0; v < size_; ++v) {
            lists_[v].assign(graph[v].begin(), graph[v].end());
            for (const Vertex u : graph[v]) around_[v] += weight_[u];
            promote(v);
            guard_.tick(30 + graph[v].size());
        }
    }

    // Eliminates until `keep` vertices are left. Stops early, returning false, if out of effort.
    bool run(Vertex keep, int64_t effort, Vertices& order) {
        effort_ = effort;
        if (by_fill_) count_fill();
        const std::vector<double>& scores = by_fill_ ? fill_ : around_;
        TournamentTree queue(scores);
        for (Vertex left = size_; left > keep; --left) {
            if (effort_ < 0) return false;
            const Vertex v = queue.best();
            assert(!gone_[v]);
            queue.remove(v);
            eliminate(v);
            order.push_back(v);
            for (const Vertex u : touched_) {
                is_touched_[u] = false;
                if (u != v) queue.set(u, scores[u]);
            }
            spend(20 + 10 * std::ssize(touched_));
            touched_.clear();
            effort_ = std::min(effort, effort_ + effort_per_elimination);
        }
        return true;
    }

    bool is_gone(Vertex v) const { return gone_[v]; }

    // The list of v, with the eliminated vertices swept out.
    const Vertices& neighbours(Vertex v) {
        spend(std::ssize(lists_[v]));
        std::erase_if(lists_[v], [&](Vertex u) { return gone_[u]; });
        return lists_[v];
    }

private:
    using Bits = std::vector<uint64_t>;
    static bool test(const Bits& bits, Vertex v) { return bits[v >> 6] >> (v & 63) & 1; }
    static void flip(Bits& bits, Vertex v) { bits[v >> 6] ^= uint64_t{1} << (v & 63); }

    void spend(int64_t steps) {
        effort_ -= steps;
        guard_.tick(2 * steps);
    }

    void touch(Vertex v) {
        if (!is_touched_[v]) touched_.push_back(v);
        is_touched_[v] = true;
    }

    bool is_hub(Vertex v) const { return !rows_[v].empty(); }

    void promote(Vertex v) {
        if (is_hub(v) || std::ssize(lists_[v]) < hub_degree_) return;
        memory_.add(8 * words_);
        rows_[v].resize(words_);
        for (const Vertex u : neighbours(v)) flip(rows_[v], u);
    }

    // The neighbours of v as bits, valid until `close(v)`.
    Bits& open(Vertex v) {
        if (is_hub(v)) return rows_[v];
        for (const Vertex u : neighbours(v)) flip(scratch_, u);
        return scratch_;
    }

    void close(Vertex v) {
        if (is_hub(v)) return;
        for (const Vertex u : lists_[v]) scratch_[u >> 6] = 0;
    }

    // Visits the common neighbours of b and of a, which is open as `bits`, by the cheapest way.
    template <class Visit>
    void for_common(Vertex a, const Bits& bits, Vertex b, Visit visit) {
        const int64_t of_a = std::ssize(lists_[a]), of_b = std::ssize(lists_[b]);
        if (is_hub(b) && words_ < std::min(of_a, of_b)) {
            int64_t steps = words_;
            for (Vertex word = 0; word < words_; ++word) {
                for (uint64_t both = bits[word] & rows_[b][word]; both; both &= both - 1) {
                    visit(64 * word + std::countr_zero(both));
                    ++steps;
                }
            }
            return spend(steps);
        }
        const bool walk_a = is_hub(b) && of_a < of_b;
        const Bits& other = walk_a ? rows_[b] : bits;
        for (const Vertex c : lists_[walk_a ? a : b]) {
            if (test(other, c)) visit(c);
        }
        spend(walk_a ? of_a : of_b);
    }

    // Each pair of neighbours counts from both its ends, less the pairs that are edges.
    void count_fill() {
        for (Vertex a = 0; a < size_ && effort_ >= 0; ++a) {
            const Bits& bits = open(a);
            for (const Vertex b : lists_[a]) {
                if (b < a) continue;
                double common = 0;
                for_common(a, bits, b, [&](Vertex c) { common += weight_[c]; });
                fill_[a] += weight_[b] * (around_[a] - weight_[b] - common) / 2;
                fill_[b] += weight_[a] * (around_[b] - weight_[a] - common) / 2;
            }
            close(a);
        }
    }

    void add_edge(Vertex a, Bits& bits, Vertex b) {
        assert(a != b && !gone_[a] && !gone_[b]);
        if (by_fill_) {
            const double edge = weight_[a] * weight_[b];
            double common = 0;
            for_common(a, bits, b, [&](Vertex c) {
                common += weight_[c];
                fill_[c] -= edge;
                touch(c);
            });
            fill_[a] += weight_[b] * (around_[a] - common);
            fill_[b] += weight_[a] * (around_[b] - common);
        }
        around_[a] += weight_[b];
        around_[b] += weight_[a];
        lists_[a].push_back(b);
        lists_[b].push_back(a);
        flip(bits, b);
        if (is_hub(b)) flip(rows_[b], a);
        spend(40);
    }

    void make_clique(Vertices& clique) {
        // The longest list comes last, where it need not be opened.
        std::ranges::sort(clique, {}, [&](Vertex u) { return lists_[u].size(); });
        for (size_t i = 0; i + 1 < clique.size() && effort_ >= 0; ++i) {
            const Vertex a = clique[i];
            Bits& bits = open(a);
            const size_t before = lists_[a].size();
            for (size_t j = i + 1; j < clique.size(); ++j) {
                if (!test(bits, clique[j])) add_edge(a, bits, clique[j]);
            }
            memory_.add(16 * (lists_[a].size() - before));
            spend(clique.size() - i);
            close(a);
        }
    }

    void eliminate(Vertex v) {
        neighbours(v);
        Vertices clique = std::move(lists_[v]);
        if (!by_fill_ || fill_[v] != 0) make_clique(clique);
        gone_[v] = true;
        for (const Vertex a : clique) {
            // The pairs that a loses are v with each neighbour outside the clique.
            around_[a] -= weight_[v];
            fill_[a] -= weight_[v] * (around_[a] - (around_[v] - weight_[a]));
            if (is_hub(a)) flip(rows_[a], v);
            promote(a);
            touch(a);
        }
    }

    Guard& guard_;
    MemoryClaim memory_;
    bool by_fill_;
    Vertex size_;
    int64_t words_, hub_degree_, effort_ = 0;
    // Weights are small whole numbers, so the sums in these doubles are exact.
    std::vector<double> weight_, around_, fill_;
    std::vector<Vertices> lists_;
    std::vector<Bits> rows_;
    Bits scratch_;
    std::vector<uint8_t> gone_, is_touched_;
    Vertices touched_;
};

// The graph on the vertices `kept`, which are numbered by their place in that list.
template <class Neighbours>
Rows renumbered(const Vertices& kept, Vertex size, Guard& guard, Neighbours neighbours) {
    Vertices number(size);
    for (Vertex i = 0; i < std::ssize(kept); ++i) number[kept[i]] = i;
    Rows rows;
    for (const Vertex v : kept) {
        for (const Vertex u : neighbours(v)) rows.items.push_back(number[u]);
        guard.tick(5 * (std::ssize(rows.items) - rows.offsets.back() + 1));
        rows.end_row();
    }
    return rows;
}

double whole_weight(double weight) {
    if (!(weight >= 0)) throw std::invalid_argument("a weight must not be negative");
    return std::clamp(std::round(4 * weight), 1.0, 256.0);
}

}  // namespace

Vertices greedy_order(RowsView graph, std::span<const double> weights, bool by_fill, uint64_t seed,
                      Guard& guard) {
    if (!weights.empty() && std::ssize(weights) != graph.size()) {
        throw std::invalid_argument("there must be one weight for each vertex");
    }
    guard.claim(24 * int64_t{graph.size()} + 8 * std::ssize(graph.items));
    [[maybe_unused]] const size_t vertices = graph.size();
    Vertices order, names(graph.size());
    std::iota(names.begin(), names.end(), 0);
    Rows rest;
    if (seed != 0) {
        std::mt19937_64 random(seed);
        for (size_t i = 1; i < names.size(); ++i) std::swap(names[i], names[random() % (i + 1)]);
        rest = renumbered(names, graph.size(), guard, [&](Vertex v) { return graph[v]; });
        graph = rest;
    }
    const int64_t effort = base_effort + effort_per_entry * std::ssize(graph.items);
    // Each round works on what is left, renumbered, so that rows of bits shrink with the graph.
    for (bool out_of_effort = false; !names.empty() && !out_of_effort;) {
        std::vector<double> weight(names.size(), 1);
        for (size_t v = 0; v < names.size() && !weights.empty(); ++v) {
            weight[v] = whole_weight(weights[names[v]]);
        }
        Eliminator eliminator(graph, std::move(weight), by_fill, guard);
        Vertices gone, kept;
        const Vertex keep = graph.size() > 512 ? graph.size() / 4 : 0;
        if (!eliminator.run(keep, by_fill ? effort : effort / 3, gone)) {
            out_of_effort = !std::exchange(by_fill, false);
        }
        for (const Vertex v : gone) order.push_back(names[v]);
        for (Vertex v = 0; v < graph.size(); ++v) {
            if (!eliminator.is_gone(v)) kept.push_back(v);
        }
        rest = renumbered(kept, graph.size(), guard,
                          [&](Vertex v) -> const Vertices& { return eliminator.neighbours(v); });
        graph = rest;
        for (Vertex& v : kept) v = names[v];
        names = std::move(kept);
    }
    Vertices by_degree(names.size());
    std::iota(by_degree.begin(), by_degree.end(), 0);
    std::ranges::stable_sort(by_degree, {}, [&](Vertex v) { return graph[v].size(); });
    for (const Vertex v : by_degree) order.push_back(names[v]);
    assert(order.size() == vertices);
    return order;
}

}  // namespace fptkc::td
