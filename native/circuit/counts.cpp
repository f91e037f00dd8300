#include "circuit/counts.hpp"

#include <utility>

namespace fptkc::circuit {

CountingGraph::CountingGraph(GatesView gates, int32_t variables, const Weights<Integer>& weights,
                             Guard& guard)
    : gates_(gates) {
    MemoryClaim memory(guard, 8 * (int64_t(variables) + gates.size()) + 4 * gates.children.size());
    values_ = evaluate(gates, weights, false, memory, guard);
    leaves_.assign(2 * size_t(variables), -1);
    parents_ = Rows<Gate>::grouped(gates.size(), [&](auto emit) {
        for (Gate gate = 0; gate < gates.size(); ++gate, guard.tick(5)) {
            for (Gate input : gates.inputs(gate)) emit(input, gate);
        }
    });
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        if (gates.labels[gate]) leaves_[literal_index(gates.labels[gate])] = gate;
    }
}

Integer CountingGraph::count_without(std::span<const int32_t> literals, Guard& guard) const {
    MemoryClaim memory(guard, gates_.size() * sizeof(Gate));
    std::vector<uint64_t> stale(gates_.size() / 64 + 1);
    std::vector<Gate> slots(gates_.size());  // Into `changed`; 0 for a gate that kept its value.
    std::vector<Integer> changed(2);
    constexpr Gate zero_slot = 1;
    auto change = [&](Gate gate, Gate slot) {
        slots[gate] = slot;
        for (Gate parent : parents_[gate]) stale[parent / 64] |= uint64_t(1) << parent % 64;
    };
    auto value_of = [&](Gate gate) -> const Integer& {
        return slots[gate] ? changed[slots[gate]] : values_[gate];
    };
    for (int32_t literal : literals) {
        if (const Gate leaf = leaves_.at(literal_index(literal)); leaf >= 0) {
            change(leaf, zero_slot);
        }
    }
    for (size_t word = 0; word < stale.size(); ++word) {
        for (; stale[word]; stale[word] &= stale[word] - 1) {
            const Gate gate = Gate(64 * word + std::countr_zero(stale[word]));
            Integer value = apply<Integer>(gates_, gate, value_of, guard);
            if (value.is_zero()) {
                change(gate, zero_slot);
                continue;
            }
            if (value.heap_bytes()) memory.add(value.heap_bytes());
            memory.make_room(changed, 1);
            changed.push_back(std::move(value));
            change(gate, Gate(changed.size() - 1));
        }
    }
    return value_of(gates_.root());
}

