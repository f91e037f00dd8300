// Gates over numbered inputs, built so that little must be redone when only the low inputs change.
#pragma once

#include <queue>

#include "common/bits.hpp"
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
    uint8_t level;  // the lowest bit of the block's number that it depends on, or `steady`
};

struct Term {
    int64_t weight;  // not negative
    Signal signal;
};

// Gate 0 is false, and gate i + 1 is input i. Each gate reads only earlier ones.
class Network {
public:
    Network(size_t inputs, Guard& guard) : guard_(guard), memory_(guard) {
        add(Gate::parity, {});
        for (size_t i = 0; i < std::max(inputs, lane_inputs); ++i) {
            add(Gate::input, {});
            if (i >= lane_inputs) gates_.back().level = i - lane_inputs;
        }
    }

    static Signal input(size_t i) { return 2 * (i + 1); }
    size_t size() const { return gates_.size(); }
    const Gate& gate(size_t index) const { return gates_[index]; }
    std::span<const Signal> operands(size_t index) const { return operands_[index]; }
    uint8_t level(Signal x) const { return gates_[x / 2].level; }

    Signal all(Signals operands) {
        std::erase(operands, always);
        if (std::ranges::count(operands, never)) return never;
        return operands.empty() ? always : chain(Gate::conjunction, operands);
    }

    Signal any(Signals operands) {
        for (Signal& x : operands) x ^= 1;
        return all(std::move(operands)) ^ 1;
    }

    Signal odd(Signals operands) {
        Signal sign = 0;
        for (Signal& x : operands) sign ^= x & 1, x &= ~Signal{1};
        std::erase(operands, never);
        return operands.empty() ? sign : chain(Gate::parity, operands) ^ sign;
    }

    // The bit of `rows` that the operands spell, of which there are at most 6.
    // By its algebraic normal form.
    Signal table(const Signals& operands, uint64_t rows) {
        for (size_t i = 0; i < 6; ++i) rows ^= rows << (1 << i) & rows_with_bit[i];
        Signals monomials;
        each_bit(rows, [&](size_t monomial) {
            if (monomial >> operands.size()) return;
            Signals factors;
            each_bit(monomial, [&](size_t i) { factors.push_back(operands[i]); });
            monomials.push_back(all(factors));
        });
        return odd(monomials);
    }

    // The binary digits of the sum, the lowest first. The weights must add up to less than 2^62.
    Signals sum(std::span<const Term> terms) {
        int64_t total = 0;
        for (const Term& term : terms) total += term.weight;
        std::vector<Signals> columns(std::bit_width<uint64_t>(total));
        for (const Term& term : terms) {
            each_bit(term.weight, [&](size_t i) { columns[i].push_back(term.signal); });
        }
        return add_columns(std::move(columns));
    }

    // Whether the sum, modulo `modulus` unless that is 0, lies in one of the ranges.
    Signal within(std::span<const Term> terms, int64_t modulus, std::span<const Range> ranges) {
        Signals digits = sum(terms);
        if (const uint64_t m = modulus; std::has_single_bit(m)) {
            digits.resize(std::min<size_t>(digits.size(), std::countr_zero(m)));
        } else if (m) {  // Long division: each step takes off a multiple of the modulus where it
                         // fits.
            for (int shift = std::ssize(digits) - std::bit_width(m); shift >= 0; --shift) {
                const Signal fits = at_least(digits, m << shift);
                std::vector<Signals> columns;
                for (const Signal digit : digits) {
                    columns.push_back({digit, -(m << shift) >> columns.size() & 1 ? fits : never});
                }
                digits = add_columns(std::move(columns));
                digits.resize(std::bit_width(m << shift));
            }
        }
        Signals cases;
        for (const auto [low, high] : ranges) {
            if (low != high) {
                cases.push_back(all({at_least(digits, low), at_least(digits, high + 1) ^ 1}));
            } else if (!(low >> digits.size())) {
                Signals equal = digits;
                for (size_t i = 0; i < equal.size(); ++i) equal[i] ^= ~low >> i & 1;
                cases.push_back(all(equal));
            }
        }
        return any(cases);
    }

private:
    Signal add(Gate::Kind kind, std::span<const Signal> operands) {
        if (operands_.items.size() + size() > 1 << 28) throw MemoryExceeded();
        memory_.add(96 + 16 * operands.size());  // This also stands for the passes over the gates.
        guard_.tick(100);
        Gate gate{kind, Gate::steady};
        for (const Signal x : operands) {
            gate.level = std::min(gate.level, level(x));
            operands_.items.push_back(x);
        }
        operands_.end_row();
        gates_.push_back(gate);
        return 2 * (size() - 1);
    }

    // The operands that change seldom get a gate of their own, which the next level reads.
    Signal chain(Gate::Kind kind, Signals& operands) {
        std::ranges::stable_sort(operands, std::greater{}, [&](Signal x) { return level(x); });
        Signals group;
        for (const Signal x : operands) {
            if (group.size() > 2 && level(x) != level(group.back())) group = {add(kind, group)};
            group.push_back(x);
        }
        return group.size() == 1 ? group[0] : add(kind, group);
    }

    Signal at_least(const Signals& digits, int64_t bound) {
        if (bound <= 0) return always;
        if (bound >> digits.size()) return never;
        Signal holds = always;
        for (size_t i = 0; i < digits.size(); ++i) {
            holds = bound >> i & 1 ? all({digits[i], holds}) : any({digits[i], holds});
        }
        return holds;
    }

    // Full adders take the bits that change least often first. The last column's carries are
    // dropped.
    Signals add_columns(std::vector<Signals> columns) {
        Signals digits;
        for (size_t i = 0; i < columns.size(); ++i) {
            std::priority_queue<std::pair<uint8_t, Signal>>
                pending;  // the oldest first within a level
            auto push = [&](Signal x) {
                if (x != never) pending.emplace(level(x), ~x);
            };
            for (const Signal x : columns[i]) push(x);
            while (pending.size() > 1) {
                Signals bits;
                for (; bits.size() < 3 && !pending.empty(); pending.pop()) {
                    bits.push_back(~pending.top().second);
                }
                push(odd(bits));
                if (i + 1 == columns.size()) continue;
                columns[i + 1].push_back(bits.size() == 3 ? add(Gate::majority, bits) : all(bits));
            }
            digits.push_back(pending.empty() ? never : ~pending.top().second);
        }
        return digits;
    }

    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Gate> gates_;
    Rows<Signal> operands_;
};

}  // namespace fptkc::listing
