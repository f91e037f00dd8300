// The frontier of a constraint on a graph: the vertices of which a table has read some links but
// not all. A vertex is forgotten the moment its last link is read, as a column is.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <deque>
#include <map>
#include <unordered_map>

#include "common/problem.hpp"

namespace fptkc::dp {

// Two vertices, of which the second may be -1; two literals, which choose it if both hold, as 0
// always does; and one or two variables, with the first of which it is read.
using Link = std::array<int32_t, 6>;

// What fptkc/engines/tables/graphs.py says of an opaque constraint.
struct Graph {
    // Of an opaque family Python has the transitions, and the links only serve the estimates.
    enum Family { opaque, components, forests, cycles };

    int32_t constraint, family;
    bool induced;                 // each end of a link is present only if its literal holds
    bool repeats;                 // an earlier graph has the same links, and so about its states
    std::vector<bool> accepted;   // by count; the last is for all greater ones, and for a failure
    std::vector<bool> terminals;  // by vertex
    std::vector<Link> links;
};

class Frontier {
public:
    // A link or a join, with the vertices that it leaves no link or one link to read.
    struct Step {
        const Frontier* frontier;
        const Link* link = nullptr;
        std::vector<int32_t> finished{}, nearly_finished{};
        bool terminals_left = false;
    };

    explicit Frontier(const Graph& graph) : graph(graph), degrees_(graph.terminals.size()) {
        for (const Link& link : this->graph.links) {
            count_ends(link, degrees_);
            links_of[link[4]].push_back(&link);
            if (link[5]) links_of[link[5]].push_back(&link);
        }
    }

    size_t open(int32_t table) { return bags_[table].reads.size(); }

    // Reads a link, or without one joins the other table.
    const Step* advance(int32_t table, const Link* link, int32_t other, Guard& guard) {
        Bag &bag = bags_[table], theirs = link ? Bag() : std::move(bags_[other]);
        if (link) count_ends(*link, theirs.reads);
        bag.terminals += theirs.terminals;
        guard.claim(8 * bag.reads.size() + 200);
        Step& step = steps_.emplace_back(Step{this, link});
        for (const auto& [vertex, count] : theirs.reads) {
            const int32_t left = degrees_[vertex] - (bag.reads[vertex] += count);
            if (left == 1 && !graph.terminals[vertex]) step.nearly_finished.push_back(vertex);
            if (!left) step.finished.push_back(vertex);
        }
        for (const int32_t vertex : step.finished) {
            bag.reads.erase(vertex);
            bag.terminals += graph.terminals[vertex];
            auto& beside = finished_.emplace_back(vertex, 0).second;
            for (const auto& each : bag.reads) beside.push_back(each.first);
        }
        step.terminals_left = !graph.induced && bag.terminals < terminals;
        return &step;
    }

    // About log2 of a table's states, which on planar graphs are Catalan and Motzkin numbers.
    double bits(int32_t table) {
        double bits = 0;
        for (const auto& [vertex, count] : bags_[table].reads) {
            const bool is_thin = count == 1 || count + 1 == degrees_[vertex];
            const double if_induced = std::clamp(2.4 - 3.0 * count / degrees_[vertex], 0.3, 1.3);
            bits += graph.induced                              ? if_induced
                    : graph.family == Graph::cycles && is_thin ? 1.45
                                                               : 1.8;
        }
        const double counts = std::min(graph.accepted.size() - 2.0, 1.0 * bags_[table].terminals);
        bits = std::max(bits - 3, bits / 3) + std::log2(std::max(counts, 1.0));
        return graph.repeats ? bits / 8 : bits;
    }

    // Once all is read, gives each vertex a lane, the same in all tables, and names the columns.
    // Vertices that are open together form a chordal graph, so a greedy colouring is a best one.
    void lay_out(int32_t constraints) {
        for (; !finished_.empty(); finished_.pop_back()) {
            const auto& [vertex, beside] = finished_.back();
            std::vector<bool> is_used(lanes + 2);
            for (const int32_t other : beside) is_used[lane_of[other]] = true;
            for (lane_of[vertex] = 1; is_used[lane_of[vertex]];) ++lane_of[vertex];
            lanes = std::max(lanes, lane_of[vertex]);
        }
        lane_bits = std::bit_width(lanes + (graph.family == Graph::cycles)) + has_marks;
        for (uint32_t first = 0, most = 63 / lane_bits; first < lanes; first += most) {
            const uint32_t bits = lane_bits * std::min(most, lanes - first);
            columns.emplace_back(columns.back().first - constraints, (uint64_t{1} << bits) - 1);
        }
    }

    const Graph graph;
    const int64_t terminals = std::ranges::count(graph.terminals, true);
    const bool counts_all = terminals == std::ssize(graph.terminals);
    const bool has_marks = terminals && !counts_all && graph.family != Graph::cycles;
    const Step no_step{this};
    std::unordered_map<int32_t, std::vector<const Link*>> links_of;  // by variable, until read
    std::vector<uint32_t> lane_of = std::vector<uint32_t>(graph.terminals.size());  // from 1
    uint32_t lanes = 1, lane_bits = 0;
    // The name and the largest value of the count, and then of each word of lanes. Each name is
    // ~constraint, less a multiple of the number of constraints.
    std::vector<std::pair<int32_t, uint64_t>> columns{
        {~graph.constraint, graph.accepted.size() - 1}};

private:
    struct Bag {
        std::map<int32_t, int32_t> reads;  // by open vertex
        int32_t terminals = 0;             // that are finished
    };

    static void count_ends(const Link& link, auto& counts) {
        ++counts[link[0]];
        if (link[1] >= 0 && link[1] != link[0]) ++counts[link[1]];
    }

    std::vector<int32_t> degrees_;
    std::unordered_map<int32_t, Bag> bags_;  // by table
    std::deque<Step> steps_;
    std::vector<std::pair<int32_t, std::vector<int32_t>>> finished_;  // each with those then open
};

}  // namespace fptkc::dp
