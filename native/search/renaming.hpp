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

#include <cmath>
#include <cstring>
#include <map>
#include <optional>
#include <ranges>

#include "search/cache.hpp"
#include "search/labelled_graph.hpp"
#include "search/method_chooser.hpp"
#include "search/residual.hpp"
#include "search/tables.hpp"
#include "search/values.hpp"

namespace fptkc::search {

// The first number of a vertex's label.
enum VertexKind : uint64_t { a_clause, a_sum, a_reified_sum, a_hidden_literal, a_shown_literal };
// A term's edge has its weight, which is never 0.
constexpr uint64_t to_negation = 0, to_guard = 0, in_clause = 1;

class Renaming {
    // It comes first, since its callers need the type that it deduces.
    auto open_among(auto literals) const {
        return literals |
               std::views::filter([this](Literal x) { return residual_.has(x.variable()); });
    }

public:
    // What `find` leaves for `store`.
    struct Visit {
        uint64_t start = 0;
        size_t key = 0;          // where its key begins; 0 if it has none
        uint32_t variables = 0;  // 0 if it takes no part
    };

    Renaming(const Instance& instance, int32_t width, const Weights& weights, Residual& residual,
             sat::Solver& solver, Cache& cache, Guard& guard)
        : instance_(instance),
          tuning_(instance.tuning),
          width_(width),
          weights_(weights),
          residual_(residual),
          trail_(solver.trail()),
          work_(solver.work),
          cache_(cache),
          guard_(guard),
          memory_(guard),
          graph_(solver.work) {}

    // Copies the value of the loaded component, if it is worth a look and is there. Otherwise it
    // may leave a key on top of `keys`, which must not be empty.
    bool find(Visit& visit, Words& keys, Words& value) {
        assert(!keys.empty());
        if (!tuning_.renaming) return false;
        uint32_t variables = 0;
        for (const ComponentWord& entry : residual_.loaded()) {
            if (!residual_.holds_variables(entry)) break;
            variables += count_bits(entry.mask);
        }
        if (variables < tuning_.least_renamed) return false;
        if (!cache_.is_judged && 4 * size_t{variables} > instance_.variables &&
            !cache_.is_judged.exchange(true))
            judge(variables);
        visit = {.start = work_ += 5, .variables = variables};
        SizeClass& size = class_of(variables);
        if (!is_worth_a_key(size, variables)) return false;
        visit.key = keys.size();
        write_key(size, keys);
        visit.start = work_;
        const WordSpan key = WordSpan(keys).subspan(visit.key);
        if (!cache_.find(key, CachePart::hash(key), value)) {
            size.saved.add(0, tuning_.averaged_components);
            return false;
        }
        // The first of its kind also filled the cache for the others, so it may overstate their
        // cost.
        const double saved =
            tuning_.worth_of_a_hit * std::min<double>(value.back(), size.count.value);
        size.saved.add(saved, tuning_.averaged_components);
        saved_ += saved;
        value.pop_back();
        keys.resize(visit.key);
        ++hits;
        return true;
    }

    // For a component that was not found, once the trail is back where it was. Takes its key off.
    // The work that the count took goes into the cache after the value.
    void store(const Visit& visit, ComponentWords component, Words& keys, Words& value) {
        if (!visit.variables) return;
        const uint64_t cost = work_ - visit.start;
        SizeClass& size = class_of(visit.variables);
        size.count.add(cost, tuning_.averaged_components);
        const size_t start = visit.key ? visit.key : keys.size();
        if (!visit.key) {
            // Nothing foretold the cost of the first components of a size, so they get their keys
            // now.
            if (cost < size.count.value || !is_worth_a_key(size, visit.variables)) return;
            residual_.load(component);
            write_key(size, keys);
            residual_.unload();
        }
        const WordSpan key = WordSpan(keys).subspan(start);
        const uint64_t hash = CachePart::hash(key);
        if (Words known; visit.key || !cache_.find(key, hash, known)) {
            value.push_back(cost);
            cache_.store(key, hash, value);
            value.pop_back();
        }
        // Symmetric instances have between one and four misses for each hit.
        if (is_symmetric() && ++misses_ > 16 * (hits + tuning_.trusted_components))
            cache_.is_symmetric = false;
        work_ += 170 + 10 * key.size();
        keys.resize(start);
    }

    // In a highly symmetric instance: a shown variable of the loaded component's shortest sum or
    // long clause. To finish one constraint before the next leaves few kinds of component.
    // Ties go to the least degree, and then to the order of the file.
    std::optional<Variable> choose() {
        if (!is_symmetric()) return std::nullopt;
        shortest_.resize(instance_.variables);
        residual_.each_variable([&](Variable v) { shortest_[v] = UINT32_MAX; });
        uint32_t least = UINT32_MAX;
        auto note = [&](auto&& literals) {
            auto open = open_among(literals);
            const auto length = static_cast<uint32_t>(std::ranges::distance(open));
            work_ += 10 + 5 * literals.size();
            if (length > least) return;
            for (const Literal x : open) {
                if (residual_.is_shown(x.variable())) shortest_[x.variable()] = least = length;
            }
        };
        residual_.each_long_clause(note);
        residual_.each_sum([&](uint32_t sum) {
            note(instance_.sums[sum].terms | std::views::transform(&Term::literal));
        });
        if (least == UINT32_MAX) return std::nullopt;
        std::tuple<uint32_t, int32_t, Variable> best{UINT32_MAX, 0, 0};
        residual_.each_variable([&](Variable v) {
            if (residual_.is_shown(v) && shortest_[v] == least)
                best = std::min(best, {residual_.degree(v), instance_.names[v], v});
        });
        return std::get<2>(best);
    }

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

