// Counts a formula's models by trying all assignments to its support.
#pragma once

#include <cmath>
#include <deque>

#include "common/parallel.hpp"
#include "common/vector_unit.hpp"
#include "listing/evaluator.hpp"

namespace fptkc::listing {

class Lister {
public:
    Lister(const Translation& formula, size_t unit, Guard& guard)
        : inputs(formula.inputs),
          digits(formula.digits),
          unit_(unit),
          block_bits_(std::max(inputs.size(), lane_inputs) - lane_inputs),
          program_(formula, guard) {
        if (unit >= vector_units().size()) throw std::invalid_argument("no such vector unit here");
        const size_t tried = std::min<uint64_t>(samples, uint64_t{1} << block_bits_);
        const auto block = Evaluator(program_, unit, guard).forecast(block_bits_, tried);
        const double worst_block =
            program_.operands.size() + ((program_.key.size() + program_.columns.size()) << 6);
        while (task_bits_ && std::ldexp(worst_block, task_bits_) > most_work_of_task) --task_bits_;
        const double starting = std::ldexp(50 + block.alone, -static_cast<int>(task_bits_));
        work = std::ldexp(block.in_order + starting, block_bits_) + block.alone;
        models = std::ldexp(block.models, block_bits_);
    }

    // Visits the models among the assignments from start * 2^bits up to stop * 2^bits, in which
    // input i has bit i. `bits` is at least `lane_inputs`, or else the number of inputs.
    void visit(uint64_t start, uint64_t stop, size_t bits, Accumulators& found,
               Guard& guard) const {
        if (bits > inputs.size() || bits < std::min(lane_inputs, inputs.size()) || start > stop ||
            stop > uint64_t{1} << (inputs.size() - bits)) {
            throw std::invalid_argument("no such range of assignments");
        }
        const size_t piece_bits = std::max(bits, lane_inputs) - lane_inputs;
        const size_t task_bits = std::min(piece_bits, task_bits_);
        const uint64_t tasks = (stop - start) << (piece_bits - task_bits);
        std::deque<Evaluator> evaluators;
        do {
            evaluators.emplace_back(program_, unit_, guard);
        } while (evaluators.size() < std::min<uint64_t>(found.size(), tasks) &&
                 guard.bytes_left() > static_cast<int64_t>(2 * bytes()));
        std::atomic<bool> stopped = false;
        parallel_for(evaluators.size(), tasks, guard, stopped, [&](uint64_t task, int worker) {
            const uint64_t first = (start << piece_bits) + (task << task_bits);
            evaluators[worker].run(first, first + (uint64_t{1} << task_bits), found[worker]);
        });
    }

    std::vector<int32_t> inputs, digits;  // as in the translation
    double work = 0, models = 0;          // forecasts for all assignments
    size_t bytes() const { return Evaluator::bytes(program_); }

private:
    static constexpr size_t samples = 32;
    // A task is small enough that the limits hold even where the forecast is far too low.
    static constexpr double most_work_of_task = 1e8;

    size_t unit_, block_bits_, task_bits_ = 17;
    Program program_;
};

}  // namespace fptkc::listing
