// Models of a smooth d-DNNF. Each is one way down from the root: all children of an AND, and one
// child of an OR.
#pragma once

#include <cstdlib>
#include <optional>

#include "circuit/evaluate.hpp"

namespace fptkc::circuit {

// The value of variable v is at index v - 1.
using Model = std::vector<uint8_t>;

// Draws models with a probability exactly proportional to their weight, which is never negative.
//
// An OR's children share the unit interval by their values, and a uniform real picks one. The first
// 64 bits of that real and an estimate of the shares nearly always tell which. Only within the
// estimates' proven error of a border are the exact values computed and further bits drawn.
class Sampler {
public:
    // `caution` widens the borders, so that a test can reach the exact way.
    Sampler(GatesView gates, int32_t variables, WeightsIn<Integer> weights,
            std::span<const int32_t> seed, double caution, Guard& guard);

    // Nothing if all the weight is zero.
    std::optional<Model> next(Guard& guard);

private:
    Gate choose(Gate gate, Guard& guard);
    Gate choose_exactly(Gate gate, uint64_t first_bits, Guard& guard);

    GatesView gates_;
    int32_t variables_;
    WeightsIn<Integer> weights_;
    std::vector<Real> estimates_;
    double error_;
    std::mt19937_64 random_;
};

// A model of the greatest weight, unless that is zero.
std::optional<Model> heaviest_model(GatesView gates, int32_t variables,
                                    const WeightsIn<Heaviest>& weights, Guard& guard);

// Steps through the choices at the ORs in lexicographic order. No gate but the root may be false.
class ModelOdometer {
public:
    ModelOdometer(GatesView gates, int32_t variables);
    std::optional<Model> next(Guard& guard);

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