    SizeClass& class_of(uint32_t variables) {
        const size_t index = MethodChooser::class_of(variables);
        if (index >= classes_.size()) classes_.resize(index + 1);
        return classes_[index];
    }

    // The less a hit would save, the less of the allowance a size may use. So the trials go to the
    // dearest components, and there to all of them, as they must if two are to meet. A size that
    // costs ten keys to count may use half of it.
    bool is_worth_a_key(const SizeClass& size, uint32_t variables) const {
        if (size.pays() || (is_symmetric() && size.count.samples < tuning_.trusted_components))
            return has_room(variables);
        const double count = size.count.value, work = work_;
        const double key = size.key.samples ? size.key.value : guessed_work(variables);
        const double allowance =
            tuning_.least_renaming * work + std::min(saved_, tuning_.most_renaming * work);
        return tuning_.worth_of_a_hit * count > key &&
               (on_trial_ + key) * (count + 10 * key) < allowance * count && has_room(variables);
    }

    // About 128 for each literal of an average component.
    double guessed_work(uint32_t variables) const {
        return 2.0 * instance_.bytes * variables / instance_.variables;
    }

    // A key cannot pause, and needs memory.
    bool has_room(uint32_t variables) const {
        return guessed_work(variables) < tuning_.longest_try &&
               guard_.bytes_left() > tuning_.memory_per_worker * instance_.bytes;
    }

    // The guide is given up only if its separators are about as large as a square grid's, and the
    // group is larger than that of any grid or ring. The sums' bounds do not count: they change
    // anyway.
    void judge(uint32_t variables) {
        const double side = std::sqrt(variables);
        if (width_ < side / std::sqrt(2) || !has_room(variables)) return;
        draw_component();
        const auto [mean_orbit, log_order] = graph_.symmetry();
        cache_.is_symmetric = mean_orbit >= tuning_.least_orbit * side &&
                              log_order >= std::max(side, 2 * std::log2(variables));
    }

    // The counters of a search share a cache, and all number the weights alike.
    void prepare() {
        memory_.add(2 * instance_.bytes);
        vertices_.resize(instance_.variables);
        weight_classes_.resize(2 * size_t{instance_.variables});
        auto less = [](WordSpan a, WordSpan b) {
            return std::ranges::lexicographical_compare(a, b);
        };
        std::map<WordSpan, uint32_t, decltype(less)> numbers;
        for (Literal x; x.index < weight_classes_.size(); ++x.index) {
            const auto weight = weights_.find(instance_.outer(x));
            if (weight == weights_.end()) continue;
            weight_classes_[x.index] =
                numbers.emplace(weight->second, numbers.size() + 1).first->second;
        }
    }

    void draw_component() {
        if (vertices_.empty()) prepare();
        graph_.clear();
        residual_.each_variable([&](Variable v) {
            const uint64_t kind = residual_.is_shown(v) ? a_shown_literal : a_hidden_literal;
            auto add = [&](Literal x) {
                return graph_.add_vertex(kind + 2 * uint64_t{weight_classes_[x.index]});
            };
            vertices_[v] = add(Literal::of(v));
            graph_.add_edge(vertices_[v], add(~Literal::of(v)), to_negation);
        });
        residual_.each_clause([&](Literals clause) {
            auto open = open_among(clause);
            work_ += 4 * clause.size();
            if (std::ranges::distance(open) == 2)
                return graph_.add_edge(vertex(open.front()), vertex(open.back()), in_clause);
            const auto own = graph_.add_vertex(a_clause);
            for (const Literal x : open) graph_.add_edge(own, vertex(x), in_clause);
        });
        residual_.each_sum([&](uint32_t sum) { draw_sum(instance_.sums[sum]); });
    }

    // Its label holds what the open terms must come to, whatever the bounds were at first.
    void draw_sum(const Sum& sum) {
        const bool guarded = residual_.has(sum.guard.variable());
        const bool wanted = guarded || trail_.is_true(sum.guard);
        assert(wanted || sum.reified);
        const auto own = graph_.add_vertex(guarded && sum.reified ? a_reified_sum : a_sum);
        if (guarded) graph_.add_edge(own, vertex(sum.guard), to_guard);
        int64_t reached = 0, open = 0;
        for (const auto& [weight, x] : sum.terms) {
            if (residual_.has(x.variable())) {
                graph_.add_edge(own, vertex(x), weight);
                open += weight;
            } else if (trail_.is_true(x)) {
                reached += weight;
            }
        }
        graph_.extend_label(sum.modulus);
        if (sum.modulus) reached %= sum.modulus;
        for (const auto& [low, high] : shifted(sum, wanted, reached, open))
            graph_.extend_label(low), graph_.extend_label(high);
        work_ += 60 + 4 * sum.terms.size() + 20 * sum.wanted[wanted].size();
    }

    // It begins with a word of 0, as no ordinary key does.
    void write_key(SizeClass& size, Words& keys) {
        const uint64_t before = work_;
        draw_component();
        const auto text = graph_.text();
        const size_t start = keys.size(), words = 1 + (text.size() + 7) / 8;
        memory_.make_room(keys, words);
        keys.resize(start + words);
        std::memcpy(keys.data() + start + 1, text.data(), text.size());
        work_ += 100 + 10 * words;
        if (!size.pays()) on_trial_ += work_ - before;
        size.key.add(work_ - before, tuning_.averaged_components);
    }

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
