// The order in which a network is evaluated: in stages that each end with some checks.
#pragma once

#include <array>

#include "listing/translation.hpp"

namespace fptkc::listing {

// Testing whether a block is dead costs about as much as this many operands.
constexpr size_t least_operands_of_stage = 24;

// The checks that change least often come first, and among equals the cheapest. The cost is counted
// as if no gate were shared.
inline Signals ordered_checks(const Translation& formula) {
    const Network& network = formula.network;
    std::vector<double> cost(network.size(), 1);
    for (size_t g = 0; g < network.size(); ++g) {
        for (const Signal x : network.operands(g)) {
            cost[g] += network.level(x) == network.gate(g).level ? cost[x / 2] : 1;
        }
        cost[g] = std::min<double>(cost[g], network.size());
    }
    Signals checks = formula.checks;
    std::ranges::sort(checks, std::greater{},
                      [&](Signal x) { return std::tuple(network.level(x), -cost[x / 2], x); });
    return checks;
}

struct Program {
    Program(const Translation& formula, Guard& guard)
        : slots_(formula.network.size()), taken_(slots_.size()) {
        const Network& network = formula.network;
        const Signals checks = ordered_checks(formula);
        for (size_t next = 0; next < checks.size();) {
            std::vector<uint32_t> gates;
            Signals group;
            size_t size = 0;
            do {
                group.push_back(checks[next++]);
                for (const uint32_t g : take_cone(network, {group.back()})) {
                    gates.push_back(g);
                    size += network.operands(g).size();
                }
            } while (++size < least_operands_of_stage && next < checks.size() &&
                     network.level(checks[next]) == network.level(group[0]));
            add_stage(network, std::move(gates), group);
            guard.tick(20 * size);
        }
        Signals wanted = formula.key;
        wanted.insert(wanted.end(), formula.columns.begin(), formula.columns.end());
        add_stage(network, take_cone(network, wanted), {});
        for (const Signal x : formula.key) key.push_back(operand(x));
        for (const Signal x : formula.columns) columns.push_back(operand(x));
        for (size_t width = 0; width < first_stage.size(); ++width) {
            auto is_unchanged = [&](const Stage& stage) { return stage.level >= width; };
            first_stage[width] =
                std::ranges::partition_point(stages, is_unchanged) - stages.begin();
        }
    }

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
    // The gates below the roots that no earlier stage has.
    std::vector<uint32_t> take_cone(const Network& network, const Signals& roots) {
        std::vector<uint32_t> gates;
        auto take = [&](Signal x) {
            if (!std::exchange(taken_[x / 2], true)) gates.push_back(x / 2);
        };
        for (const Signal x : roots) take(x);
        for (size_t i = 0; i < gates.size(); ++i) {
            for (const Signal x : network.operands(gates[i])) take(x);
        }
        return gates;
    }

    void add_stage(const Network& network, std::vector<uint32_t> gates, const Signals& checks) {
        std::ranges::sort(gates, {},
                          [&](uint32_t g) { return std::pair(-network.gate(g).level, g); });
        const uint32_t begin = instructions.size();
        uint8_t level = stages.empty() ? Gate::steady : stages.back().level;
        auto emit = [&](Gate::Kind kind, uint8_t own_level, std::span<const Signal> reads) {
            const uint32_t first = operands.size();
            for (const Signal x : reads) operands.push_back(operand(x));
            instructions.push_back(
                {kind, own_level, first, static_cast<uint32_t>(operands.size())});
        };
        for (const uint32_t g : gates) {
            const Gate& gate = network.gate(g);
            slots_[g] = instructions.size();
            emit(gate.kind, gate.level, network.operands(g));
            if (gate.kind == Gate::input)
                instructions.back().first = instructions.back().end = g - 1;
            level = std::min(level, gate.level);
        }
        for (const Signal x : checks) level = std::min(level, network.level(x));
        emit(Gate::conjunction, level, checks);
        if (!stages.empty()) operands.push_back(2 * (begin - 1)), ++instructions.back().end;
        Stage stage{static_cast<uint32_t>(instructions.size()), level, {}};
        for (uint32_t width = 0, at = stage.end; width < stage.start.size(); ++width) {
            while (at > begin && instructions[at - 1].level < width) --at;
            stage.start[width] = at;
        }
        stages.push_back(stage);
    }

    Signal operand(Signal x) const { return 2 * slots_[x / 2] + x % 2; }

    std::vector<uint32_t> slots_;  // by gate
    std::vector<uint8_t> taken_;
};

}  // namespace fptkc::listing
