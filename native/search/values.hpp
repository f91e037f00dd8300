// A semiring as the search uses it: a `leaf` is the product of true literals and free variables.
#pragma once

#include "numbers/semirings.hpp"
#include "search/instance.hpp"

namespace fptkc::search {

using Weights = WeightsIn<Words>;

template <class Semiring>
class Leaves : public Semiring {
public:
    using Value = typename Semiring::Value;
    static constexpr bool has_counts = true;

    Leaves(const Instance& instance, const Valuation& valuation, Guard& guard)
        : Semiring{valuation, guard}, places_(instance.variables, unweighted) {
        for (Variable v = 0; v < instance.variables; ++v) {
            if (!this->weighs(instance.names[v])) continue;
            places_[v] = static_cast<uint32_t>(factors_.size());
            Value if_true = this->weight(instance.names[v]);
            Value if_false = this->weight(-instance.names[v]), either = if_true;
            either.add(if_false);
            factors_.insert(factors_.end(), {if_true, if_false, either});
        }
    }

    Value leaf(Literals fixed, std::span<const Variable> free) {
        if (factors_.empty()) return Value::power_of_two(free.size());
        Value product = Value::power_of_two(
            std::ranges::count_if(free, [&](Variable v) { return !is_weighted(v); }));
        auto weigh = [&](Variable v, uint32_t which) {
            if (is_weighted(v)) this->multiply(product, factors_[places_[v] + which]);
        };
        for (const Literal literal : fixed) weigh(literal.variable(), !literal.positive());
        for (const Variable variable : free) weigh(variable, 2);
        return product;
    }

private:
    static constexpr uint32_t unweighted = ~uint32_t{0};
    bool is_weighted(Variable variable) const { return places_[variable] != unweighted; }

    std::vector<uint32_t> places_;  // by variable: where its factors begin
    std::vector<Value> factors_;    // if true, if false, and if free
};

// One AND of many inputs is smaller than a chain of them. The circuit is smooth.
template <>
class Leaves<Circuits> : public Circuits {
public:
    static constexpr bool has_counts = false;

    Leaves(const Instance& instance, const Valuation& valuation, Guard& guard)
        : Circuits(valuation, guard), instance_(instance), either_(instance.variables) {}

    Gate leaf(Literals fixed, std::span<const Variable> free) {
        inputs_.clear();
        for (const Literal x : fixed) {
            if (weighs(instance_.names[x.variable()]))
                inputs_.push_back(weight(instance_.outer(x)));
        }
        for (const Variable variable : free) {
            const int32_t name = instance_.names[variable];
            if (!weighs(name)) continue;
            Gate& either = either_[variable];
            if (is_zero(either)) either = builder.disjoin(weight(name), weight(-name));
            inputs_.push_back(either);
        }
        return builder.conjoin(inputs_);
    }

private:
    const Instance& instance_;
    std::vector<Gate> either_, inputs_;
};

}  // namespace fptkc::search
