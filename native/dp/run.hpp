// Executes a schedule. A run can be paused and resumed, so that several plans can be compared.
#pragma once

#include "dp/apply.hpp"
#include "dp/beam.hpp"
#include "dp/convolve.hpp"
#include "dp/forecast.hpp"
#include "dp/partition.hpp"
#include "dp/tape.hpp"

namespace fptkc::dp {

constexpr size_t part_bytes = 96 << 10;  // with its successor and index, this stays in the cache
constexpr size_t most_parts = 2048, most_passes_on_parts = 48, small_operand = 32;

enum class Joins { cheapest, pairs, transforms };

class Run {
public:
    Run(const Schedule& schedule, Context context, Joins joins, int jobs)
        : schedule_(schedule),
          context_(std::move(context)),
          joins_(joins),
          jobs_(context_.algebra.structural() ? 1 : jobs),
          meter_{context_.guard},
          workspaces_(jobs_) {
        if (!schedule.complete) throw MemoryExceeded();
    }

    // From now on, which must be the start, every step goes on a tape. See there for the room.
    // Joins then pair rows, since the way back follows single pairs.
    void record(int64_t least_room, bool keeps_zeros) {
        assert(!done_);
        joins_ = Joins::pairs;
        context_.labels_all = true;
        context_.keeps_zeros = keeps_zeros;
        tape_.emplace(context_, workspaces_, least_room);
    }

    Tape& tape() { return tape_.value(); }

    // From now on every table is capped. The values must be wide floats.
    void cap(Beam beam) { beam_ = beam; }

    // Works until it is done, and says whether it is. It pauses between passes after `allowance`,
    // and gives up a pass, to be tried again, at `limit`. Both are in the meter's units.
    bool advance(double allowance, double limit) {
        const auto amount = static_cast<int64_t>(std::clamp(limit, 1.0, 1e18));
        const double target = meter_.work + allowance;
        meter_.limit = meter_.work + amount;
        while (done_ < operations_.size() && !empty_) {
            if (meter_.work >= target) return false;
            const Operation& next = operations_[done_];
            Table& table = tables_[next.table];
            if (next.code == Operation::start) {
                table.blocks = one_row(context_.algebra.one(), context_.guard);
                ++done_;
                continue;
            }
            const int64_t before = meter_.work;
            try {
                meter_.stored = meter_.kept = 0;
                step(table, amount);
            } catch (const Abandoned&) {
                meter_.work = meter_.limit;  // the same, however far each thread came
                wasted_ += meter_.limit - before;
                return false;
            }
        }
        return true;
    }

    // The result, by the state of the tally; zeros are left out.
    std::vector<std::pair<int64_t, Words>> result() const {
        std::vector<std::pair<int64_t, Words>> rows;
        if (empty_) return rows;
        assert(done_ == operations_.size() && passes_.empty());
        const Table& table = tables_.at(schedule_.result);
        const auto& columns = table.layout.columns;
        const Field tally = columns.empty() ? Field{} : columns.begin()->second;
        if (columns.size() > 1) throw std::logic_error("the last table still has columns");
        for (const Block& block : table.blocks) {
            for (size_t row = 0; row < block.rows; ++row) {
                rows.emplace_back(tally.get(block.key(row)),
                                  Words(block.value(row), block.value(row + 1)));
            }
        }
        return rows;
    }

    // The work still to do: the estimates, corrected by how the finished tables compared with them.
    double forecast() const {
        const double overrun = (work() - wasted_) / (1 + forecast_.work(operations_.first(done_)));
        return forecast_.work(operations_.subspan(done_)) * std::clamp(overrun, 1.0, 10.0);
    }

    double corrected_log_rows(double estimate) const { return forecast_.log_rows(estimate); }
    // Roughly what share is done.
    double progress() const {
        return (estimated_done_ / (schedule_.work + 1) +
                static_cast<double>(done_) / operations_.size()) /
               2;
    }

    double work() const { return static_cast<double>(meter_.work); }
    size_t largest_table() const { return largest_; }
    int transformed_joins() const { return transformed_joins_; }

private:
    void step(Table& table, int64_t allowance) {
        if (passes_.empty()) compile(table);
        if (has_repeats_) passes_[0].merges = true, passes_[0].touched_bits = 64;
        if (may_transform_ && try_transform(table)) return;
        const size_t row_bytes = 8 * (table.blocks[0].words + table.blocks[0].stride);
        if (count_rows(table.blocks) * row_bytes >= 2 * part_bytes && !beam_)
            return run_in_parts(table, allowance);
        run_whole(table);
    }

    bool is_barrier(const Operation& join) const {
        return joins_ == Joins::transforms ||
               count_rows(tables_.at(join.subject).blocks) > small_operand;
    }

    // Compiles the next pass when none is waiting, which is when a join can still choose its way.
    void compile(Table& table) {
        const Operation& first = operations_[done_];
        if (first.code == Operation::join && !context_.algebra.structural()) {
            Table& other = tables_.at(first.subject);
            if (count_rows(other.blocks) > count_rows(table.blocks)) std::swap(table, other);
            may_transform_ = joins_ != Joins::pairs && is_barrier(first);
        }
        auto barrier = [this](const Operation& join) { return is_barrier(join); };
        passes_.push_back(compile_pass(context_, operations_, done_, tables_, barrier));
    }

