// The ways of counting a component without branching, as far as the kind of value allows them.
#pragma once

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

    Shortcuts(const Instance& instance, Leaves<Semiring>& values, Residual& residual,
              sat::Solver& solver, Guard& guard)
        : outright{residual,
                   {instance, residual, solver},
                   {instance.variables, residual, solver.work, guard}},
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
        const bool is_small = record.variables <= TruthTable::most_variables;
        const bool has_sums = residual_.holds_sums(residual_.loaded().back());
        // Gates come back to a truth table later, when the states of the sums are gone.
        const bool takes_sums = has_sums && !hidden && !std::is_same_v<Semiring, Circuits> &&
                                !residual_.has_other_sums_than_parities();
        const bool truth_table_fits = is_small && !weighted && (!has_sums || takes_sums);
        const bool tables_fit = is_small && !has_sums && (!weighted || is_number);
        const auto [method, limit] =
            chooser_.choose(record.variables, truth_table_fits, tables_fit && with_tables, work_);
        record.method = method;
        std::optional<Value> value;
        if (method == by_truth_table)
            value = values_.counted_by(outright.truth_table, limit, residual_.loaded());
        if (method == by_tables && !weighted)
            value = values_.counted_by(outright.tables, limit, residual_.loaded());
        if constexpr (is_number) {
            if (method == by_tables && weighted) value = values_.summed_by(outright.tables, limit);
        }
        (method == by_tables ? table_runs : truth_tables) += value.has_value();
        chooser_.record_try(work_ - record.start, value.has_value());
        return value;
    }

    void record_cost(const CostRecord& record) {
        chooser_.record(record.variables, record.method, work_ - record.start);
    }

    Outright outright;
    uint64_t truth_tables = 0, table_runs = 0;

private:
    static constexpr bool is_number = std::is_same_v<Value, Integer> || std::is_same_v<Value, Real>;

    Leaves<Semiring>& values_;
    const Residual& residual_;
    const uint64_t& work_;
    Words weighted_;  // a bit for each variable
    MethodChooser chooser_;
};

}  // namespace fptkc::search
