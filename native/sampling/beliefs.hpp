// How likely each constraint is to hold under a partial assignment, by belief propagation.
//
// This only steers a sampler, as in Lindsten, Helske and Vihola, "Graphical Model Inference:
// Sequential Monte Carlo Meets Deterministic Approximations". A poor guess costs time, not truth.
// A sum's open terms count as one normal variable, which is fitted where the solutions lie, so that
// it also serves far in the tail. Modulo 2 or 3 one Fourier coefficient says all, and a larger
// modulus is ignored.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>

#include "numbers/doubles.hpp"
#include "sampling/instance.hpp"

namespace fptkc::sampling {

// The log of the chance that a standard normal variable lies between two ends.
inline double log_normal_mass(double low, double high) {
    auto log_density = [](double z) { return -z * z / 2 - 0.9189385; };
    auto log_below = [&](double z) {
        return z > -30 ? std::log(std::erfc(-z / std::sqrt(2.0)) / 2)
                       : log_density(z) - std::log(-z);
    };
    if (high - low < 1e-3) return log_density(low) + std::log(std::max(high - low, 1e-30));
    if (low > -high) low = -std::exchange(high, -low);
    const double all = log_below(high);
    return low == -INFINITY ? all
                            : all + std::log1p(-std::min(std::exp(log_below(low) - all), 0.9999));
}

class Beliefs {
public:
    // Of a clause, `mean` is the chance that all literals are false. Of a modulo constraint, `mean`
    // and `variance` are the log of the Fourier coefficient's size, and its angle.
    struct Outlook {
        double mean, variance, guard, log_chance;
    };
    // A literal's part in its constraint's outlook. A guard has no weight.
    struct Use {
        uint32_t constraint;
        Literal literal;
        double weight, mean = 0, variance = 0, message = 0;
    };

