// What the search adds up: integers, wide floats, polynomials in the size, or gates.
//
// Each kind has a `Value`, whose default is zero, and gives the product of some true literals and
// free variables as a `leaf`. Values go into the cache as words.
#pragma once

#include "circuit/builder.hpp"
#include "dp/algebra.hpp"
#include "numbers/polynomial.hpp"
#include "search/instance.hpp"

namespace fptkc::search {

// By the problem's literals, in the words of the kind of value. A variable has both or neither.
using dp::Weights;

// For a type of native/numbers, and the tables' algebra on the same words if there is one.
template <class Number, auto algebra = nullptr>
class Numbers {
public:
    using Value = Number;
    static constexpr bool has_counts = true;
    static constexpr auto make_algebra = algebra;

    // Polynomials are cut off after `length` coefficients.
    Numbers(const Instance& instance, const Weights& weights, size_t length, Guard& guard)
        : guard_(guard), length_(length), places_(instance.variables, unweighted) {
        for (Variable v = 0; v < instance.variables; ++v) {
            if (!weights.contains(instance.names[v])) continue;
            places_[v] = static_cast<uint32_t>(factors_.size());
            Value if_true = read(weights.at(instance.names[v]));
            Value if_false = read(weights.at(-instance.names[v])), either = if_true;
            either.add(if_false);
            factors_.insert(factors_.end(), {if_true, if_false, either});
        }
    }

    static bool is_zero(const Value& value) { return value.is_zero(); }
    static void add(Value& sum, const Value& term) { sum.add(term); }
    void multiply(Value& product, const Value& factor) {
        if constexpr (std::is_same_v<Value, Polynomial>) {
            product.multiply(factor, guard_, length_);
        } else {
            product.multiply(factor, guard_);
        }
    }
    static void write(const Value& value, Words& words) { value.write(words); }
    static Value read(WordSpan words) { return Value::read(words); }

    Value leaf(Literals fixed, std::span<const Variable> free) {
        if (factors_.empty()) return Value::power_of_two(free.size());
        Value product = Value::power_of_two(
            std::ranges::count_if(free, [&](Variable v) { return !is_weighted(v); }));
        auto weigh = [&](Variable v, uint32_t which) {
            if (is_weighted(v)) multiply(product, factors_[places_[v] + which]);
        };
        for (const Literal literal : fixed) weigh(literal.variable(), !literal.positive());
        for (const Variable variable : free) weigh(variable, 2);
        return product;
    }

private:
    static constexpr uint32_t unweighted = ~uint32_t{0};
    bool is_weighted(Variable variable) const { return places_[variable] != unweighted; }

    Guard& guard_;
    size_t length_;
    std::vector<uint32_t> places_;  // by variable: where its factors begin
    std::vector<Value> factors_;    // if true, if false, and if free
};

// A smooth circuit over the variables up to `visible`. The others leave no trace in it.
class Circuits {
public:
    using Value = Gate;
    static constexpr bool has_counts = false;
    static constexpr auto make_algebra = nullptr;
    static_assert(GateBuilder::falsity == Gate{});

    Circuits(const Instance& instance, GateBuilder& builder, int32_t visible)
        : instance_(instance), builder_(builder), visible_(visible), either_(instance.variables) {}

    static bool is_zero(Gate gate) { return gate == GateBuilder::falsity; }
    void add(Gate& sum, Gate term) { sum = builder_.disjoin(sum, term); }
    void multiply(Gate& product, Gate factor) { product = builder_.conjoin(product, factor); }
    static void write(Gate gate, Words& words) { words.push_back(gate); }
    static Gate read(WordSpan words) { return static_cast<Gate>(words[0]); }

    Gate leaf(Literals fixed, std::span<const Variable> free) {
        inputs_.clear();
        for (const Literal literal : fixed) {
            if (instance_.names[literal.variable()] > visible_) continue;
            inputs_.push_back(builder_.literal(instance_.outer(literal)));
        }
        for (const Variable variable : free) {
            const int32_t name = instance_.names[variable];
            if (name > visible_) continue;
            Gate& either = either_[variable];
            if (is_zero(either))
                either = builder_.disjoin(builder_.literal(name), builder_.literal(-name));
            inputs_.push_back(either);
        }
        return builder_.conjoin(inputs_);
    }

private:
    const Instance& instance_;
    GateBuilder& builder_;
    const int32_t visible_;
    std::vector<Gate> either_, inputs_;
};

}  // namespace fptkc::search
