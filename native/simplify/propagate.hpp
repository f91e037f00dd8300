// Unit propagation on whole constraints.
#pragma once

#include <optional>

#include "common/problem.hpp"

namespace fptkc::simplify {

class ConstraintPropagator {
public:
    ConstraintPropagator(const Problem& problem, Guard& guard)
        : problem_(problem), guard_(guard), values_(problem.variables() + size_t{1}) {
        guard.claim(4 * problem.incidences() + int64_t{24} * problem.constraints());
        by_weight_.resize(problem.incidences());
        progress_.reserve(problem.constraints());
        for (int32_t c = 0; c < problem.constraints(); ++c) {
            const auto positions =
                std::span(by_weight_).subspan(problem.incidence(c, 0), problem.literals(c).size());
            std::iota(positions.begin(), positions.end(), 0);
            const Rule& rule = problem.rule(c);
            if (!rule.weights.empty())
                std::ranges::sort(positions, std::greater{},
                                  [&](int32_t p) { return rule.weights[p]; });
            progress_.push_back({0, problem.total_weight(c), 0});
            guard.tick(10 + positions.size());
        }
    }

    // The assumptions and the literals that they force, or nothing if some constraint must fail.
    std::optional<std::vector<int32_t>> run(std::span<const int32_t> assumptions) {
        for (const int32_t literal : assumptions) assign(literal);
        for (int32_t c = 0; c < problem_.constraints() && consistent_; ++c) examine(c);
        if (!consistent_) return {};
        return std::move(trail_);
    }

private:
    struct Progress {
        int64_t sum, remaining;
        size_t assigned;  // so many of the heaviest literals are known to have values
    };

    int value(int32_t literal) const { return literal > 0 ? values_[literal] : -values_[-literal]; }

    // Every sum is brought up to date at once; the constraints are examined later.
    void assign(int32_t literal) {
        consistent_ &= value(literal) >= 0;
        if (value(literal)) return;
        values_[std::abs(literal)] = literal > 0 ? 1 : -1;
        trail_.push_back(literal);
        for (const auto [c, position] : problem_.occurrences(std::abs(literal))) {
            pending_.push_back(c);
            if (position == Occurrence::as_guard) continue;
            const int64_t weight = problem_.rule(c).weight(position);
            progress_[c].remaining -= weight;
            if (problem_.literals(c)[position] == literal) progress_[c].sum += weight;
        }
    }

    void examine(int32_t first) {
        for (pending_.push_back(first); !pending_.empty() && consistent_; guard_.tick(20)) {
            const int32_t c = pending_.back();
            pending_.pop_back();
            if (problem_.rule(c).kind != Kind::opaque) infer(c);
        }
    }

    void infer(int32_t c) {
        const Rule& rule = problem_.rule(c);
        Progress& at = progress_[c];
        const int guard = rule.guard ? value(rule.guard) : 1;
        auto possible = [&](int64_t sum, int64_t remaining, bool guard_is_true) {
            return rule.settle(sum, remaining, guard_is_true) != Rule::dead;
        };
        if (!guard) {
            if (!possible(at.sum, at.remaining, true)) assign(-rule.guard);
            if (!possible(at.sum, at.remaining, false)) assign(rule.guard);
            return;
        }
        consistent_ &= possible(at.sum, at.remaining, guard > 0);
        // In a range, if any literal is forced then the heaviest is. Assigning it brings us back.
        const auto literals = problem_.literals(c);
        for (; at.assigned < literals.size(); ++at.assigned) {
            const int32_t position = by_weight_[problem_.incidence(c, 0) + at.assigned];
            if (value(literals[position])) continue;
            const int64_t weight = rule.weight(position), rest = at.remaining - weight;
            if (!possible(at.sum, rest, guard > 0)) return assign(literals[position]);
            if (!possible(at.sum + weight, rest, guard > 0)) assign(-literals[position]);
            return;
        }
    }

    const Problem& problem_;
    Guard& guard_;
    std::vector<int8_t> values_;
    std::vector<int32_t> by_weight_, pending_, trail_;
    std::vector<Progress> progress_;
    bool consistent_ = true;
};

}  // namespace fptkc::simplify
