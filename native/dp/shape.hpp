// What is known of a table before it is computed: its columns, and an estimate of its rows.
#pragma once

#include <cmath>

#include "common/problem.hpp"

namespace fptkc::dp {

// Columns are named by numbers: a variable by itself, and constraint c by ~c.
struct Column {
    int32_t name;
    int32_t count = 0;  // how many of its pairs this table has read
    int64_t weight = 0;
    uint64_t seen = 0;
    double bits = 0;  // log2 of how many values it can take
};

// Log2 of the states that survive in a constraint's column.
inline double state_bits(const Problem& problem, const Column& column) {
    const Rule& rule = problem.rule(~column.name);
    const int64_t remaining = problem.total_weight(~column.name) - column.weight;
    if (!remaining && rule.kind != Kind::tally) return 0;
    int64_t low = 0, high = rule.top;
    if (rule.kind != Kind::opaque) high = std::min(high, column.weight);
    if (rule.kind == Kind::sum && !rule.ranges.empty()) {
        const Range first = rule.ranges[0];
        low = std::clamp((first.low ? first.low : first.high) - remaining, int64_t{0}, high);
    }
    return std::min<double>(column.count, high - low == 1 ? 1 : std::log2(high - low + 1));
}

struct Shape {
    std::vector<Column> columns;
    double bits = 0;       // the sum over the columns: a true bound on log2 of the rows
    double log_rows = 0;   // the estimate, which also expects checks to drop rows
    double removable = 0;  // how much of the latest growth those checks may remove
    int64_t forgotten = 0;

    void resize(Column& column, double to) {
        bits += to - column.bits;
        column.bits = to;
    }
    void grow(double by) {
        log_rows += by;
        removable = 0.95 * by;
    }
    void filter(double share_kept) {
        const double loss = std::min(removable, -std::log2(share_kept));
        removable -= loss;
        log_rows -= loss;
    }
    void merge_rows() { log_rows = std::clamp(log_rows, 0.0, std::max(bits, 0.0)); }

    double density() const { return bits > 0.5 ? std::min(1.0, log_rows / bits) : 1; }
    // Counts tend to take about half a bit for each variable below.
    double limbs() const { return 1 + forgotten / 128.0; }
    double bytes_per_row(int32_t lanes) const {
        return 8 * (2 + bits / 48 + limbs() * std::max(lanes, 1));
    }
};

}  // namespace fptkc::dp
