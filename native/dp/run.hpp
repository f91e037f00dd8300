// Executes a schedule. A run can be paused and resumed, so that several plans can be compared.
#pragma once

#include "dp/apply.hpp"
#include "dp/beam.hpp"
#include "dp/forecast.hpp"
#include "dp/primes.hpp"
#include "dp/tape.hpp"

namespace fptkc::dp {

enum class Joins { cheapest, pairs, transforms };

class Run {
public:
    Run(const Schedule& schedule, Context context, Joins joins, int jobs);

    // From now on, which must be the start, every step goes on a tape. See there for the room.
    // Joins then pair rows, since the way back follows single pairs.
    void record(int64_t least_room, bool keeps_zeros);
    Tape& tape() { return tape_.value(); }

    // From now on every table is capped. The values must be wide floats.
    void cap(Beam beam) { beam_ = beam; }

    // Works until it is done, and says whether it is. It pauses between passes after `allowance`,
    // and gives up a pass, to be tried again, at `limit`. Both are in the meter's units.
    bool advance(double allowance, double limit);

    // The result, by the state of the tally; zeros are left out.
    std::vector<std::pair<int64_t, Words>> result() const;

    // The work still to do: the estimates, corrected by how the finished tables compared with them.
    double forecast() const;
    double corrected_log_rows(double estimate) const { return forecast_.log_rows(estimate); }
    // Roughly what share is done.
    double progress() const;
    double work() const { return static_cast<double>(meter_.work); }
    size_t largest_table() const { return largest_; }
    int transformed_joins() const { return transformed_joins_; }

private:
    void step(Table& table, int64_t allowance);
    bool is_barrier(const Operation& join) const;
    void compile(Table& table);
    bool try_transform(Table& table);
    void run_whole(Table& table);
    void run_in_parts(Table& table, int64_t allowance);
    void finish_passes(Table& table, size_t passes, Blocks blocks, bool in_parts = false);

    std::span<const Operation> operations_;
    const int32_t result_;
    Context context_;
    Joins joins_;
    Primes primes_;  // of the transforms
    const int jobs_;
    Meter meter_;
    std::vector<Workspace> workspaces_;
    std::unordered_map<int32_t, Table> tables_;
    std::vector<Pass> passes_;    // compiled and not yet run, all for one table
    bool may_transform_ = false;  // the first pass opens with a join whose way is not yet chosen
    size_t done_ = 0, largest_ = 1;
    int transformed_joins_ = 0;
    bool empty_ = false;
    bool has_repeats_ = false;  // the current table's blocks may share keys
    int64_t wasted_ = 0;        // on passes that were given up
    Forecast forecast_;
    std::optional<Tape> tape_;
    std::optional<Beam> beam_;
    std::vector<Cut> cuts_;  // since the last step
    double estimated_done_ = 0, estimated_ = 0;
};

}  // namespace fptkc::dp
