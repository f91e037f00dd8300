// Models of a smooth d-DNNF. Each is one way down from the root: all children of an AND, and one
// child of an OR.
#pragma once

#include <cmath>
#include <optional>

#include "circuit/evaluate.hpp"

namespace fptkc::circuit {

// The value of variable v is at index v - 1.
using Model = std::vector<uint8_t>;

// The model on whose way down `choose(gate)` picks each OR's child. A literal above the variables
// stands for a part of the circuit that `expand(literal, model)` knows.
using Expand = std::function<void(int32_t, Model&)>;
template <class Choose>
Model model_along(GatesView gates, int32_t variables, Choose&& choose, Guard& guard,
                  const Expand& expand = {}) {
    Model model(variables);
    for (std::vector<Gate> pending = {gates.root()}; !pending.empty();) {
        guard.tick(10);
        const Gate gate = pending.back();
        pending.pop_back();
        const auto inputs = gates.inputs(gate);
        if (const int32_t literal = gates.labels[gate]; literal > variables)
            expand(literal, model);
        else if (literal)
            model[std::abs(literal) - 1] = literal > 0;
        else if (gates.kinds[gate] == or_gate)
            pending.push_back(choose(gate));
        else
            pending.insert(pending.end(), inputs.rbegin(), inputs.rend());
    }
    return model;
}

inline Real estimate_of(const Integer& weight) {
    if (weight.is_zero()) return {};
    assert(!weight.negative());
    const auto limbs = weight.limbs();
    const int spare = std::countl_zero(limbs.back());
    const uint64_t lower = spare && limbs.size() > 1 ? limbs.end()[-2] >> (64 - spare) : 0;
    return {limbs.back() << spare | lower, 64 * (int64_t(limbs.size()) - 1) - spare};
}

inline double share_of(Real part, Real whole) {
    if (!part.mantissa) return 0;
    const int scale = int(std::max<int64_t>(part.exponent - whole.exponent, -200));
    return std::ldexp(double(part.mantissa) / double(whole.mantissa), scale);
}

// Draws models with a probability exactly proportional to their weight, which is never negative.
//
// An OR's children share the unit interval by their values, and a uniform real picks one. The first
// 64 bits of that real and an estimate of the shares nearly always tell which. Only within the
// estimates' proven error of a border are the exact values computed and further bits drawn.
class Sampler {
public:
    // `caution` widens the borders, so that a test can reach the exact way.
    Sampler(GatesView gates, int32_t variables, WeightsIn<Integer> weights,
            std::span<const int32_t> seed, double caution, Guard& guard)
        : gates_(gates), variables_(variables), weights_(std::move(weights)) {
        WeightsIn<Real> leaves;
        for (const auto& [literal, weight] : weights_) leaves[literal] = estimate_of(weight);
        MemoryClaim memory(guard);
        estimates_ = evaluate(gates, leaves, false, memory, guard);
        // A model's weight meets each leaf and edge at most once, with an error of 2^-63 each. This
        // is over twice that, for a ratio of two estimates, with 2^-49 for the doubles.
        error_ = caution + std::ldexp(double(gates.children.size() + gates.size() + 1024), -59);
        std::seed_seq sequence(seed.begin(), seed.end());
        random_.seed(sequence);
    }

    // Nothing if all the weight is zero.
    std::optional<Model> next(Guard& guard, const Expand& expand = {}) {
        if (!estimates_.back().mantissa) return std::nullopt;
        return model_along(
            gates_, variables_, [&](Gate gate) { return choose(gate, guard); }, guard, expand);
    }

    std::mt19937_64& random() { return random_; }

private:
    Gate choose(Gate gate, Guard& guard) {
        const uint64_t first_bits = random_();
        const double point = std::ldexp(double(first_bits), -64);
        Real covered;
        for (Gate input : gates_.inputs(gate)) {
            guard.tick(10);
            covered.add(estimates_[input]);
            const double border = share_of(covered, estimates_[gate]);
            if (point < border - error_) return input;
            if (point < border + error_) break;
        }
        return choose_exactly(gate, first_bits, guard);
    }

    Gate choose_exactly(Gate gate, uint64_t first_bits, Guard& guard) {
        GatesView below = gates_;
        below.kinds = below.kinds.first(gate + 1);
        Gate chosen = -1;
        auto pick = [&](Gate visited, const std::vector<Integer>& values) {
            if (visited != gate) return;
            // The whole part of the real times the gate's value, both scaled by 2^64.
            Integer point = first_bits;
            point.multiply(values[gate], guard);
            point.add(Integer::below(values[gate], random_));
            for (Gate input : gates_.inputs(gate)) {
                Integer share({0, 1}, false);
                share.multiply(values[chosen = input], guard);
                point.subtract(share);
                if (point.negative()) return;
            }
        };
        MemoryClaim memory(guard);
        evaluate(below, weights_, true, memory, guard, pick);
        assert(chosen >= 0);
        return chosen;
    }

    GatesView gates_;
    int32_t variables_;
    WeightsIn<Integer> weights_;
    std::vector<Real> estimates_;
    double error_;
    std::mt19937_64 random_;
};

// A model of the greatest weight, unless that is zero.
inline std::optional<Model> heaviest_model(GatesView gates, int32_t variables,
                                           const WeightsIn<Heaviest>& weights, Guard& guard) {
    MemoryClaim memory(guard, gates.size() * sizeof(Gate));
    std::vector<Gate> choices(gates.size());
    auto remember = [&](Gate gate, const std::vector<Heaviest>& best) {
        if (gates.kinds[gate] != or_gate) return;
        for (Gate input : gates.inputs(gate)) {
            if (best[input].value.compare_magnitude(best[gate].value) == 0) choices[gate] = input;
        }
    };
    if (evaluate(gates, weights, true, memory, guard, remember).back().value.is_zero()) {
        return std::nullopt;
    }
    return model_along(gates, variables, [&](Gate gate) { return choices[gate]; }, guard);
}

// Steps through the choices at the ORs in lexicographic order. No gate but the root may be false.
class ModelOdometer {
public:
    ModelOdometer(GatesView gates, int32_t variables)
        : gates_(gates),
          variables_(variables),
          done_(gates.kinds.back() == or_gate && gates.inputs(gates.root()).empty()) {}

    std::optional<Model> next(Guard& guard) {
        if (done_) return std::nullopt;
        size_t met = 0;
        auto choose = [&](Gate gate) {
            if (met == choices_.size()) choices_.push_back({gate, 0});
            return gates_.inputs(gate)[choices_[met++].child];
        };
        Model model = model_along(gates_, variables_, choose, guard);
        while (!choices_.empty() &&
               ++choices_.back().child == gates_.inputs(choices_.back().gate).size()) {
            choices_.pop_back();
        }
        done_ = choices_.empty();
        return model;
    }

private:
    struct Choice {
        Gate gate;
        size_t child;
    };

    GatesView gates_;
    int32_t variables_;
    std::vector<Choice> choices_;  // In the order in which the way down meets them.
    bool done_;
};

}  // namespace fptkc::circuit
