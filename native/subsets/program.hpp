// A schedule of the tables, cut into the passes of a projected count.
//
// A *state* gives each column of a table a value. A *row* is the set of states that the hidden
// variables can reach under one assignment to the shown variables; see Capelli and Mengel,
// "Tractable QBF by Knowledge Compilation". The states of a row agree on the shown columns.
#pragma once

#include <map>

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
inline int direction(const Problem& problem, int32_t constraint) {
    const Rule& rule = problem.rule(constraint);
    if (rule.kind == Kind::clause) return 1;
    if (rule.kind != Kind::sum || rule.reified || rule.ranges.size() != 1) return 0;
    return rule.ranges[0].high >= problem.total_weight(constraint) ? 1 : -!rule.ranges[0].low;
}

constexpr double work_unit = 64, work_per_pass = 3000;

using dp::Operation;

constexpr int most_introduced = 3;  // Each doubles the states before any merge.

struct Column {
    int bits, hidden_reads = 0;
};

// Columns are named as in the schedule: a variable by itself, and constraint c by ~c.
struct Shape {
    std::map<int32_t, Column> columns;
    double log_repeats = 0;  // an estimate of log2 of the rows that a state is in
};

class PassWriter {
public:
    PassWriter(const Problem& problem, const std::vector<bool>& shown, std::span<Shape> shapes,
               int32_t table)
        : problem_(problem), shown_(shown), shapes_(shapes), shape_(shapes[table]), pass_{table} {}

    // A pass ends where its table is small: after variables are forgotten.
    bool takes(const Operation& operation) const {
        if (operation.table != pass_.table) return false;
        if (operation.code == Operation::join) return false;
        if (operation.code == Operation::forget) {
            return !(pass_.forgotten && shown_[operation.subject]);
        }
        if (operation.code != Operation::introduce) return true;
        return !has_forgotten_ && pass_.other < 0 && introduced_ < most_introduced &&
               !(pass_.introduced && shown_[operation.subject]);
    }

    void add(const Operation& operation) {
        const int32_t subject = operation.subject;
        log_states_ = std::max<double>(log_states_, operation.log_rows);
        log_states_after_ = operation.log_rows_after;
        if (operation.code == Operation::start) return;
        if (operation.code == Operation::join) return join(subject);
        pass_.operations = {&operation - pass_.operations.size(), &operation + 1};
        steps_ += operation.code != Operation::open && operation.code != Operation::close;
        if (operation.code == Operation::introduce) {
            ++introduced_;
            if (shown_[subject]) pass_.introduced = subject;
            shape_.columns[subject] = {1, !shown_[subject]};
        } else if (operation.code == Operation::forget) {
            has_forgotten_ = true;
            if (shown_[subject]) pass_.forgotten = subject;
            shape_.columns.erase(subject);
        } else if (operation.step) {
            const dp::Link* link = operation.step->link;
            for (const auto& [name, largest] : operation.step->frontier->columns)
                follow(operation, name, largest, link ? (*link)[4] : 0);
        } else {
            const Rule& rule = problem_.rule(subject);
            const int32_t at = operation.position;
            follow(operation, ~subject, rule.kind == Kind::opaque ? INT32_MAX : rule.top,
                   at < 0 ? 0 : std::abs(problem_.literals(subject)[at]));
        }
    }

    Pass finish() {
        double hidden_bits = 0;
        for (const auto& [name, column] : shape_.columns) {
            hidden_bits += std::min(column.hidden_reads, column.bits);
            const bool is_hidden_state = name < 0 && column.hidden_reads;
            if (is_hidden_state && direction(problem_, ~name % problem_.constraints()))
                pass_.ordered.push_back(~name);
        }
        // Rows could be doubly exponential in the hidden bits. They are seldom more than singly so.
        const double per_state = 1 + steps_ / 16.0;
        pass_.log_work = log_states_ + std::log2(per_state + std::exp2(shape_.log_repeats) / 4);
        shape_.log_repeats = std::min(
            {shape_.log_repeats + (pass_.forgotten != 0), hidden_bits, log_states_after_, 400.0});
        return std::move(pass_);
    }

private:
    // For one column of a constraint, and the variable that the operation reads, if any.
    void follow(const Operation& operation, int32_t name, uint64_t largest, int32_t variable) {
        if (operation.code == Operation::open)
            shape_.columns[name] = {int(std::bit_width(largest))};
        if (operation.code == Operation::close) shape_.columns.erase(name);
        if (variable) shape_.columns.at(name).hidden_reads += !shown_[variable];
    }

    void join(int32_t other) {
        const Shape theirs = std::exchange(shapes_[other], {});
        pass_.other = other;
        shape_.log_repeats += theirs.log_repeats;
        for (const auto& [name, column] : theirs.columns) {
            const auto [ours, is_new] = shape_.columns.try_emplace(name, column);
            if (!is_new && name < 0) ours->second.hidden_reads += column.hidden_reads;
        }
    }

    const Problem& problem_;
    const std::vector<bool>& shown_;
    std::span<Shape> shapes_;
    Shape& shape_;
    Pass pass_;
    int introduced_ = 0, steps_ = 0;
    bool has_forgotten_ = false;
    double log_states_ = 0, log_states_after_ = 0;
};

struct Program {
    // A schedule that is estimated above `most` gets no passes.
    Program(std::shared_ptr<const dp::Schedule> given, std::span<const int32_t> show, double most,
            Guard& guard)
        : schedule(std::move(given)), shown(schedule->problem->variables() + size_t{1}) {
        const auto& operations = schedule->operations;
        if (!schedule->complete || schedule->work > most) {
            work = INFINITY;
            return;
        }
        for (const int32_t variable : show) shown.at(variable) = true;
        guard.claim(schedule->tables * 2 * sizeof(Shape));
        std::vector<Shape> shapes(schedule->tables);
        for (auto next = operations.begin(); next != operations.end();) {
            PassWriter writer(*schedule->problem, shown, shapes, next->table);
            do writer.add(*next++);
            while (next != operations.end() && writer.takes(*next));
            const Pass& pass = passes.emplace_back(writer.finish());
            if (schedule->by_digits) shapes[pass.table].log_repeats = 0;  // Its guess covers them.
            guard.tick(100 * (pass.operations.size() + shapes[pass.table].columns.size()));
            guard.claim(2 * sizeof(Pass) + 8 * pass.ordered.size());
            const double size = work_unit * std::exp2(std::min(pass.log_work, 900.0));
            work += work_per_pass + size;
            bytes = std::max(bytes, size / 2);
        }
        if (work > most) passes.clear(), work = INFINITY;
    }

    const std::shared_ptr<const dp::Schedule> schedule;
    std::vector<bool> shown;  // by variable
    std::vector<Pass> passes;
    double work = 0, bytes = 0;  // estimates; the work is infinite if there are no passes
};

}  // namespace fptkc::subsets