    bool try_transform(Table& table) {
        Pass& pass = passes_[0];
        const Operand& operand = *std::get<Probe>(pass.instructions[0]).operand;
        auto joined =
            convolve(table.blocks, operand, joins_ == Joins::transforms, primes_, context_, meter_);
        may_transform_ = false;
        if (!joined) return false;
        ++transformed_joins_;
        pass.growth_bits -=
            std::bit_width(operand.largest_group) + context_.algebra.bits(operand.rows);
        pass.other = nullptr;
        pass.instructions.erase(pass.instructions.begin());
        table.blocks.clear();
        table.blocks.push_back(std::move(*joined));
        return true;
    }

    void run_whole(Table& table) {
        // The tape holds one block, and a replay must give the rows in the same order.
        if (tape_) table.blocks = in_one_block(std::move(table.blocks));
        Blocks result;
        result.push_back(apply(passes_[0], table.blocks, context_, meter_, workspaces_[0]));
        if (beam_) beam_->cap(result[0]), context_.fusion = Beam::fusion;
        finish_passes(table, 1, std::move(result));
    }

    void run_in_parts(Table& table, int64_t allowance) {
        const size_t rows = count_rows(table.blocks), words = table.blocks[0].words;
        const size_t bytes = 8 * rows * (words + widest_stride(table.blocks));
        const size_t parts = std::clamp<size_t>(std::bit_ceil(bytes / part_bytes), 4, most_parts);
        const double wanted = std::clamp(parts / 2.0, 4.0, 256.0);
        const Sample sample(table.blocks, static_cast<size_t>(8 * wanted) + 64);

        // As many passes as leave enough bits untouched to cut by.
        const size_t most = std::clamp<size_t>(allowance / (64 * rows), 1, most_passes_on_parts);
        Words mask(words, ~uint64_t{0});
        size_t count = 0;
        bool repeats = false;
        for (; count < most; ++count) {
            if (count == passes_.size()) {
                const size_t next = passes_.back().end;
                if (next == operations_.size() ||
                    operations_[next].table != operations_[done_].table)
                    break;
                if (operations_[next].code == Operation::join && is_barrier(operations_[next]))
                    break;
                auto barrier = [this](const Operation& join) { return is_barrier(join); };
                passes_.push_back(compile_pass(context_, operations_, next, tables_, barrier));
            }
            Words narrower = mask;
            // Parts that are cut by a blur may come to share keys. A further pass must merge those,
            // and there is no way back through them.
            const size_t end = passes_[count].end;
            const bool is_followed = end < operations_.size() &&
                                     operations_[end].table == operations_[done_].table &&
                                     operations_[end].code != Operation::join;
            if (repeats && !is_followed) break;
            const Words& touched =
                is_followed && !tape_ ? passes_[count].named : passes_[count].touched;
            for (size_t w = 0; w < std::min(words, touched.size()); ++w) narrower[w] &= ~touched[w];
            if (sample.classes(narrower, passes_[0].blur) < (count ? wanted : 3)) break;
            mask = narrower;
            repeats |= touched != passes_[count].touched;
        }
        if (!count) return run_whole(table);
        table.blocks = partition(table.blocks, mask, parts, jobs_, meter_, passes_[0].blur);
        if (tape_) cuts_.push_back({mask, parts});
        Blocks result =
            apply_to_parts({passes_.data(), count}, table.blocks, context_, meter_, workspaces_);
        finish_passes(table, count, std::move(result), true);
        has_repeats_ = repeats;
    }

    void finish_passes(Table& table, size_t passes, Blocks blocks, bool in_parts = false) {
        assert(passes <= passes_.size() && passes_[0].end > done_);
        const double before = count_rows(table.blocks);
        const size_t rows = count_rows(blocks), end = passes_[passes - 1].end;
        if (tape_) {
            Step step;
            step.source = table.made_by;
            step.cuts = std::exchange(cuts_, {});
            step.in_parts = in_parts;
            std::move(passes_.begin(), passes_.begin() + passes, std::back_inserter(step.passes));
            table.made_by =
                tape_->append(std::move(step), std::move(table.blocks), meter_.work - wasted_);
        }
        table.blocks = std::move(blocks);
        has_repeats_ = false;
        passes_.erase(passes_.begin(), passes_.begin() + passes);
        for (; done_ < end; ++done_) estimated_done_ += operations_[done_].work();
        meter_.work += 500 * passes;
        context_.guard.tick(2000);
        if (rows > 1000 && !context_.algebra.structural() && !beam_) {
            // Where few rows merge, little is lost by merging less often. But a table that is
            // growing takes short passes, since one that has to be given up does not improve the
            // forecast.
            const double surplus = static_cast<double>(meter_.stored) / meter_.kept;
            const bool growing = std::pow(rows / before, 1.0 / passes) > 1.9;
            const int change = growing || surplus > 2.6 ? -1 : surplus < 2;
            context_.fusion = std::clamp(context_.fusion + change, 1, 5);
        }
        largest_ = std::max(largest_, rows);
        empty_ = !rows;
        forecast_.observe(operations_[end - 1].log_rows_after, rows, passes);
    }

    const Schedule& schedule_;
    const std::span<const Operation> operations_ = schedule_.operations;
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
    double estimated_done_ = 0;
};

}  // namespace fptkc::dp
