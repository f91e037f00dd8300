// The order in which a network is evaluated: in stages that each end with some checks.
#pragma once

#include <array>

#include "listing/translation.hpp"

namespace fptkc::listing {

struct Program {
    Program(const Translation& formula, Guard& guard);

    // Its result goes to the slot of its own index. An operand is twice a slot, plus the sign.
    struct Instruction {
        Gate::Kind kind;
        uint8_t level;
        uint32_t first, end;  // its operands; for an input, both are its number
    };

    // Its instructions fall in level. The last one gives the assignments that are still alive.
    struct Stage {
        uint32_t end;
        uint8_t level;
        std::array<uint32_t, 65> start;  // by the number of low bits that changed
    };

    std::vector<Instruction> instructions;
    Signals operands, key, columns;
    std::vector<Stage> stages;             // they fall in level too
    std::array<uint32_t, 65> first_stage;  // by the number of low bits that changed

private:
    std::vector<uint32_t> take_cone(const Network& network, const Signals& roots);
    void add_stage(const Network& network, std::vector<uint32_t> gates, const Signals& checks);
    Signal operand(Signal x) const { return 2 * slots_[x / 2] + x % 2; }

    std::vector<uint32_t> slots_;  // by gate
    std::vector<uint8_t> taken_;
};

}  // namespace fptkc::listing
