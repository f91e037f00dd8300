// From an elimination forest of the incidence graph to a straight program of table operations.
//
// Each pair of a constraint and one of its variables is read exactly once, when the first of the
// two is eliminated. A table has a column for each variable and constraint of which it has read
// some pairs but not all, and loses the column the moment it has read them all. So every forest
// gives the right count, and a good one gives small tables.
#pragma once

#include <cmath>
#include <memory>

#include "common/problem.hpp"
#include "dp/frontier.hpp"

namespace fptkc::dp {

struct Operation {
    enum Code : uint8_t {
        start,      // a new table: one row, no columns
        introduce,  // a variable, with both values
        forget,     // a variable: add the two halves
        open,       // a constraint, in its start state
        read,       // step a constraint by the variable at `position` (-1 for an empty body)
        close,      // drop a constraint that the last read or combine has decided
        check,      // keep the rows that satisfy a clause whose variables are all columns
        join,       // pair the rows with those of the table `subject`, which is used up
        combine,    // after a join: merge the two sides' states of a constraint
    };

    Code code;
    int32_t table, subject, position = -1;
    bool awaits_guard = false;    // The guard is no column yet, so no state is dead.
    bool merges_decided = false;  // A sum that is decided as the sum 0 would be becomes 0.
    int32_t unread = 0;           // the constraint's literals that are still to come afterwards,
    int64_t remaining = 0;        // their weight,
    uint64_t seen = 0;            // and which of the first 64 positions have been read
    float log_rows = 0;           // the estimated rows that pass through, and the work for each
    float work_per_row = 0;
    float log_rows_after = 0;              // once equal rows have merged
    const Frontier::Step* step = nullptr;  // for a native constraint on a graph

    double work() const { return std::exp2(std::min<double>(log_rows, 900)) * work_per_row; }

    // The state to keep after a read or a combine, or `Rule::dead`.
    int64_t settle(const Rule& rule, int64_t sum, bool guard_is_true) const {
        const int64_t state = awaits_guard ? rule.outlook(sum, remaining).state
                                           : rule.settle(sum, remaining, guard_is_true);
        if (!merges_decided || state <= 0) return state;
        const Outlook own = rule.outlook(state, remaining), zero = rule.outlook(0, remaining);
        return (own.can_hold || zero.can_hold) && (own.can_fail || zero.can_fail) ? state : 0;
    }
};

struct Schedule {
    std::shared_ptr<const Problem> problem;
    std::vector<Operation> operations;
    int32_t tables = 0, result = 0;
    std::unordered_map<int32_t, std::shared_ptr<Frontier>> frontiers;  // by constraint

    bool complete = true;  // false if it was abandoned as absurdly wide
    int32_t width = 0;     // the most columns held at once, less one
    int32_t joins = 0;
    bool by_digits = false;
    std::vector<int32_t> peak;  // the columns of the largest table: variables, and ~constraints
    double log_rows = 0, work = 0, bytes = 0;  // estimates; work is in rough steps
};

// What the estimates should expect of the values.
struct Arithmetic {
    bool transforms = false;  // joins may use them
    int32_t lanes = 0;        // each value is a polynomial of so many coefficients
    // The forest is one chain that reads binary numbers from their highest digits down. Its tables
    // are far smaller than their columns allow, and a reified sum is read before its guard.
    bool by_digits = false;
};

// Vertex v - 1 is variable v, and vertex `variables + c` is constraint c. `parent` maps each vertex
// to its parent or to -1; `order` lists the vertices, children before parents.
Schedule make_schedule(std::shared_ptr<const Problem> problem, std::span<const int32_t> order,
                       std::span<const int32_t> parent, Arithmetic arithmetic, Guard& guard,
                       const std::vector<Graph>& graphs = {});

}  // namespace fptkc::dp
