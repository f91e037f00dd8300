// A graph with labels on its vertices and edges, and a text of it that isomorphic graphs tend to
// share. The vertices are ordered by colour refinement. Where that leaves a tie, any one of the
// tied vertices is singled out, with no backtracking. Hashes only steer the order: the text is the
// whole graph, so equal texts always mean isomorphic graphs.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/rows.hpp"
#include "numbers/limbs.hpp"
#include "search/residual.hpp"

namespace fptkc::search {

inline uint64_t scrambled(uint64_t number) {
    const auto product = Wide{number ^ 0xd6e8feb86659fd93} * 0x9e3779b97f4a7c15;
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

class LabelledGraph {
public:
    using Vertex = uint32_t;

    explicit LabelledGraph(uint64_t& work) : work_(work) {}

    void clear() {
        labels_.items.clear();
        labels_.offsets.resize(1);
        edges_.clear();
    }

    // Vertices count from 0.
    Vertex add_vertex(uint64_t label) {
        labels_.items.push_back(label);
        labels_.end_row();
        return static_cast<Vertex>(labels_.size() - 1);
    }

    // Makes the newest vertex's label longer.
    void extend_label(uint64_t number) {
        labels_.items.push_back(number), ++labels_.offsets.back();
    }
    void add_edge(Vertex a, Vertex b, uint64_t label) { edges_.push_back({a, b, label}); }

    // It uses the graph up, and lasts until the next call. No text is the beginning of another.
    std::span<const uint8_t> text() {
        order_vertices(SIZE_MAX);
        return write();
    }

    // A guess, which takes tied vertices for interchangeable, and ignores what extends a label.
    struct Symmetry {
        double mean_orbit;  // with one vertex fixed, since a regular graph is all ties at first
        double log_order;   // to base 2
    };
    Symmetry symmetry() { return order_vertices(1); }

private:
    struct Edge {
        Vertex a, b;
        uint64_t label;
    };
    struct Arc {
        Vertex to;
        uint32_t hash;  // of the label
    };
    // A cell is a run of `order_` whose vertices are not told apart yet. Its name is its start.
    struct Place {
        uint32_t cell, position;
        uint64_t signature;  // of its neighbours in the new cells; 0 if it has none
    };
    struct Cell {
        uint32_t end, touched;  // those with a signature come last
    };

    void index_edges() {
        arcs_ = Rows<Arc>::grouped(labels_.size(), [&](auto emit) {
            for (const auto& [a, b, label] : edges_) {
                const auto hash = static_cast<uint32_t>(scrambled(label)) | 1;
                emit(a, {b, hash}), emit(b, {a, hash});
            }
        });
    }

    Symmetry order_vertices(size_t longest_label) {
        work_ += 300 + 60 * labels_.size() + 30 * edges_.size();
        index_edges();
        const auto size = static_cast<uint32_t>(labels_.size());
        order_.resize(size);
        places_.resize(size);
        cells_.assign(size, {size, 0});
        for (Vertex v = 0; v < size; ++v) {
            uint64_t hash = 0;
            for (const uint64_t number :
                 labels_[v].first(std::min(labels_[v].size(), longest_label)))
                hash = scrambled(hash + number);
            for (const Arc& arc : arcs_[v]) hash += arc.hash;
            order_[v] = v;
            places_[v] = {0, v, hash};
        }
        cells_[0].touched = size;
        touched_cells_ = {0};
        refine();
        Symmetry symmetry{1, 0};
        for (uint32_t cell = 0; cell < size; ++cell) {
            while (cells_[cell].end > cell + 1) {
                const bool is_first = symmetry.log_order == 0;
                symmetry.log_order += std::log2(cells_[cell].end - cell);
                touch(order_[cells_[cell].end - 1], 1);
                refine();
                if (!is_first) continue;
                uint32_t orbits = 0;
                for (uint32_t start = 0; start < size; start = cells_[start].end) ++orbits;
                symmetry.mean_orbit = static_cast<double>(size) / orbits;
            }
        }
        return symmetry;
    }

    void touch(Vertex vertex, uint64_t signature) {
        Place& place = places_[vertex];
        if (!place.signature) {
            Cell& cell = cells_[place.cell];
            if (cell.end == place.cell + 1) return;
            if (!cell.touched) touched_cells_.push_back(place.cell);
            const uint32_t last = cell.end - ++cell.touched;
            places_[order_[last]].position = place.position;
            order_[std::exchange(place.position, last)] = order_[last];
            order_[last] = vertex;
        }
        // The lowest bit stays set, so that no sum is taken for an untouched vertex.
        place.signature = (place.signature | 1) + 2 * signature;
    }

    // Each round splits the touched cells, and then the new cells touch their neighbours.
    void refine() {
        while (!touched_cells_.empty()) {
            moved_.clear();
            for (const uint32_t cell : touched_cells_) split(cell);
            touched_cells_.clear();
            for (const Vertex vertex : moved_) {
                const uint64_t colour = scrambled(places_[vertex].cell);
                for (const auto& [to, hash] : arcs_[vertex]) touch(to, colour * hash);
                work_ += 15 + 5 * arcs_[vertex].size();
            }
        }
    }

    // The largest piece need not touch its neighbours, since the others tell them as much. So a
    // vertex does that only when its cell has halved.
    void split(uint32_t cell) {
        const uint32_t end = cells_[cell].end, first = end - std::exchange(cells_[cell].touched, 0);
        sorted_.clear();
        for (uint32_t i = first; i < end; ++i)
            sorted_.emplace_back(std::exchange(places_[order_[i]].signature, 0), order_[i]);
        work_ += 30 + 8 * sorted_.size();
        const auto signature = &std::pair<uint64_t, Vertex>::first;
        if (!std::ranges::is_sorted(sorted_, {}, signature)) {
            std::ranges::sort(sorted_, {}, signature);
            work_ += 5 * sorted_.size() * std::bit_width(sorted_.size());
        }
        cells_[cell].end = first;
        for (uint32_t i = first, piece = first; i < end; ++i) {
            const auto [own, vertex] = sorted_[i - first];
            if (own != sorted_[piece - first].first) piece = i;
            order_[i] = vertex;
            places_[vertex] = {piece, i, 0};
            cells_[piece].end = i + 1;
        }
        uint32_t largest = cell;
        for (uint32_t piece = cell; piece < end; piece = cells_[piece].end) {
            if (cells_[piece].end - piece > cells_[largest].end - largest) largest = piece;
        }
        for (uint32_t i = cell; i < largest; ++i) moved_.push_back(order_[i]);
        for (uint32_t i = cells_[largest].end; i < end; ++i) moved_.push_back(order_[i]);
    }

    // The number of vertices, and for each in order its label and its edges to later ones.
    std::span<const uint8_t> write() {
        const size_t size = order_.size();
        for (auto& [a, b, label] : edges_)
            std::tie(a, b) = std::minmax({places_[a].position, places_[b].position});
        sorted_edges_.resize(edges_.size());
        auto sort_by = [&](Vertex Edge::* end, const std::vector<Edge>& from,
                           std::vector<Edge>& to) {
            counts_.assign(size + 1, 0);
            for (const Edge& edge : from) ++counts_[edge.*end + 1];
            std::partial_sum(counts_.begin(), counts_.end(), counts_.begin());
            for (const Edge& edge : from) to[counts_[edge.*end]++] = edge;
        };
        sort_by(&Edge::b, edges_, sorted_edges_);
        sort_by(&Edge::a, sorted_edges_, edges_);

        const size_t most = 10 * (1 + 2 * size + labels_.items.size() + 2 * edges_.size());
        text_.resize(std::max(text_.size(), most));
        uint8_t* out = write_number(size, text_.data());
        for (uint32_t position = 0, next = 0; position < size; ++position) {
            const auto label = labels_[order_[position]];
            out = write_number(label.size(), out);
            for (const uint64_t number : label) out = write_number(number, out);
            out = write_number(counts_[position] - next, out);
            // The gap to the next neighbour, with a bit that says whether a label other than 1
            // follows.
            for (Vertex previous = position; next < counts_[position]; ++next) {
                const Edge& edge = edges_[next];
                const uint64_t gap = edge.b - std::exchange(previous, edge.b);
                out = write_number(2 * gap + (edge.label != 1), out);
                if (edge.label != 1) out = write_number(edge.label, out);
            }
        }
        return {text_.data(), out};
    }

    uint64_t& work_;
    Rows<uint64_t> labels_;
    std::vector<Edge> edges_, sorted_edges_;
    Rows<Arc> arcs_;
    std::vector<Vertex> order_, moved_;
    std::vector<Place> places_;
    std::vector<Cell> cells_;
    std::vector<uint32_t> touched_cells_, counts_;
    std::vector<std::pair<uint64_t, Vertex>> sorted_;
    std::vector<uint8_t> text_;
};

}  // namespace fptkc::search