std::vector<Integer> CountingGraph::differentiate(std::span<const uint8_t> skipped,
                                                  MemoryClaim& memory, Guard& guard) const {
    memory.add(gates_.size() * (sizeof(Integer) + 1));
    std::vector<Integer> derivatives(gates_.size()), suffixes;
    std::vector<Gate> factors, units;
    std::vector<uint8_t> is_factor(gates_.size());
    for (Gate gate = 0; gate < gates_.size(); ++gate) is_factor[gate] = !values_[gate].is_one();
    std::vector<Integer> spare;  // Spent derivatives, whose memory the next ones take over.
    Integer term;
    int64_t growth = 0;
    auto contribute = [&](Gate gate, const Integer& amount) {
        Integer& sum = derivatives[gate];
        const bool is_first = sum.is_zero();
        if (is_first && amount.limbs().size() > 1 && !spare.empty()) {
            sum = std::move(spare.back());
            spare.pop_back();
        }
        growth -= sum.heap_bytes();
        if (is_first)
            sum = amount;
        else
            sum.add(amount);
        growth += sum.heap_bytes();
    };
    derivatives.back() = 1;
    for (Gate gate = gates_.root(); gate >= 0; --gate) {
        if (gates_.labels[gate] || derivatives[gate].is_zero()) continue;
        const auto inputs = gates_.inputs(gate);
        growth -= derivatives[gate].heap_bytes();
        Integer prefix = std::exchange(derivatives[gate], Integer());
        guard.tick(inputs.size() * (8 + prefix.limbs().size()));
        // A child of an AND gets the product of its siblings: those before it times those after.
        // No division is needed, so a sibling may be zero. Children worth 1 all get the same.
        // Sorting the children without a branch is what keeps this pass near the cost of a count.
        if (factors.size() < inputs.size()) factors.resize(inputs.size());
        if (units.size() < inputs.size()) units.resize(inputs.size());
        size_t factor_count = 0, unit_count = 0;
        for (Gate input : inputs) {
            const uint8_t multiplies = is_factor[input] & (gates_.kinds[gate] == and_gate);
            factors[factor_count] = units[unit_count] = input;
            factor_count += multiplies;
            unit_count += !(multiplies | skipped[input]);
        }
        if (suffixes.size() < factor_count) suffixes.resize(factor_count);
        for (size_t i = factor_count; i-- > 1;) {
            suffixes[i] = values_[factors[i]];
            if (i + 1 < factor_count) suffixes[i].multiply(suffixes[i + 1], guard);
        }
        for (size_t i = 0; i < factor_count; ++i) {
            const bool last = i + 1 == factor_count;
            if (!last && !skipped[factors[i]]) {
                term = prefix;
                term.multiply(suffixes[i + 1], guard);
            }
            if (!skipped[factors[i]]) contribute(factors[i], last ? prefix : term);
            if (!last || unit_count) prefix.multiply(values_[factors[i]], guard);
        }
        for (size_t i = 0; i < unit_count; ++i) contribute(units[i], prefix);
        growth += prefix.heap_bytes();
        if (prefix.heap_bytes()) spare.push_back(std::move(prefix));
        if (growth > 1 << 16) memory.add(std::exchange(growth, 0));
    }
    return derivatives;
}

std::vector<Integer> CountingGraph::derivatives(Guard& guard) const {
    MemoryClaim memory(guard, leaves_.size() * sizeof(Integer) + gates_.size());
    auto by_gate = differentiate(std::vector<uint8_t>(gates_.size()), memory, guard);
    std::vector<Integer> by_literal(leaves_.size());
    for (size_t index = 0; index < leaves_.size(); ++index) {
        if (leaves_[index] >= 0) by_literal[index] = std::move(by_gate[leaves_[index]]);
    }
    return by_literal;
}

std::vector<Integer> CountingGraph::marginals(Guard& guard) const {
    // A variable's two parts add up to the total, so the leaf with more parents is left out.
    MemoryClaim memory(guard, variables() * sizeof(Integer) + gates_.size());
    std::vector<uint8_t> skipped(gates_.size());
    auto readers = [&](Gate leaf) { return leaf < 0 ? -1 : int64_t(parents_[leaf].size()); };
    for (size_t index = 0; index < leaves_.size(); index += 2) {
        const Gate leaf = leaves_[index + (readers(leaves_[index + 1]) > readers(leaves_[index]))];
        if (leaf >= 0) skipped[leaf] = true;
    }
    auto by_gate = differentiate(skipped, memory, guard);
    std::vector<Integer> parts(variables());
    for (size_t index = 0; index < leaves_.size(); index += 2) {
        const Gate positive = leaves_[index], negative = leaves_[index + 1];
        Integer& part = parts[index / 2];
        if (positive < 0) continue;
        if (!skipped[positive]) {
            part = std::move(by_gate[positive]);
            part.multiply(values_[positive], guard);
            continue;
        }
        memory.add(values_.back().heap_bytes());
        guard.tick(values_.back().heap_bytes());
        part = values_.back();
        if (negative < 0) continue;
        by_gate[negative].multiply(values_[negative], guard);
        part.subtract(by_gate[negative]);
    }
    return parts;
}

}  // namespace fptkc::circuit
