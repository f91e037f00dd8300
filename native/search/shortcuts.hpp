// Whether to branch on a component or to count it on dense tables. For each size of component it
// takes the way that has lately cost less work, and now and then gives the other another try.
#pragma once

#include "search/values.hpp"

namespace fptkc::search {

// What was tried on a component, so that its cost can be recorded once it is counted.
struct CostRecord {
    uint64_t start = 0;
    size_t variables = 0;
    bool by_tables = false;
};

template <class Semiring>
class Shortcuts {
public:
    using Value = typename Semiring::Value;

    Shortcuts(const Instance& instance, Leaves<Semiring>& values, const Residual& residual,
              sat::Solver& solver, Guard& guard)
        : tables(instance, residual, solver, guard),
          tuning_(instance.tuning),
          values_(values),
          residual_(residual),
          work_(solver.work),
          weighted_(instance.variables / 64 + 1) {
        for (Variable v = 0; v < instance.variables; ++v) {
            weighted_[v / 64] |= uint64_t{!values.is_plain(v)} << v % 64;
        }
    }

    // The count of the loaded component, if the tables are `allowed`, worth trying, and get there.
    std::optional<Value> count(CostRecord& record, bool allowed) {
        record = {.start = work_};
        uint64_t weighted = 0, sums = 0;
        for (const ComponentWord& entry : residual_.loaded()) {
            if (!residual_.holds_variables(entry)) break;
            record.variables += count_bits(entry.mask);
            weighted |= entry.mask & weighted_[entry.word];
        }
        if (!allowed || !tuning_.tables_in_search || (weighted && !is_number) ||
            record.variables > Tables::most_variables)
            return std::nullopt;
        residual_.each_sum([&](uint32_t) { ++sums; });
        if (sums && (record.variables + sums > Tables::most_variables || weighted ||
                     Leaves<Semiring>::picks || residual_.has_hidden() ||
                     residual_.has_other_sums_than_parities()))
            return std::nullopt;
        const uint64_t limit = allowance(classes_[class_of(record.variables)]);
        if (!(record.by_tables = limit)) return std::nullopt;
        std::optional<Value> value;
        if (!weighted) value = values_.counted_by(tables, limit, residual_.loaded());
        if constexpr (is_number) {
            if (weighted) value = values_.summed_by(tables, limit);
        }
        table_runs += value.has_value();
        (value ? well_spent_ : wasted_) += work_ - record.start;
        return value;
    }

    // The cost is all that the component took, with the branching after the tables gave up.
    void record_cost(const CostRecord& record) {
        if (record.variables > Tables::most_variables) return;
        Cost& cost = classes_[class_of(record.variables)].costs[record.by_tables];
        const double averaged = std::min<double>(++cost.samples, tuning_.averaged_components);
        cost.mean += (work_ - record.start - cost.mean) / averaged;
    }

    Tables tables;
    uint64_t table_runs = 0;

private:
    static constexpr bool is_number = std::is_same_v<Value, Integer> || std::is_same_v<Value, Real>;

    struct Cost {
        double mean = 0;
        uint64_t samples = 0, last_visit = 0;
    };
    struct SizeClass {
        Cost costs[2];  // of branching, and of the tables
        uint64_t visits = 0;
    };

    // Exact up to 32, and then by fours.
    static constexpr size_t class_of(size_t size) { return std::min(size, 24 + size / 4); }

    // The work after which the tables give up, or 0 if it is the turn of branching.
    uint64_t allowance(SizeClass& size) {
        auto& [branching, by_tables] = size.costs;
        if (branching.samples < 2) return 0;
        ++size.visits;
        const bool lead = by_tables.samples && by_tables.mean < branching.mean;
        const Cost &best = size.costs[lead], &other = size.costs[!lead];
        // The more a way cost, the later it is tried again; the tables are not while too much has
        // been wasted.
        const double wait = std::min(size.visits / 8.0 + 1, tuning_.longest_wait);
        const double spare =
            tuning_.least_waste * work_ + std::min(well_spent_ / 2.0, tuning_.most_waste * work_);
        const bool retries = (lead || wasted_ <= spare) &&
                             (size.visits - other.last_visit) * best.mean >= wait * other.mean;
        size.costs[lead != retries].last_visit = size.visits;
        if (lead == retries) return 0;
        // On retrial they have lost at twice the cost. In the lead, their bad case is bounded.
        return std::min((lead ? 4 : 2) * branching.mean, tuning_.longest_try);
    }

    const Tuning& tuning_;
    Leaves<Semiring>& values_;
    const Residual& residual_;
    const uint64_t& work_;
    Words weighted_;  // a bit for each variable
    std::vector<SizeClass> classes_ = std::vector<SizeClass>(class_of(Tables::most_variables) + 1);
    uint64_t wasted_ = 0, well_spent_ = 0;
};

}  // namespace fptkc::search
