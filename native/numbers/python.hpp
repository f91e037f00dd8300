// Semirings from Python (fptkc/arithmetic/semirings.py), and their values back.
#pragma once

#include <optional>

#include "circuit/python.hpp"
#include "numbers/witnessed.hpp"

namespace fptkc {

inline std::string kind_of(nb::handle semiring) { return nb::str(semiring.attr("kind")).c_str(); }

// The literals' values as numbers, or as they come if that type is `Words`.
template <class Value>
WeightsIn<Value> weights_of(nb::handle semiring) {
    WeightsIn<Value> weights;
    for (auto [literal, words] : nb::cast<nb::dict>(semiring.attr("weights"))) {
        if constexpr (std::is_same_v<Value, Words>) {
            weights[nb::cast<int32_t>(literal)] = to_words(words);
        } else {
            weights[nb::cast<int32_t>(literal)] = Value::read(to_words(words));
        }
    }
    return weights;
}

template <class Number>
nb::bytes bytes_of(const Number& number) {
    return to_bytes(words_of<Numbers<Number>>(number));
}

// A kernel that sums numbers or builds gates, as Python's semiring says.
struct Summation : Resumable {
    Summation(nb::handle semiring, nb::object budget)
        : Resumable(budget),
          kind(kind_of(semiring)),
          valuation{weights_of<Words>(semiring), nb::cast<int64_t>(semiring.attr("size"))} {
        valuation.to_draw = kind == "gates to draw from";
        if (kind == "gates" || valuation.to_draw) valuation.builder = &builder.emplace(guard);
    }

    // Calls `use<Semiring>()`. A kernel that `Branches` also takes the witnessed kinds.
    template <bool Branches = false, class Use>
    auto with_semiring(Use&& use) {
        auto of_numbers = [&]<class N>() { return use.template operator()<Numbers<N>>(); };
        if (builder) return use.template operator()<Circuits>();
        if constexpr (Branches) return with_witnessed(kind, of_numbers);
        return with_number(kind, of_numbers);
    }

    // A number's words, or the arrays of the circuit below a gate.
    nb::object value_of(WordSpan words) {
        if (!builder) return to_bytes(words);
        return to_python(resume([&] { return builder->finish(Circuits::read(words)); }));
    }

    const std::string kind;
    Valuation valuation;
    std::optional<GateBuilder> builder;
};

}  // namespace fptkc
