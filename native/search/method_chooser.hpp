// Whether to branch on a component or to count it outright. For each size of component it takes
// the method that has lately cost the least work, and now and then gives the others another try.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "search/tuning.hpp"

namespace fptkc::search {

enum Method : uint8_t { by_branching, by_truth_table, by_tables, methods };

class MethodChooser {
public:
    struct Choice {
        Method method;
        uint64_t limit;  // of the work, after which the search branches after all
    };

    explicit MethodChooser(const Tuning& tuning) : tuning_(tuning) {}

    Choice choose(size_t variables, bool truth_table_fits, bool tables_fit, uint64_t work_so_far) {
        const size_t index = class_of(variables);
        truth_table_fits &= tuning_.truth_tables;
        tables_fit &= tuning_.tables_in_search;
        if (truth_table_fits && variables <= tuning_.always_by_truth_table)
            return {by_truth_table, ~uint64_t{0}};
        SizeClass& size = classes_[index];
        const Record& branching = size.records[by_branching];
        if (branching.samples < 2) return {by_branching, 0};
        ++size.visits;

        // A truth table's cost doubles with each variable, so a large one must have won just below.
        bool is_promising = variables <= 2 * tuning_.always_by_truth_table;
        for (size_t below = 0; below < std::min<size_t>(index, 4); ++below) {
            is_promising |= classes_[index - below].prefers(by_truth_table);
        }
        const bool fits[] = {true, truth_table_fits && is_promising, tables_fit};
        Method best = by_branching;
        for (const Method method : {by_truth_table, by_tables}) {
            if (fits[method] && size.prefers(method) &&
                size.records[method].mean < size.records[best].mean) {
                best = method;
            }
        }
        // The more a method cost, the later it is tried again; none is while too much has been
        // wasted.
        const bool no_retrials =
            wasted_ > tuning_.least_waste * work_so_far +
                          std::min(well_spent_ / 2.0, tuning_.most_waste * work_so_far);
        const double least = size.records[best].mean;
        const double wait = std::min(size.visits / 8.0 + 1, tuning_.longest_wait);
        Method chosen = best;
        for (const Method method : {by_branching, by_truth_table, by_tables}) {
            const Record& record = size.records[method];
            if (!fits[method] || method == best || (method != by_branching && no_retrials))
                continue;
            if ((size.visits - record.last_visit) * least >= wait * record.mean) chosen = method;
        }
        assert(fits[chosen]);
        size.records[chosen].last_visit = size.visits;
        // A method on retrial has lost at twice the best one's cost. The best one's bad case is
        // bounded.
        const double limit = chosen == best ? 4 * branching.mean : 2 * least;
        return {chosen, static_cast<uint64_t>(std::min(limit, tuning_.longest_try))};
    }

    // `work` is all that the component took, with the branching after a method gave up.
    void record(size_t variables, Method method, uint64_t work) {
        Record& record = classes_[class_of(variables)].records[method];
        record.mean +=
            (work - record.mean) / std::min<double>(++record.samples, tuning_.averaged_components);
    }

    void record_try(uint64_t work, bool succeeded) { (succeeded ? well_spent_ : wasted_) += work; }

private:
    // Exact up to 32, and then by fours. The last class is too large for any shortcut.
    static constexpr size_t last_class = 40;
    static size_t class_of(size_t variables) {
        return std::min({variables, 24 + variables / 4, last_class});
    }

    struct Record {
        double mean = 0;
        uint64_t samples = 0, last_visit = 0;
    };
    struct SizeClass {
        std::array<Record, methods> records;
        uint64_t visits = 0;
        bool prefers(Method method) const {
            return records[method].samples && records[method].mean < records[by_branching].mean;
        }
    };

    const Tuning& tuning_;
    std::array<SizeClass, last_class + 1> classes_;
    uint64_t wasted_ = 0, well_spent_ = 0;
};

}  // namespace fptkc::search
