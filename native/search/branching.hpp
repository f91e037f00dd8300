// Which variable to branch on: one near the decomposition's centroid, as far as the decomposition
// is narrow enough to be trusted, that occurs often and has been in recent conflicts. Beside
// hidden variables, it looks ahead.
#pragma once

#include <cmath>

#include "search/residual.hpp"

namespace fptkc::search {

constexpr double growth = 1.0054;  // for each decision, so that conflicts halve in 128

class Branching {
public:
    Branching(const Instance& instance, const Guide& guide, Residual& residual, sat::Solver& solver)
        : instance_(instance),
          solver_(solver),
          residual_(residual),
          closeness_(instance.variables),
          conflicts_(instance.variables) {
        const std::vector<ComponentWord> whole = residual.whole();
        residual.load(whole);
        for (Variable v = 0; v < instance.variables; ++v)
            full_degree_.push_back(residual.degree(v));
        // A separator with hidden variables in it is never assigned in full.
        const double guide_weight = residual.has_hidden() ? 10 : 100;
        residual.unload();
        // Simplifying leaves pinned variables behind, which must not make the guide seem narrow.
        const double variables =
            1 + std::ranges::count_if(full_degree_, [](double d) { return d > 0; });
        int32_t deepest = 1;
        for (Variable v = 0; v < instance_.variables; ++v)
            deepest = std::max(deepest, guide.depth[v]);
        const double narrowness = std::min(variables / (guide.width + 1), 30.0);
        const double weight = std::clamp(guide_weight * std::exp(narrowness) / variables, 0.0, 1e7);
        for (Variable v = 0; v < instance_.variables; ++v) {
            closeness_[v] = weight * (deepest - guide.depth[instance_.names[v] - 1]) / deepest;
        }
    }

    void note_conflict(std::span<const Variable> involved) {
        for (const Variable variable : involved) conflicts_[variable] += step_;
    }

    // A shown variable of the loaded component.
    Variable choose() {
        if ((step_ *= growth) > 1e100) {
            for (double& conflicts : conflicts_) conflicts /= step_;
            step_ = 1;
        }
        const double scale = 1 / step_;
        if (residual_.has_hidden() && instance_.tuning.lookahead) return choose_by_looking(scale);
        Variable best = 0;
        double best_score = -1;
        for (const ComponentWord& entry : residual_.loaded()) {
            if (!residual_.holds_variables(entry)) break;
            each_bit(entry.word, entry.mask & residual_.shown(entry.word), [&](Variable v) {
                double score = closeness_[v] + scale * conflicts_[v];
                if (score + full_degree_[v] <= best_score) return;
                score += residual_.degree(v);
                if (score > best_score) best = v, best_score = score;
            });
        }
        return best;
    }

private:
    // How much of the loaded component a variable settles: the geometric mean, over both values, of
    // the degrees of all that they assign. A shown variable often has few clauses of its own, and
    // matters by the hidden ones that it fixes. If one value fails there is only one branch.
    double reach(Variable variable) {
        double product = 1;
        for (const bool value : {false, true}) {
            const uint32_t level = solver_.trail().level();
            solver_.decide(Literal::of(variable, value));
            const bool consistent = solver_.propagate();
            uint64_t degrees = 0;
            for (const Literal x : solver_.trail().since(level + 1)) {
                if (residual_.has(x.variable())) degrees += residual_.degree(x.variable());
            }
            solver_.backtrack(level);
            if (!consistent) return INFINITY;
            product *= degrees;
        }
        return std::sqrt(product);
    }

    // Of the candidates that stand best, the reach takes the place of the degree.
    Variable choose_by_looking(double scale) {
        auto standing = [&](Variable v) { return closeness_[v] + scale * conflicts_[v]; };
        candidates_.clear();
        residual_.each_variable([&](Variable v) {
            if (residual_.is_shown(v))
                candidates_.emplace_back(standing(v) + residual_.degree(v), v);
        });
        const size_t tried = std::min<size_t>(candidates_.size(), instance_.tuning.looked_ahead);
        std::ranges::partial_sort(candidates_, candidates_.begin() + tried, std::greater{});
        std::pair<double, Variable> best{-1, candidates_[0].second};
        for (const auto& [_, v] : std::span(candidates_).first(tried > 1 ? tried : 0)) {
            best = std::max(best, {standing(v) + reach(v), v});
            if (std::isinf(best.first)) break;
        }
        return best.second;
    }

    const Instance& instance_;
    sat::Solver& solver_;
    const Residual& residual_;
    std::vector<double> closeness_, conflicts_, full_degree_;
    std::vector<std::pair<double, Variable>> candidates_;
    double step_ = 1;  // what a conflict adds; it grows, so that the older ones fade
};

}  // namespace fptkc::search
