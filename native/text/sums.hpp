// The normal forms of fptkc/constraints/sums.py, for the usual sums that fit machine words.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <numeric>
#include <vector>

namespace fptkc::text {

// Coefficients, their total magnitude, bounds and moduli stay below this, so nothing overflows.
constexpr int64_t largest_sum = int64_t{1} << 60;
// An end of a range that no sum reaches.
constexpr int64_t unbounded = 2 * largest_sum;

struct Term {
    int64_t coefficient;
    int32_t literal;
};

// A constraint as it is written, until `normalise` has run. Its vectors serve line after line.
struct Sum {
    enum class Kind { clause, parity, linear, modulo };

    Kind kind;
    std::vector<Term> terms;
    // The two ends of each range, in rising order. A modulo sum has one range of one value.
    std::vector<int64_t> ranges;
    int64_t modulus;
    bool odd;

    // The sum of the coefficients' magnitudes, or `largest_sum` if that is less.
    int64_t reach() const {
        int64_t total = 0;
        for (const Term& term : terms)
            total = std::min(total + std::abs(term.coefficient), largest_sum);
        return total;
    }

    bool fits() const { return reach() < largest_sum; }

    // Becomes what `xor` or `linear` would return, if it has distinct variables and one range.
    // Any other sum, and one that cannot hold, stays as it is and gives false.
    bool normalise() {
        if (kind == Kind::clause) return true;
        if (kind == Kind::modulo || has_repeats()) return false;
        return kind == Kind::parity ? normalise_parity() : normalise_linear();
    }

private:
    bool has_repeats() {
        variables_.clear();
        for (const Term& term : terms) variables_.push_back(std::abs(term.literal));
        std::ranges::sort(variables_);
        return std::ranges::adjacent_find(variables_) != variables_.end();
    }

    bool normalise_parity() {
        if (terms.size() < 2) return false;
        for (Term& term : terms) {
            odd ^= term.literal < 0;
            term.literal = std::abs(term.literal);
        }
        return true;
    }

    bool normalise_linear() {
        int64_t constant = 0, divisor = 0, least = largest_sum;
        for (const Term& term : terms) {
            constant += std::min<int64_t>(term.coefficient, 0);
            divisor = std::gcd(divisor, term.coefficient);
            least = std::min(least, std::abs(term.coefficient));
        }
        if (ranges.size() > 2 || !divisor || !least || ranges[1] < constant) return false;
        least /= divisor;
        const int64_t total = reach() / divisor;
        const int64_t low = (std::max<int64_t>(ranges[0] - constant, 0) + divisor - 1) / divisor;
        const int64_t high = std::min((ranges[1] - constant) / divisor, total);
        if (low > high) return false;
        if (low == 0 && high == total) {  // True is the even XOR of nothing.
            kind = Kind::parity;
            odd = false;
            terms.clear();
            return true;
        }
        const bool some_true = high == total && low <= least;
        const bool some_false = !some_true && low == 0 && total - high <= least;
        for (auto& [coefficient, literal] : terms) {
            if ((coefficient < 0) != some_false) literal = -literal;
            coefficient = std::abs(coefficient) / divisor;
        }
        ranges = {low, high};
        if (some_true || some_false) kind = Kind::clause;
        return true;
    }

    std::vector<int32_t> variables_;
};

}  // namespace fptkc::text
