// Writes the operations for one vertex or one join at a time, and records what is read.
#pragma once

#include "dp/schedule.hpp"
#include "dp/shape.hpp"

namespace fptkc::dp {

class Scheduler {
public:
    Scheduler(Schedule& schedule, Arithmetic arithmetic, Guard& guard);

    // The other operations work on the selected table. A new table is selected.
    int32_t start();
    void select(int32_t table);
    const Shape& shape(int32_t table) const { return shapes_[table]; }

    void eliminate_variable(int32_t variable);
    void eliminate_constraint(int32_t constraint);
    void join(int32_t other);

    // Log2 of the pairs of rows that joining with `other` is expected to visit.
    double log_pairs(int32_t other);

    bool is_too_long() const { return schedule_.operations.size() > 4 * usual_operations_; }

private:
    Column* find(int32_t name);
    Column& add(Column column);
    void remove(int32_t name);
    Operation& emit(Operation::Code code, int32_t subject, double work_per_row);

    void introduce(int32_t variable);
    void open(int32_t constraint);
    void step(Column& column, int32_t position);
    void describe(Operation& operation, Column& column);
    void read(int32_t constraint, int32_t position);
    void close_if_done(int32_t constraint);
    void use(int32_t variable);
    void forget_finished();
    void check_those_on(int32_t variable, const std::vector<int32_t>* with = nullptr);
    void check(int32_t constraint);

    Schedule& schedule_;
    const Problem& problem_;
    const Arithmetic arithmetic_;
    Guard& guard_;
    const size_t usual_operations_;  // beyond this many operations, optional checks are left out

    std::vector<Shape> shapes_;
    int32_t table_ = -1;
    std::vector<int32_t> place_;  // by column name: its index in the selected table, or -1
    std::vector<bool> is_read_, is_touched_, is_combined_;
    std::vector<size_t> checked_at_;
    size_t round_ = 0;
    std::vector<int32_t> finished_;
};

}  // namespace fptkc::dp
