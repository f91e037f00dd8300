// The ways of counting a component without branching, as far as the kind of value allows them.
#pragma once

#include "dp/semirings.hpp"
#include "search/method_chooser.hpp"
#include "search/values.hpp"

namespace fptkc::search {

// What was tried on a component, so that its cost can be recorded once it is counted.
struct CostRecord {
    uint64_t start = 0;
    size_t variables = 0;
    Method method = by_branching;
};

template <class Semiring>
class Shortcuts {
public:
    using Value = typename Semiring::Value;

    Shortcuts(const Instance& instance, const Weights& weights, Leaves<Semiring>& values,
              Residual& residual, sat::Solver& solver, Guard& guard)
        : outright{residual,
                   {instance, residual, solver},
                   {instance, residual, solver, dp::make_algebra<Tabulated>,
                    is_anonymous ? weights : no_weights, guard}},
          values_(values),
          residual_(residual),
          work_(solver.work),
          weighted_(instance.variables / 64 + 1),
          chooser_(instance.tuning) {
        for (Variable v = 0; v < instance.variables; ++v) {
            weighted_[v / 64] |= uint64_t{!values.is_plain(v)} << v % 64;
        }
    }

    // The count of the loaded component, if a shortcut is worth trying and gets there.
    std::optional<Value> count(CostRecord& record, bool with_tables) {
        record = {.start = work_};
        uint64_t weighted = 0, hidden = 0;
        for (const ComponentWord& entry : residual_.loaded()) {
            if (!residual_.holds_variables(entry)) break;
            record.variables += count_bits(entry.mask);
            weighted |= entry.mask & weighted_[entry.word];
            hidden |= entry.mask & ~residual_.shown(entry.word);
        }
        const bool plain = !weighted && !residual_.holds_sums(residual_.loaded().back());
        // Gates come back to a truth table later, when the states of the sums are gone.
        const bool has_only_parities = !weighted && !hidden &&
                                       !std::is_same_v<Semiring, Circuits> &&
                                       !residual_.has_other_sums_than_parities();
        const bool truth_table_fits =
            record.variables <= TruthTable::most_variables && (plain || has_only_parities);
        const bool tables_fit =
            is_anonymous ? dp::takes<Value> : Leaves<Semiring>::takes_plain_tables && plain;
        const auto [method, limit] = chooser_.choose(record.variables, truth_table_fits,
                                                     tables_fit && with_tables && !hidden, work_);
        record.method = method;
        std::optional<Value> value;
        if (method == by_truth_table)
            truth_tables += bool(value = values_.by_truth_table(outright, limit));
        if (method == by_tables) table_runs += bool(value = values_.by_tables(outright, limit));
        chooser_.record_try(work_ - record.start, value.has_value());
        return value;
    }

    void record_cost(const CostRecord& record) {
        chooser_.record(record.variables, record.method, work_ - record.start);
    }

    Outright outright;
    uint64_t truth_tables = 0, table_runs = 0;

private:
    static constexpr bool is_anonymous = Leaves<Semiring>::is_anonymous;
    using Tabulated = std::conditional_t<is_anonymous, Semiring, Numbers<Integer>>;
    static inline const Weights no_weights;

    Leaves<Semiring>& values_;
    const Residual& residual_;
    const uint64_t& work_;
    Words weighted_;  // a bit for each variable
    MethodChooser chooser_;
};

}  // namespace fptkc::search
