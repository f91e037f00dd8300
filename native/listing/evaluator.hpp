// Runs a program on blocks of 1,024 assignments. Each thread has an evaluator of its own.
//
// A block is left at the first stage that kills it, and so are all blocks that agree with it in the
// bits that were read. A stage redoes only the gates whose inputs changed since it last ran.
#pragma once

#include "common/accumulator.hpp"
#include "listing/program.hpp"

namespace fptkc::listing {

class Evaluator {
public:
    Evaluator(const Program& program, size_t unit, Guard& guard);
    static size_t bytes(const Program& program);

    // Visits the models of these blocks.
    void run(uint64_t start, uint64_t stop, Accumulator& accumulator);

    // For the average block: the work in a full run, the work if it is run alone, and its models.
    struct Forecast {
        double in_order, alone, models;
    };
    Forecast forecast(size_t block_bits, size_t samples);

private:
    static constexpr size_t words = (size_t{1} << lane_inputs) / 64;
    struct alignas(64) Block {
        std::array<uint64_t, words> bits;
    };

    template <class Unit>
    bool run_stage(size_t index, uint64_t block);
    template <class Unit>
    bool survives(uint64_t block);
    template <class Visit>
    void each_key(Visit&& visit);

    const Program& program_;
    size_t unit_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Block> slots_;
    std::vector<uint64_t> last_;  // by stage: the block on which it last ran
    uint64_t block_ = 0;
    size_t passed_ = 0;  // the stages that `block_` has passed
    Words key_;
};

}  // namespace fptkc::listing
