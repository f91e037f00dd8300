// A constraint as a line has it, and its object of fptkc/constraints/sums.py.
#pragma once

#include "common/python.hpp"

namespace fptkc::text {

// Coefficients, their total magnitude, bounds and moduli stay below this, so nothing overflows.
constexpr int64_t largest_sum = int64_t{1} << 60;
// An end of a range that no sum reaches.
constexpr int64_t unbounded = 2 * largest_sum;

struct Term {
    int64_t coefficient;
    int32_t literal;
};

// Its vectors serve line after line.
struct Sum {
    enum class Kind { clause, parity, linear, modulo };

    Kind kind;
    std::vector<Term> terms;
    // In rising order. A modulo sum has one range of one value.
    std::vector<std::pair<int64_t, int64_t>> ranges;
    int64_t modulus;
    bool odd;

    bool fits() const {
        int64_t total = 0;
        for (const Term& term : terms)
            total = std::min(total + std::abs(term.coefficient), largest_sum);
        return total < largest_sum;
    }
};

class Objects {
public:
    // The sum's normal form, with whose literals it is left. A clause needs no object.
    nb::object make(Sum& sum) {
        if (sum.kind == Sum::Kind::clause) return {};
        nb::list terms, ranges;
        const bool is_xor = sum.kind == Sum::Kind::parity;
        for (const auto& [coefficient, x] : sum.terms)
            is_xor ? terms.append(x) : terms.append(nb::make_tuple(coefficient, x));
        for (const auto& [low, high] : sum.ranges) ranges.append(nb::make_tuple(low, high));
        const nb::object made = is_xor ? xor_(terms, sum.odd)
                                : sum.kind == Sum::Kind::linear
                                    ? linear_(terms, ranges)
                                    : modulo_(terms, sum.modulus, ranges);
        sum.terms.clear();
        for (nb::handle x : made.attr("literals")) sum.terms.push_back({1, nb::cast<int32_t>(x)});
        if (made.type().is(clause_)) sum.kind = Sum::Kind::clause;
        return made;
    }

private:
    const nb::object sums_ = nb::module_::import_("fptkc.constraints.sums");
    const nb::object clause_ = sums_.attr("Clause"), xor_ = sums_.attr("xor"),
                     linear_ = sums_.attr("linear"), modulo_ = sums_.attr("modulo");
};

}  // namespace fptkc::text