    // The `weights` are by the literal's index. The clauses' messages are scaled by the `trust`,
    // since short cycles, as in a gate's clauses, can drive all beliefs to 0 and 1.
    Beliefs(const Instance& instance, std::span<const Real> weights, double trust, Guard& guard)
        : log_factors(instance.variables + 1), trust_(trust) {
        auto log_weight = [&](Literal x) {
            return weights[x.index].is_zero() ? -1e4 : log_of(weights[x.index]);
        };
        std::vector<double> fields;
        for (Variable v = 0; v <= instance.variables; ++v)
            fields.push_back(log_weight(Literal::of(v)) - log_weight(Literal::of(v, false)));
        Rows<Use> by_constraint;
        for (size_t c = 0; c < instance.clauses.size(); ++c) {
            for (const Literal x : instance.clauses[c])
                by_constraint.items.push_back({uint32_t(c), x, 1});
            by_constraint.end_row();
            sums_.push_back(nullptr);
        }
        for (const sat::Sum& sum : instance.sums) {
            if (sum.modulus > 3 || sum.wanted[1].size() > most_ranges) continue;
            const uint32_t c = sums_.size();
            for (const auto& [weight, x] : sum.terms)
                by_constraint.items.push_back({c, x, 1.0 * weight});
            if (sum.guard != Instance::truth) by_constraint.items.push_back({c, sum.guard, 0});
            by_constraint.end_row();
            sums_.push_back(&sum);
        }
        at_root.resize(sums_.size());
        auto round = [&](double damping) {
            double change = 0;
            for (uint32_t c = 0; c < sums_.size(); ++c) {
                Use* const first = by_constraint.items.data() + by_constraint.offsets[c];
                change =
                    std::max(change, update(c, {first, by_constraint[c].size()}, fields, damping));
                guard.tick(200 * by_constraint[c].size());
            }
            return change;
        };
        size_t rounds = std::clamp<size_t>(400'000 / (by_constraint.items.size() + 1), 20, 200);
        while (rounds-- && round(0.4) > 0.003) {
        }
        round(0);
        uses = Rows<Use>::grouped(instance.variables + 1, [&](auto emit) {
            for (const Use& use : by_constraint.items) emit(use.literal.variable(), use);
        });
        auto log_growth = [&](Literal x) {
            double log = log_weight(x);
            for (const Use& use : uses[x.variable()]) {
                const Outlook& outlook = at_root[use.constraint];
                log += after(outlook, use, use.literal == x).log_chance - outlook.log_chance;
            }
            return log;
        };
        for (Variable v = 1; v <= instance.variables; ++v) {
            const Literal x = Literal::of(v);
            log_factors[v] = log_sum(log_growth(x), log_growth(~x));
        }
    }

    Outlook after(Outlook outlook, const Use& use, bool holds) const {
        if (!sums_[use.constraint]) {
            outlook.mean = holds ? 0 : outlook.mean / use.mean;
        } else if (!use.weight) {
            outlook.guard = holds;
        } else if (const int64_t modulus = sums_[use.constraint]->modulus) {
            outlook.mean -= use.mean;
            outlook.variance += holds * use.weight * full_turn / modulus - use.variance;
        } else {
            outlook.mean += holds * use.weight - use.mean;
            outlook.variance -= use.variance;
        }
        outlook.log_chance = log_chance(use.constraint, outlook);
        return outlook;
    }

    bool is_met(uint32_t constraint, const Outlook& outlook) const {
        return !outlook.mean && !sums_[constraint];
    }

    std::vector<Outlook> at_root;  // by constraint
    Rows<Use> uses;                // by variable
    std::vector<double>
        log_factors;  // by variable: what it is worth while it is open (Bethe's term)

private:
    static constexpr size_t most_ranges = 4;
    static constexpr double largest_field = 12, full_turn = 2 * std::numbers::pi;

    static double chance_of(double field) { return 1 / (1 + std::exp(-field)); }

    double log_chance(uint32_t constraint, const Outlook& outlook) const {
        const sat::Sum* const sum = sums_[constraint];
        if (!sum) return outlook.mean ? std::log(std::max(1 - outlook.mean, 1e-9)) : 0;
        // The floor covers the rounding of a long sum, and a value that is known but for its step.
        const double scale =
            std::sqrt(std::max(outlook.variance, 0.03 + 1e-14 * sum->total * sum->total));
        auto log_mass = [&](const std::vector<Range>& ranges) {
            double mass = -1e12;
            for (const auto [low, high] : ranges) {
                for (int64_t rest = low; sum->modulus && rest <= high; ++rest) {
                    const double wave =
                        std::exp(outlook.mean) *
                        std::cos(outlook.variance - rest * full_turn / sum->modulus);
                    mass = log_sum(mass, std::log(std::max(1 + (sum->modulus - 1) * wave, 1e-9) /
                                                  sum->modulus));
                }
                if (sum->modulus) continue;
                const double from = low <= 0 ? -INFINITY : (low - 0.5 - outlook.mean) / scale;
                const double to =
                    high >= sum->total ? INFINITY : (high + 0.5 - outlook.mean) / scale;
                mass = log_sum(mass, log_normal_mass(from, to));
            }
            return mass;
        };
        if (outlook.guard == 1) return log_mass(sum->wanted[1]);
        const double without = sum->reified ? log_mass(sum->wanted[0]) : 0;
        if (outlook.guard == 0) return without;
        return log_sum(std::log(outlook.guard) + log_mass(sum->wanted[1]),
                       std::log1p(-outlook.guard) + without);
    }

    // Fits a constraint's outlook to the fields, and moves its messages by that share of the way.
    // Gives the greatest move.
    double update(uint32_t c, std::span<Use> own, std::vector<double>& fields, double damping) {
        Outlook& outlook = at_root[c] = {sums_[c] ? 0.0 : 1.0, 0, 1, 0};
        auto bounded = [](double field) {
            return std::clamp(field, -largest_field, largest_field);
        };
        for (Use& use : own) {
            const double field = fields[use.literal.variable()] * (use.literal.positive() ? 1 : -1);
            const double cavity = bounded(field - use.message), belief = chance_of(bounded(field));
            if (!sums_[c]) {
                outlook.mean *= use.mean = chance_of(-cavity);
            } else if (!use.weight) {
                outlook.guard = chance_of(cavity);
            } else if (const int64_t modulus = sums_[c]->modulus) {
                const double chance = chance_of(cavity);
                const auto coefficient =
                    1 - chance + std::polar(chance, use.weight * full_turn / modulus);
                outlook.mean += use.mean = std::log(std::abs(coefficient) + 1e-12);
                outlook.variance += use.variance = std::arg(coefficient);
            } else {
                const double spread = belief * (1 - belief);
                outlook.mean += use.mean = use.weight * (belief - use.message * spread);
                outlook.variance += use.variance = use.weight * use.weight * spread;
            }
        }
        outlook.log_chance = log_chance(c, outlook);
        double change = 0;
        for (Use& use : own) {
            const double message =
                after(outlook, use, true).log_chance - after(outlook, use, false).log_chance;
            const double step =
                damping *
                std::clamp((sums_[c] ? 1 : trust_) * bounded(message) - use.message, -2.0, 2.0);
            use.message += step;
            fields[use.literal.variable()] += use.literal.positive() ? step : -step;
            change = std::max(change, std::abs(step));
        }
        return change;
    }

    const double trust_;
    std::vector<const sat::Sum*> sums_;  // by constraint; null for a clause
};

}  // namespace fptkc::sampling
