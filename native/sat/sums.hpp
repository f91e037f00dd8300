// Propagation on sums, with or without a modulus or a guard. Reasons are worked out on demand.
#pragma once

#include "common/problem.hpp"
#include "common/rows.hpp"
#include "sat/trail.hpp"

namespace fptkc::sat {

struct Term {
    int64_t weight;
    Literal literal;
};

// A constraint that is not a clause: a sum in some ranges, perhaps modulo a number.
struct Sum {
    std::vector<Term> terms;  // the heaviest first
    Literal guard;            // the true literal if there is none
    bool reified;
    int64_t modulus, total;
    std::vector<Range> wanted[2];  // by the guard's value: the sums that make it right
};

// The first range that does not lie below the value.
inline auto range_from(const std::vector<Range>& ranges, int64_t value) {
    return std::ranges::partition_point(ranges, [&](const Range& r) { return r.high < value; });
}

inline bool meets(const std::vector<Range>& ranges, int64_t low, int64_t high) {
    const auto range = range_from(ranges, low);
    return range != ranges.end() && range->low <= high;
}

class Sums {
public:
    struct Use {
        uint32_t sum;
        Literal literal;
        int64_t weight;  // 0 for the guard
    };

    Sums(std::span<const Sum> sums, Literal truth, const Trail& trail)
        : sums_(sums), trail_(trail), truth_(truth) {
        for (const Sum& sum : sums) totals_.push_back({0, sum.total});
        uses_ = Rows<Use>::grouped(trail.origins.size(), [&](auto emit) {
            for (uint32_t s = 0; s < sums.size(); ++s) {
                if (const Literal x = sums[s].guard; x != truth) emit(x.variable(), {s, x, 0});
                for (const auto& [weight, x] : sums[s].terms) emit(x.variable(), {s, x, weight});
            }
        });
    }

    size_t terms(uint32_t sum) const { return sums_[sum].terms.size(); }

    std::span<const Use> uses(Variable variable) const { return uses_[variable]; }

    // Keeps the running totals: `sign` is 1 when the literal becomes true, and -1 when it is
    // undone.
    void count(Literal literal, int sign) {
        for (const Use& use : uses(literal.variable())) {
            Totals& totals = totals_[use.sum];
            totals.reached += use.literal == literal ? sign * use.weight : 0;
            totals.open -= sign * use.weight;
            assert(totals.reached >= 0 && totals.open >= 0);
        }
    }

    // Appends the literals that the sum forces. Returns false if it can no longer hold.
    bool propagate(uint32_t s, std::vector<Literal>& forced) const {
        const Sum& sum = sums_[s];
        if (trail_.is_open(sum.guard)) {
            if (!is_possible(s, true)) {
                forced.push_back(~sum.guard);
            } else if (sum.reified && !is_possible(s, false)) {
                forced.push_back(sum.guard);
            }
            return true;
        }
        const bool guard = trail_.is_true(sum.guard);
        if (!guard && !sum.reified) return true;
        const auto [low, open] = totals_[s];
        if (!open) return accepts(sum, guard, low);
        if (sum.modulus) {
            if (open > sum.terms[0].weight) return true;
            const Term& last = *std::ranges::find_if(
                sum.terms, [&](const Term& term) { return trail_.is_open(term.literal); });
            if (last.weight < open) return true;
            const bool without = accepts(sum, guard, low), with = accepts(sum, guard, low + open);
            if (with != without) forced.push_back(with ? last.literal : ~last.literal);
            return with || without;
        }
        const auto& wanted = sum.wanted[guard];
        const auto first = range_from(wanted, low);
        if (first == wanted.end() || first->low > low + open) return false;
        const auto end = std::partition_point(first, wanted.end(),
                                              [&](const Range& r) { return r.low <= low + open; });
        const int64_t may_gain = end[-1].high - low, may_lose = low + open - first->low;
        for (const auto& [weight, literal] : sum.terms) {
            if (weight <= std::min(may_gain, may_lose)) break;
            if (trail_.is_open(literal)) forced.push_back(weight > may_gain ? ~literal : literal);
        }
        return true;
    }

    // Appends false literals that leave the sum no way but `forced`; or, for `truth`, none at all.
    void explain(uint32_t s, Literal forced, std::vector<Literal>& clause) const {
        const Sum& sum = sums_[s];
        const size_t before =
            forced == truth_ ? trail_.literals.size() : trail_.origin(forced).position;
        // The assignment under which the sum fails: what came before, and the forced literal false.
        auto held = [&](Literal x) {
            return x == ~forced || (trail_.is_true(x) && trail_.origin(x).position < before);
        };
        auto add_cause = [&](Literal x) {
            if (x != ~forced) clause.push_back(~x);
        };
        const bool guard = held(sum.guard);
        add_cause(guard ? sum.guard : ~sum.guard);
        if (sum.modulus) {
            for (const auto& [weight, x] : sum.terms) {
                if (held(x) || held(~x)) add_cause(held(x) ? x : ~x);
            }
            return;
        }
        int64_t low = 0, high = sum.total;
        for (const auto& [weight, x] : sum.terms) {
            low += held(x) ? weight : 0;
            high -= held(~x) ? weight : 0;
        }
        // The sum lies in a gap. Light literals are left out while it stays there without them.
        const auto& wanted = sum.wanted[guard];
        const auto above = range_from(wanted, low);
        assert(above == wanted.end() || above->low > high);
        int64_t spare_true = above == wanted.begin() ? sum.total : low - above[-1].high - 1;
        int64_t spare_false = above == wanted.end() ? sum.total : above->low - high - 1;
        for (auto term = sum.terms.rbegin(); term != sum.terms.rend(); ++term) {
            const Literal x = term->literal;
            if (x.variable() == forced.variable()) continue;
            if (held(x) && (spare_true -= term->weight) < 0) add_cause(x);
            if (held(~x) && (spare_false -= term->weight) < 0) add_cause(~x);
        }
    }

    // After propagation: whether the sum holds whatever becomes of its open variables.
    bool is_settled(uint32_t s) const {
        const Sum& sum = sums_[s];
        if (trail_.is_false(sum.guard)) return !sum.reified || !is_possible(s, true);
        return !is_possible(s, false);
    }

    // What is left of the sum depends only on this number and on which variables are open.
    uint64_t state(uint32_t s) const {
        return 3 * static_cast<uint64_t>(reached(s)) + (trail_.values[sums_[s].guard] + 1);
    }

    // The weight of the true literals, reduced by the modulus.
    int64_t reached(uint32_t sum) const { return reduced(sums_[sum], totals_[sum].reached); }

    // Whether a complete sum is right under that value of the guard.
    static bool accepts(const Sum& sum, bool guard, int64_t value) {
        value = reduced(sum, value);
        return (!guard && !sum.reified) || meets(sum.wanted[guard], value, value);
    }

private:
    struct Totals {
        int64_t reached, open;
    };

    static int64_t reduced(const Sum& sum, int64_t value) {
        return !sum.modulus ? value : sum.modulus == 2 ? value & 1 : value % sum.modulus;
    }

    // Judges by the bounds alone, and a modulo constraint only once it is complete.
    bool is_possible(uint32_t s, bool guard) const {
        const Sum& sum = sums_[s];
        const int64_t low = reached(s), open = totals_[s].open;
        return (sum.modulus && open) || meets(sum.wanted[guard], low, low + open);
    }

    const std::span<const Sum> sums_;
    const Trail& trail_;
    const Literal truth_;
    Rows<Use> uses_;
    std::vector<Totals> totals_;
};

}  // namespace fptkc::sat
