// Branching for small formulas without structure, where learning helps little: take the variable
// whose two values both shorten clauses that the others make hard to satisfy (after Dubois and
// Dequen, "A Backbone-Search Heuristic for Efficient Solving of Hard 3-SAT Formulae").
#pragma once

#include <cmath>
#include <optional>

#include "search/residual.hpp"

namespace fptkc::search {

constexpr int rounds = 2;
constexpr float pair_weight = 5;  // how much more a clause counts for each literal fewer
constexpr double least_distinct = 0.85;

// Each choice reads every clause.
constexpr size_t most_literals = 10'000, longest_clause = 7;

// Gates, counters and domains put two variables together in several clauses, as chance seldom does.
inline bool lacks_structure(const Instance& instance) {
    size_t literals = 2 * instance.pairs.size();
    for (size_t c = 0; c < instance.clauses.size(); ++c) {
        if (instance.clauses[c].size() > longest_clause) return false;
        literals += instance.clauses[c].size();
    }
    if (!instance.sums.empty() || literals > most_literals) return false;
    std::vector<std::pair<Variable, Variable>> meetings;
    auto meet = [&](Literal x, Literal y) {
        meetings.emplace_back(std::min(x, y).variable(), std::max(x, y).variable());
    };
    for (const auto& [first, second] : instance.pairs) meet(first, second);
    for (size_t c = 0; c < instance.clauses.size(); ++c) {
        const auto clause = instance.clauses[c];
        for (size_t i = 0; i < clause.size(); ++i) {
            for (size_t j = 0; j < i; ++j) meet(clause[i], clause[j]);
        }
    }
    std::ranges::sort(meetings);
    const auto distinct = std::unique(meetings.begin(), meetings.end()) - meetings.begin();
    const double possible = 0.5 * instance.variables * instance.variables;
    const double by_chance = possible * -std::expm1(-(meetings.size() / (possible + 1)));
    return distinct >= least_distinct * by_chance;
}

class BackboneHeuristic {
public:
    BackboneHeuristic(const Instance& instance, sat::Solver& solver, const Residual& residual)
        : solver_(solver),
          residual_(residual),
          applies_(instance.tuning.backbone_branching && lacks_structure(instance)) {
        if (!applies_) return;
        literals_.resize(most_literals + 1);
        need_.grow(instance.variables);
        next_need_ = need_;
    }

    // Turns to the loaded component, and says whether the instance is one for this heuristic.
    bool focus() {
        if (!applies_) return false;
        variables_.clear();
        clauses_.clear();
        pairs_.clear();
        residual_.each_variable([&](Variable v) { variables_.push_back(v); });
        residual_.each_clause([&](Literals clause) {
            clause.size() == 2 ? pairs_.push_back({clause[0], clause[1]})
                               : clauses_.push_back(clause);
        });
        clauses_.insert(clauses_.end(), pairs_.begin(), pairs_.end());
        solver_.work += 5 * clauses_.size();
        return true;
    }

    // The more promising literal of the best open variable, unless every clause is satisfied.
    std::optional<Literal> choose() {
        if (!applies_) return std::nullopt;
        const int8_t* const values = solver_.trail().values.data();
        ends_.resize(clauses_.size() + 1);
        uint32_t end = 0, left = 0;
        for (const auto clause : clauses_) {
            const uint32_t start = end;
            bool satisfied = false;
            for (const Literal x : clause) {
                literals_[end] = x;
                end += !values[x.index];
                satisfied |= values[x.index] > 0;
            }
            ends_[left] = end = satisfied ? start : end;
            left += !satisfied;
        }
        solver_.work += 5 * clauses_.size() + rounds * (3 * end + 2 * variables_.size());
        if (!left) return std::nullopt;

        // A clause relies on a literal as far as the negations of its other literals are relied on.
        constexpr float least_need = 0.1f;
        for (const Variable v : variables_) need_[Literal::of(v)] = need_[~Literal::of(v)] = 1;
        for (int round = 0; round < rounds; ++round) {
            for (const Variable v : variables_)
                next_need_[Literal::of(v)] = next_need_[~Literal::of(v)] = 0;
            for (uint32_t c = 0, start = 0; c < left; start = ends_[c++]) {
                const auto clause = std::span(literals_).subspan(start, ends_[c] - start);
                float product = 1;
                for (const Literal x : clause) product *= need_[~x] * (1 / pair_weight);
                for (const Literal x : clause) next_need_[x] += product / need_[~x];
            }
            float total = 1e-20f, open = 0;
            for (const Variable v : variables_) {
                total += next_need_[Literal::of(v)] + next_need_[~Literal::of(v)];
                open += 2 * !values[Literal::of(v).index];
            }
            const float scale = open / total;
            for (const Variable v : variables_) {
                for (const Literal x : {Literal::of(v), ~Literal::of(v)})
                    need_[x] = least_need + scale * next_need_[x];
            }
        }
        std::optional<Literal> best;
        float best_score = 0;
        for (const Variable v : variables_) {
            const Literal x = Literal::of(v);
            const float score = need_[x] * need_[~x];
            if (values[x.index] || score <= best_score) continue;
            best_score = score;
            best = need_[x] >= need_[~x] ? x : ~x;
        }
        return best;
    }

private:
    sat::Solver& solver_;
    const Residual& residual_;
    const bool applies_;
    std::vector<Variable> variables_;
    std::vector<Literals> clauses_;
    std::vector<Literal> literals_;  // the open ones of the unsatisfied clauses,
    std::vector<uint32_t> ends_;     // and where each clause's end
    std::vector<std::array<Literal, 2>> pairs_;
    ByLiteral<float> need_{0}, next_need_{0};  // how much the clauses rely on it
};

}  // namespace fptkc::search
