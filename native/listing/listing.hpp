// Counts a formula's models by trying all assignments to its support.
#pragma once

#include "listing/evaluator.hpp"
#include "listing/sieve.hpp"

namespace fptkc::listing {

class Lister {
public:
    Lister(const Translation& formula, size_t unit, Guard& guard);

    // The models among the assignments from start * 2^bits up to stop * 2^bits, in which input i
    // has bit i. `bits` is at least `lane_inputs`, or else the number of inputs.
    Counts count(uint64_t start, uint64_t stop, size_t bits, int jobs, Guard& guard) const;

    std::vector<int32_t> inputs, digits;  // as in the translation
    double work = 0, models = 0;          // forecasts for all assignments
    size_t linear_inputs() const { return sieve_ ? sieve_->kept() : 0; }
    size_t bytes() const { return Evaluator::bytes(program_); }

private:
    size_t unit_, block_bits_, task_bits_;
    Program program_;
    std::optional<Sieve> sieve_;
};

}  // namespace fptkc::listing
