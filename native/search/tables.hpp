// Hands a component to the tables of native/dp, along a min-fill order of what is left of it.
#pragma once

#include <optional>

#include "dp/run.hpp"
#include "dp/tape.hpp"
#include "numbers/semirings.hpp"
#include "search/residual.hpp"
#include "td/elimination.hpp"
#include "td/orders.hpp"

namespace fptkc::search {

// The wanted values of a sum's open terms, whose weights come to `open`.
inline std::vector<Range> shifted(const Sum& sum, bool guard, int64_t reached, int64_t open) {
    std::vector<Range> ranges;
    const int64_t last = sum.modulus ? sum.modulus - 1 : open;
    for (const int64_t shift : {-reached, sum.modulus - reached}) {
        for (const auto& [low, high] : sum.wanted[guard]) {
            const Range range{std::max<int64_t>(low + shift, 0), std::min(high + shift, last)};
            if (range.low > range.high) continue;
            if (!ranges.empty() && ranges.back().high + 1 == range.low) {
                ranges.back().high = range.high;
            } else {
                ranges.push_back(range);
            }
        }
        if (!sum.modulus) break;
    }
    return ranges;
}

constexpr int64_t longest_clique = 12;

class Tables {
public:
    using MakeAlgebra = std::unique_ptr<dp::Algebra> (*)(Valuation, Guard&);

    Tables(const Instance& instance, const Residual& residual, sat::Solver& solver,
           MakeAlgebra make_algebra, const dp::Weights& weights, Guard& guard)
        : instance_(instance),
          residual_(residual),
          solver_(solver),
          make_algebra_(make_algebra),
          weights_(weights),
          guard_(guard),
          numbers_(instance.variables) {}

    // The count of the loaded component, all of it shown, in the algebra's words or none for zero;
    // unless that takes more work than `limit`, or more memory than there is. Then `back` may
    // go through the tape, whose variables are the component's in their order.
    using Back = std::function<void(dp::Tape&)>;

    std::optional<Words> count(uint64_t limit, const Back& back = {}) {
        const Tuning& tuning = instance_.tuning;
        int32_t variables = 0;
        dp::Weights weights;
        residual_.each_variable([&](Variable v) {
            assert(residual_.is_shown(v));
            numbers_[v] = ++variables;
            if (!weights_.contains(instance_.names[v])) return;
            for (const int sign : {1, -1})
                weights[sign * variables] = weights_.at(sign * instance_.names[v]);
        });
        scopes_.clear();
        records_.clear();
        constraints_ = 0;
        residual_.each_clause([&](Literals clause) {
            for (const Literal x : clause) {
                if (residual_.has(x.variable())) scopes_.push_back(local(x));
            }
            scopes_.push_back(0);
            ++constraints_;
        });
        residual_.each_sum([&](uint32_t sum) { write_sum(sum); });
        solver_.work += 30 * scopes_.size();
        if (2 * tuning.table_setup_work * scopes_.size() > limit) return std::nullopt;

        // A guard of its own, so that all that the run claims is free again afterwards.
        Guard guard([&] { guard_.poll(); }, guard_.bytes_left() / 2);
        try {
            return run(variables, std::move(weights), limit, back, guard);
        } catch (const LimitExceeded&) {
            return std::nullopt;
        }
    }

private:
    int32_t local(Literal x) const {
        return x.positive() ? numbers_[x.variable()] : -numbers_[x.variable()];
    }

    // As fptkc/constraints/packing.py would write what is left of it.
    void write_sum(uint32_t s) {
        const Sum& sum = instance_.sums[s];
        const int32_t guard = residual_.has(sum.guard.variable()) ? local(sum.guard) : 0;
        const bool reified = guard && sum.reified;
        if (guard) scopes_.push_back(std::abs(guard));
        std::vector<int64_t> weights;
        int64_t open = 0;
        for (const auto& [weight, x] : sum.terms) {
            if (!residual_.has(x.variable())) continue;
            scopes_.push_back(numbers_[x.variable()]);
            weights.push_back(x.positive() ? weight : -weight);
            open += weight;
        }
        scopes_.push_back(0);
        const auto ranges =
            shifted(sum, !solver_.trail().is_false(sum.guard), solver_.sums().reached(s), open);
        const Range last = ranges.empty() ? Range{0, open} : ranges.back();
        const int64_t top = sum.modulus         ? sum.modulus - 1
                            : last.high == open ? last.low
                                                : last.high + reified;
        const auto kind = static_cast<int64_t>(sum.modulus ? Kind::modulo : Kind::sum);
        records_.insert(records_.end(), {constraints_++, kind, guard, reified, sum.modulus, top,
                                         std::ssize(ranges)});
        for (const auto& [low, high] : ranges) records_.insert(records_.end(), {low, high});
        records_.insert(records_.end(), weights.begin(), weights.end());
    }

    std::optional<Words> run(int32_t variables, dp::Weights weights, uint64_t limit,
                             const Back& back, Guard& guard) {
        const Tuning& tuning = instance_.tuning;
        solver_.work += tuning.table_setup_work * scopes_.size();
        const auto problem = std::make_shared<Problem>(variables, scopes_, records_, guard);
        const td::Rows mixed = td::graph_of_scopes(variables, scopes_, longest_clique, true, guard);
        td::Vertices order = td::greedy_order(mixed, {}, true, 0, guard);
        std::ranges::stable_partition(
            order, [&](td::Vertex v) { return v >= variables && mixed[v].empty(); });
        const td::Rows incidence = td::graph_of_scopes(variables, scopes_, 0, true, guard);
        const td::Vertices parent = td::elimination_tree(incidence, order, guard);
        const dp::Schedule schedule = dp::make_schedule(problem, order, parent, {}, guard);
        const double allowed = limit / tuning.table_step_work;
        if (!schedule.complete || schedule.work > tuning.sparseness * allowed) return std::nullopt;

        const auto algebra = make_algebra_({std::move(weights)}, guard);
        dp::Run run(schedule, {*problem, *algebra, guard, {}}, dp::Joins::pairs, 1);
        solver_.work += tuning.table_setup_work * scopes_.size();
        if (back) run.record(guard.bytes_left() / 4, false);
        const bool done = run.advance(allowed, allowed);
        solver_.work += static_cast<uint64_t>(tuning.table_step_work * run.work());
        if (!done) return std::nullopt;
        auto rows = run.result();
        assert(rows.size() <= 1);
        if (back && !rows.empty())
            back(run.tape()), solver_.work += 2 * tuning.table_step_work * run.work();
        return rows.empty() ? Words{} : std::move(rows[0].second);
    }

    const Instance& instance_;
    const Residual& residual_;
    sat::Solver& solver_;
    const MakeAlgebra make_algebra_;
    const dp::Weights& weights_;
    Guard& guard_;
    std::vector<int32_t> numbers_, scopes_;
    std::vector<int64_t> records_;
    int32_t constraints_ = 0;
};

}  // namespace fptkc::search
