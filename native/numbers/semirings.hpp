// The kinds of value that the kernels add and multiply.
//
// A number is a type with `one()`, `power_of_two`, `add`, `multiply`, `is_zero`, `is_one` and
// `heap_bytes`, which can also be made from a count. It travels to Python and into caches as words,
// by `read` and `write`. Its default is zero, and so are no words. A number that `with_number`
// lists is taken by the search, the subsets, the domains and the circuits, and by the tables too if
// its size is fixed. Gates need a builder, so kernels that make them use a `Numbers` or `Circuits`.
#pragma once

#include <string_view>
#include <unordered_map>

#include "circuit/builder.hpp"
#include "numbers/polynomial.hpp"
#include "numbers/real.hpp"

namespace fptkc {

// Calls `use<Number>()` for the `kind` of a semiring of fptkc/arithmetic/semirings.py.
template <class Use>
auto with_number(std::string_view kind, Use&& use) {
    if (kind == "integers") return use.template operator()<Integer>();
    if (kind == "floats") return use.template operator()<Real>();
    if (kind == "polynomials") return use.template operator()<Polynomial>();
    throw std::invalid_argument("this kernel does not take that kind of value");
}

// The two optima have only what a pass over a circuit needs. First, the least cost of a model.
struct Cost {
    static constexpr int64_t infinite = INT64_MAX / 2;
    int64_t value = infinite;

    static Cost one() { return {0}; }
    static Cost read(WordSpan words) { return words.empty() ? Cost() : Cost{int64_t(words[0])}; }
    int64_t heap_bytes() const { return 0; }
    void add(Cost other) { value = std::min(value, other.value); }
    void multiply(Cost other, Guard&) { value = std::min(value + other.value, infinite); }
};

// The greatest weight of a model, where no weight is negative.
struct Heaviest {
    Integer value;

    static Heaviest one() { return {1}; }
    static Heaviest read(WordSpan words) { return {Integer::read(words)}; }
    int64_t heap_bytes() const { return value.heap_bytes(); }
    void add(const Heaviest& other) {
        if (value.compare_magnitude(other.value) < 0) value = other.value;
    }
    void multiply(const Heaviest& other, Guard& guard) { value.multiply(other.value, guard); }
};

// The literals that are left out are worth one.
template <class Value>
using WeightsIn = std::unordered_map<int32_t, Value>;

// What the literals are worth: words for both or neither of a variable, or else themselves as
// gates of a builder, up to the variable `size`. If the gates are only `to_draw` models from, a
// kernel may leave parts of them to be worked out when a draw gets there.
struct Valuation {
    WeightsIn<Words> weights;
    int64_t size = 0;
    GateBuilder* builder = nullptr;
    bool to_draw = false;
};

template <class Number>
struct Numbers {
    using Value = Number;
    static Value one() { return Number::one(); }
    static Value read(WordSpan words) { return Number::read(words); }
    static void write(const Value& value, Words& words) { value.write(words); }
    static bool is_zero(const Value& value) { return value.is_zero(); }
    static int64_t heap_bytes(const Value& value) { return value.heap_bytes(); }
    static void add(Value& sum, auto&& term) { sum.add(std::forward<decltype(term)>(term)); }
    void multiply(Value& product, const Value& factor) { product.multiply(factor, guard); }
    bool weighs(int32_t variable) const { return valuation.weights.contains(variable); }
    Value weight(int32_t literal) { return read(valuation.weights.at(literal)); }

    const Valuation& valuation;
    Guard& guard;
};

// A product is an AND and a sum is an OR. The variables that are not weighed leave no trace, which
// keeps the circuit deterministic if the others define them (Lemma 8). For one thread only.
struct Circuits {
    using Value = Gate;
    static_assert(GateBuilder::falsity == Gate{});
    static Gate one() { return GateBuilder::truth; }
    static Gate read(WordSpan words) { return words.empty() ? Gate{} : Gate(words[0]); }
    static void write(Gate gate, Words& words) { words.push_back(gate); }
    static bool is_zero(Gate gate) { return gate == GateBuilder::falsity; }
    static int64_t heap_bytes(Gate) { return 0; }
    void add(Gate& sum, Gate term) { sum = builder.disjoin(sum, term); }
    void multiply(Gate& product, Gate factor) { product = builder.conjoin(product, factor); }
    bool weighs(int32_t variable) const { return variable <= visible; }
    Gate weight(int32_t literal) { return builder.literal(literal); }

    Circuits(const Valuation& given, Guard&) : builder(*given.builder), visible(given.size) {}
    GateBuilder& builder;
    const int64_t visible;
};

template <class Semiring>
Words words_of(const typename Semiring::Value& value) {
    Words words;
    Semiring::write(value, words);
    return words;
}

}  // namespace fptkc
