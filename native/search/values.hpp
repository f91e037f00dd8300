// A semiring as the search uses it: a `leaf` is the product of true literals and free variables.
#pragma once

#include "circuit/models.hpp"
#include "numbers/witnessed.hpp"
#include "search/tables.hpp"

namespace fptkc::search {

template <class Semiring>
class Leaves : public Semiring {
public:
    using Value = typename Semiring::Value;
    // Whether isomorphic components have the same value.
    static constexpr bool is_anonymous = !is_witnessed<Value>;
    static constexpr bool has_derivatives = requires { typename Value::Scalar; };
    // Whether the tables must pick models, which they cannot under XORs.
    static constexpr bool picks = is_witnessed<Value> && !has_derivatives;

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

    // Whether a count will do for the variable: both its values must weigh one.
    bool is_plain(Variable v) const {
        if constexpr (is_witnessed<Value>) {
            if (is_weighted(v))
                return of(Literal::of(v)).weighs_one() && of(~Literal::of(v)).weighs_one();
        }
        return !is_weighted(v);
    }

    // The value of the loaded component, whose variables are plain.
    std::optional<Value> counted_by(Tables& tables, uint64_t limit, ComponentWords) {
        std::vector<std::pair<Literal, uint64_t>> tallies;
        auto note = [&](Variable v, uint64_t models) {
            if (is_weighted(v)) tallies.emplace_back(Literal::of(v), models);
        };
        const auto count = has_derivatives ? tables.tally(limit, note) : tables.count(limit);
        if (!count) return std::nullopt;
        Value value(*count);
        if constexpr (has_derivatives) {
            for (const auto& [x, models] : tallies) {
                value.add_models_with(of(x), typename Value::Scalar(models));
                value.add_models_with(of(~x), typename Value::Scalar(*count - models));
            }
        } else if constexpr (picks) {
            tables.pick(0, [&](Literal x) {
                if (is_weighted(x.variable())) this->multiply(value, of(x));
            });
        }
        return value;
    }

    // The same for any variables, if the values are numbers.
    std::optional<Value> summed_by(Tables& tables, uint64_t limit) {
        return tables.sum<Value>(
            limit, [&](Literal x) { return is_weighted(x.variable()) ? of(x) : Value::one(); });
    }

private:
    static constexpr uint32_t unweighted = ~uint32_t{0};
    const Value& of(Literal x) const { return factors_[places_[x.variable()] + !x.positive()]; }
    bool is_weighted(Variable variable) const { return places_[variable] != unweighted; }

    std::vector<uint32_t> places_;  // by variable: where its factors begin
    std::vector<Value> factors_;    // if true, if false, and if free
};

// One AND of many inputs is smaller than a chain of them. The circuit is smooth.
// In gates that are only to draw from, a literal above the variables stands for a component that
// was counted outright.
template <>
class Leaves<Circuits> : public Circuits {
public:
    static constexpr bool is_anonymous = false, picks = true;

    Leaves(const Instance& instance, const Valuation& valuation, Guard& guard)
        : Circuits(valuation, guard),
          instance_(instance),
          valuation_(valuation),
          memory_(guard),
          either_(instance.variables) {}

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

    bool is_plain(Variable v) const {
        return valuation_.to_draw && !valuation_.weights.contains(instance_.names[v]);
    }

    std::optional<Gate> counted_by(Tables& tables, uint64_t limit, ComponentWords component) {
        const auto count = tables.count(limit);
        if (!count) return std::nullopt;
        memory_.make_room(components_.items, component.size());
        memory_.make_room(counts_, 1);
        components_.items.insert(components_.items.end(), component.begin(), component.end());
        components_.end_row();
        counts_.push_back(*count);
        return builder.literal(visible + counts_.size());
    }

    // So many models below a gate, a byte for each variable; none if they all weigh nothing.
    std::vector<uint8_t> draw(Gate root, size_t count, std::span<const int32_t> seed,
                              Residual& residual, Tables& tables, Guard& guard) const {
        const MemoryClaim memory(guard, 150 * counts_.size() + count * visible);
        WeightsIn<Integer> weights;
        for (const auto& [literal, words] : valuation_.weights)
            weights[literal] = Integer::read(words);
        for (size_t i = 0; i < counts_.size(); ++i) weights[visible + 1 + i] = counts_[i];
        circuit::Sampler sampler(builder.up_to(root), visible, std::move(weights), seed, 0, guard);
        const circuit::Expand expand = [&](int32_t literal, circuit::Model& model) {
            const size_t i = literal - visible - 1;
            auto set = [&](Literal x) {
                const int32_t name = instance_.names[x.variable()];
                if (weighs(name)) model[name - 1] = x.positive();
            };
            const uint64_t rank = Integer::below(counts_[i], sampler.random()).limbs()[0];
            residual.load(components_[i]);
            tables.pick(rank, set);
            residual.unload();
        };
        std::vector<uint8_t> models;
        for (std::optional<circuit::Model> model; count-- && (model = sampler.next(guard, expand));)
            models.insert(models.end(), model->begin(), model->end());
        return models;
    }

private:
    const Instance& instance_;
    const Valuation& valuation_;
    MemoryClaim memory_;
    Rows<ComponentWord> components_;  // those that were counted outright
    std::vector<Integer> counts_;
    std::vector<Gate> either_, inputs_;
};

}  // namespace fptkc::search
