// A schedule of the tables, cut into the passes of a projected count.
//
// A *state* gives each column of a table a value. A *row* is the set of states that the hidden
// variables can reach under one assignment to the shown variables; see Capelli and Mengel,
// "Tractable QBF by Knowledge Compilation". The states of a row agree on the shown columns.
#pragma once

#include "dp/schedule.hpp"

namespace fptkc::subsets {

// Operations on one table, after any join with the `other`. At most one shown variable is
// introduced, so a row has at most two successors, and at most one is forgotten.
struct Pass {
    int32_t table, other = -1;
    std::span<const dp::Operation> operations{};
    int32_t introduced = 0, forgotten = 0;  // the shown variables, if any
    std::vector<int32_t> ordered{};  // the open constraints with a `direction` and hidden reads
    double log_work = 0;             // an estimate, in units of `work_unit`
};

// 1 if a larger state is never worse for the constraint, -1 if a smaller one, and otherwise 0.
int direction(const Problem& problem, int32_t constraint);

constexpr double work_unit = 64, work_per_pass = 3000;

struct Program {
    // A schedule that is estimated above `most` gets no passes.
    Program(std::shared_ptr<const dp::Schedule> schedule, std::span<const int32_t> show,
            double most, Guard& guard);

    const std::shared_ptr<const dp::Schedule> schedule;
    std::vector<bool> shown;  // by variable
    std::vector<Pass> passes;
    double work = 0, bytes = 0;  // estimates; the work is infinite if there are no passes
};

}  // namespace fptkc::subsets
