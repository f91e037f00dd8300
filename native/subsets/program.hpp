// A schedule of the tables, cut into the passes of a projected count.
//
// A *state* gives each column of a table a value. A *row* is the set of states that the hidden
// variables can reach under one assignment to the shown variables; see Capelli and Mengel,
// "Tractable QBF by Knowledge Compilation". The states of a row agree on the shown columns.
#pragma once

#include <optional>

#include "dp/connectivity.hpp"
#include "dp/layout.hpp"
#include "dp/schedule.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::subsets {

using dp::Field;

struct Step {
    const dp::Operation* operation;
    bool shown = false;           // of the variable that is introduced or forgotten
    Field field{};                // that variable, or the state of a constraint
    Field input{}, guard{};       // what a constraint reads
    std::vector<Field> clause{};  // the variables of a clause that is checked
    std::optional<dp::GraphFilter> graph{};
};

// Operations on one table, of which at most the first is a join. At most one shown variable is
// introduced, so a row has at most two successors, and at most one is forgotten.
struct Pass {
    int32_t table, other = -1;
    std::vector<Step> steps{};
    int32_t forgotten = 0;             // the shown variable, if any
    size_t words = 1, kept_words = 1;  // of a state during the pass, and after it

    std::vector<std::pair<Field, Field>> moves{};  // the other table's columns, and where they go
    Words matched{}, matched_shown{};              // the variables that both tables have

    // Of two states that differ only in `ordered` columns, the one that is nowhere lower, once the
    // `falling` bits are inverted, has every future of the other. Those of several bits are `wide`.
    Words ordered{}, falling{};
    std::vector<Field> wide{};

    double log_work = 0;  // an estimate, in units of `work_unit`
};

constexpr double work_unit = 64, work_per_pass = 3000;

struct Program {
    // `shown` is indexed by variable. A schedule that is estimated above `most` gets no passes.
    Program(dp::Schedule schedule, const std::vector<bool>& shown, double most, Guard& guard);
    Program(const Program&) = delete;  // The steps point into the schedule.

    const dp::Schedule schedule;
    std::vector<Pass> passes;
    double work = 0, bytes = 0;  // estimates; the work is infinite if there are no passes
};

}  // namespace fptkc::subsets
