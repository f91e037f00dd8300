// Bounds on a count that is under way, where no weight is negative. They are rounded to nearest,
// and whoever reads them widens them by more than all those roundings.
#pragma once

#include "numbers/semirings.hpp"
#include "search/residual.hpp"

namespace fptkc::search {

template <class Value>
constexpr bool has_bounds = std::is_same_v<Value, Integer> || std::is_same_v<Value, Real>;

struct Interval {
    Real low, high;

    static Interval at(Real value) { return {value, value}; }
    static Interval at(const Integer& value) {
        const WordSpan limbs = value.limbs();
        Real sum;
        for (size_t i = std::max<size_t>(limbs.size(), 2) - 2; i < limbs.size(); ++i)
            sum.add(Real(limbs[i]) * Real::power_of_two(64 * i));
        return at(sum);
    }

    Interval operator+(Interval other) const { return {low + other.low, high + other.high}; }
    Interval operator*(Interval other) const { return {low * other.low, high * other.high}; }
    Interval operator&(Interval other) const {
        auto less = [](Real a, Real b) {
            return std::tuple(!a.is_zero(), a.exponent, a.mantissa) <
                   std::tuple(!b.is_zero(), b.exponent, b.mantissa);
        };
        return {std::max(low, other.low, less), std::min(high, other.high, less)};
    }
};

// Bounds the parts and branches that are not begun. `work` is what that has taken.
template <class Value>
class Unexplored {
public:
    Unexplored(const Instance& instance, const Valuation& valuation, const Residual& residual)
        : work(50 * instance.variables),
          residual_(residual),
          weighted_(instance.variables / 64 + 1),
          weights_(2 * size_t{instance.variables}, Real::one()) {
        for (uint32_t index = 0; index < weights_.size(); ++index) {
            const auto found = valuation.weights.find(instance.outer(Literal{index}));
            if (found == valuation.weights.end()) continue;
            weights_[index] = Interval::at(Value::read(found->second)).low;
            weighted_[index / 128] |= uint64_t{1} << index / 2 % 64;
        }
    }

    // From the weight of a `model` of them, or else 0, to that of all the assignments of their
    // shown variables. With a `branch`, only of those that have that literal.
    Interval operator()(ComponentWords parts, const ByLiteral<int8_t>* model,
                        std::optional<Literal> branch = {}) {
        Interval found{Real(model != nullptr), branch ? weights_[branch->index] : Real::one()};
        size_t unweighted = 0;
        for (const ComponentWord& entry : parts) {
            if (!residual_.holds_variables(entry)) break;
            uint64_t shown = entry.mask & residual_.shown(entry.word);
            if (branch && branch->variable() / 64 == entry.word)
                shown &= ~(uint64_t{1} << branch->variable() % 64);
            unweighted += count_bits(shown & ~weighted_[entry.word]);
            work += 5 + 15 * count_bits(shown & weighted_[entry.word]);
            each_bit(entry.word, shown & weighted_[entry.word], [&](Variable v) {
                const Literal x = Literal::of(v, model && (*model)[Literal::of(v)]);
                found =
                    found * Interval{weights_[x.index], weights_[x.index] + weights_[(~x).index]};
            });
        }
        return {found.low, found.high * Real::power_of_two(unweighted)};
    }

    uint64_t work;

private:
    const Residual& residual_;
    Words weighted_;             // a bit for each variable
    std::vector<Real> weights_;  // by literal
};

}  // namespace fptkc::search
