// Gates over numbered inputs, built so that little must be redone when only the low inputs change.
#pragma once

#include "common/problem.hpp"

namespace fptkc::listing {

// The first inputs run along the bits of a block. The others spell the block's number.
constexpr size_t lane_inputs = 10;

// Twice a gate's index, plus one if it is negated.
using Signal = uint32_t;
using Signals = std::vector<Signal>;
constexpr Signal never = 0, always = 1;

struct Gate {
    enum Kind : uint8_t { parity, conjunction, majority, input };
    static constexpr uint8_t steady = 63;

    Kind kind;
    uint8_t level;   // the lowest bit of the block's number that it depends on, or `steady`
    uint8_t degree;  // a bound on its degree as a polynomial in the inputs, if that is below 3
};

struct Term {
    int64_t weight;  // not negative
    Signal signal;
};

// Gate 0 is false, and gate i + 1 is input i. Each gate reads only earlier ones.
class Network {
public:
    Network(size_t inputs, Guard& guard);

    static Signal input(size_t i) { return 2 * (i + 1); }
    size_t size() const { return gates_.size(); }
    const Gate& gate(size_t index) const { return gates_[index]; }
    std::span<const Signal> operands(size_t index) const { return operands_[index]; }
    uint8_t level(Signal x) const { return gates_[x / 2].level; }

    Signal all(Signals operands);
    Signal any(Signals operands);
    Signal odd(Signals operands);
    // The bit of `rows` that the operands spell, of which there are at most 6.
    Signal table(const Signals& operands, uint64_t rows);
    // The binary digits of the sum, the lowest first. The weights must add up to less than 2^62.
    Signals sum(std::span<const Term> terms);
    // Whether the sum, modulo `modulus` unless that is 0, lies in one of the ranges.
    Signal within(std::span<const Term> terms, int64_t modulus, std::span<const Range> ranges);

    // Each gate's value in 64 assignments, given a word for each input.
    std::vector<uint64_t> simulate(std::span<const uint64_t> inputs) const;
    static uint64_t value(const std::vector<uint64_t>& values, Signal x) {
        return values[x / 2] ^ -uint64_t{x & 1};
    }

private:
    Signal add(Gate::Kind kind, std::span<const Signal> operands);
    Signal chain(Gate::Kind kind, Signals& operands);
    Signal at_least(const Signals& digits, int64_t bound);
    Signals add_columns(std::vector<Signals> columns);

    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Gate> gates_;
    Rows<Signal> operands_;
};

}  // namespace fptkc::listing
