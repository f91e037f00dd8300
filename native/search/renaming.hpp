// A second key for the cache, under which components that differ only by a renaming of literals
// tend to meet. It is the whole component as a labelled graph, so equal keys mean equal values.
//
// Such a key costs as much as many decisions. So for each size of component it is made only while
// its hits save more than it costs, and else on trial, within a small share of the work.
//
// Isomorphic components are rare unless the branching makes them. So an instance whose first large
// component is highly symmetric gets keys from the start, a branching rule of its own, and no table
// runs, which leave nothing in the cache but their result.
#pragma once

#include <optional>
#include <ranges>

#include "search/cache.hpp"
#include "search/labelled_graph.hpp"
#include "search/residual.hpp"
#include "search/values.hpp"

namespace fptkc::search {

class Renaming {
public:
    // What `find` leaves for `store`.
    struct Visit {
        uint64_t start = 0;
        size_t key = 0;          // where its key begins; 0 if it has none
        uint32_t variables = 0;  // 0 if it takes no part
    };

    Renaming(const Instance& instance, int32_t width, const Weights& weights, Residual& residual,
             sat::Solver& solver, Cache& cache, Guard& guard);

    // Copies the value of the loaded component, if it is worth a look and is there. Otherwise it
    // may leave a key on top of `keys`, which must not be empty.
    bool find(Visit& visit, Words& keys, Words& value);

    // For a component that was not found, once the trail is back where it was. Takes its key off.
    void store(const Visit& visit, ComponentWords component, Words& keys, Words& value);

    // In a highly symmetric instance: a shown variable of the loaded component's shortest sum or
    // long clause. To finish one constraint before the next leaves few kinds of component.
    std::optional<Variable> choose();

    bool is_symmetric() const { return cache_.is_symmetric; }

    uint64_t hits = 0;

private:
    struct Mean {
        double value = 0, samples = 0;
        void add(double sample, double most) {
            value += (sample - value) / (samples = std::min(samples + 1, most));
        }
    };
    // The work of a count, of a key, and that which a look has saved.
    struct SizeClass {
        Mean count, key, saved;
        bool pays() const { return saved.value > key.value; }
    };

    SizeClass& class_of(uint32_t variables);
    bool is_worth_a_key(const SizeClass& size, uint32_t variables) const;
    double guessed_work(uint32_t variables) const;
    bool has_room(uint32_t variables) const;
    void judge(uint32_t variables);
    auto open_among(auto literals) const {
        return literals |
               std::views::filter([this](Literal x) { return residual_.has(x.variable()); });
    }
    void prepare();
    void draw_component();
    void draw_sum(const Sum& sum);
    void write_key(SizeClass& size, Words& keys);
    LabelledGraph::Vertex vertex(Literal x) const {
        return vertices_[x.variable()] + !x.positive();
    }

    const Instance& instance_;
    const Tuning& tuning_;
    const int32_t width_;  // of the first guide
    const Weights& weights_;
    Residual& residual_;
    const Trail& trail_;
    uint64_t& work_;
    Cache& cache_;
    Guard& guard_;
    MemoryClaim memory_;
    LabelledGraph graph_;
    std::vector<uint32_t> weight_classes_;         // by literal; 0 if it has no weight
    std::vector<LabelledGraph::Vertex> vertices_;  // by variable: that of its positive literal
    std::vector<uint32_t> shortest_;               // by variable, for `choose`
    std::vector<SizeClass> classes_;
    uint64_t misses_ = 0;
    double on_trial_ = 0, saved_ = 0;  // the work of the keys made on trial, and that of all hits
};

}  // namespace fptkc::search
