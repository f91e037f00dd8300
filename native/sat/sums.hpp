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

class Sums {
public:
    struct Use {
        uint32_t sum;
        Literal literal;
        int64_t weight;  // 0 for the guard
    };

    Sums(std::span<const Sum> sums, Literal truth, const Trail& trail);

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
    bool propagate(uint32_t sum, std::vector<Literal>& forced) const;

    // Appends false literals that leave the sum no way but `forced`; or, for `truth`, none at all.
    void explain(uint32_t sum, Literal forced, std::vector<Literal>& clause) const;

    // After propagation: whether the sum holds whatever becomes of its open variables.
    bool is_settled(uint32_t sum) const;

    // What is left of the sum depends only on this number and on which variables are open.
    uint64_t state(uint32_t sum) const;

    // The weight of the true literals, reduced by the modulus.
    int64_t reached(uint32_t sum) const { return reduced(sums_[sum], totals_[sum].reached); }

    // Whether a complete sum is right under that value of the guard.
    static bool accepts(const Sum& sum, bool guard, int64_t value);

private:
    struct Totals {
        int64_t reached, open;
    };

    static int64_t reduced(const Sum& sum, int64_t value) {
        return !sum.modulus ? value : sum.modulus == 2 ? value & 1 : value % sum.modulus;
    }
    bool is_possible(uint32_t sum, bool guard) const;

    const std::span<const Sum> sums_;
    const Trail& trail_;
    const Literal truth_;
    Rows<Use> uses_;
    std::vector<Totals> totals_;
};

}  // namespace fptkc::sat
