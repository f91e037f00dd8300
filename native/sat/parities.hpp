// Gauss-Jordan elimination on the XORs, which finds all that they imply together (after Han and
// Jiang, "When Boolean Satisfiability Meets Gaussian Elimination in a Simplex Way").
//
// An even number of each row's variables are true. Each row has a basic variable that no other row
// has, and that is open unless all the row's variables have values. Any basis will do, so
// backtracking leaves the rows as they are.
#pragma once

#include "common/bits.hpp"
#include "sat/sums.hpp"

namespace fptkc::sat {

inline bool is_parity(const Sum& sum, Literal truth) {
    return sum.modulus == 2 && (sum.reified || sum.guard == truth) &&
           Sums::accepts(sum, true, 0) != Sums::accepts(sum, true, 1);
}

// The variables of which an even number are true if it holds. One may come twice.
void each_in_parity(const Sum& parity, Literal truth, auto&& visit) {
    bool is_odd = Sums::accepts(parity, true, 0);
    auto add = [&](Literal x) { visit(x.variable()), is_odd ^= !x.positive(); };
    add(parity.guard);
    for (const auto& [weight, literal] : parity.terms) {
        if (weight % 2) add(literal);
    }
    if (is_odd) visit(truth.variable());
}

class Parities {
public:
    // Beyond so many words in the matrix, a pivot takes longer than the rest of a decision.
    static constexpr size_t most_words = 1 << 12;

    // It stays empty unless it is `wanted` and fits.
    Parities(std::span<const Sum> sums, Literal truth, const Trail& trail, bool wanted)
        : trail_(trail), columns_(sums.empty() ? 0 : trail.origins.size(), none) {
        std::vector<const Sum*> parities;
        auto number = [&](Variable v) {
            if (columns_[v] == none) columns_[v] = variables_.size(), variables_.push_back(v);
        };
        for (const Sum& sum : sums) {
            if (!wanted || !is_parity(sum, truth)) continue;
            parities.push_back(&sum);
            number(truth.variable()), each_in_parity(sum, truth, number);
        }
        const size_t rows = parities.size();
        words_ = (variables_.size() + 63) / 64;
        if (!rows || rows * words_ > most_words) return;
        matrix_.resize(rows * words_);
        open_.assign(words_, ~uint64_t{0}), true_.resize(words_);
        for (size_t r = 0; r < rows; ++r)
            each_in_parity(*parities[r], truth, [&](Variable v) { flip(row(r), columns_[v]); });
        // The constant is the first to get a value, so the first propagation finds a basis.
        basic_.assign(rows, columns_[truth.variable()]), watched_ = basic_;
        forced_by_.resize(variables_.size());
    }

    bool empty() const { return basic_.empty(); }

    // For a literal that becomes true, and again when that is undone.
    void toggle(Literal literal) {
        const uint32_t column = empty() ? none : columns_[literal.variable()];
        if (column == none) return;
        flip(open_, column);
        if (literal.positive()) flip(true_, column);
        has_changed_ = true;
    }

    // Appends the literals that follow, or gives false and the false literals of a broken row. All
    // was propagated when the trail was `checked` literals long.
    bool propagate(size_t checked, std::vector<Literal>& found, uint64_t& work) {
        if (!has_changed_) return true;
        work += 3 * basic_.size();
        for (size_t r = 0; r < basic_.size(); ++r) {
            if (has(open_, basic_[r]) || trail_.origins[variables_[basic_[r]]].position < checked)
                continue;
            if (!pivot(r, work) && is_odd(r)) return falsified(row(r), none, found), false;
        }
        for (size_t r = 0; r < basic_.size(); ++r) {
            const uint32_t basic = basic_[r], watched = watched_[r];
            if (!has(open_, basic)) continue;
            if (watched != basic && has(open_, watched) && has(row(r), watched)) continue;
            work += 5 + words_;
            flip(open_, basic);
            const uint32_t other = first_open(r);
            flip(open_, basic);
            if (other != none) {
                watched_[r] = other;
                continue;
            }
            forced_by_[basic] = r;
            found.push_back(Literal::of(variables_[basic], is_odd(r)));
        }
        has_changed_ = false;
        return true;
    }

    // Appends the false literals that forced one. No pivot changes a row without open variables.
    void explain(Literal forced, std::vector<Literal>& clause) const {
        const uint32_t column = columns_[forced.variable()];
        falsified({&matrix_[forced_by_[column] * words_], words_}, column, clause);
    }

private:
    static constexpr uint32_t none = ~uint32_t{0};
    using Bits = std::span<const uint64_t>;

    static bool has(Bits bits, size_t column) { return bits[column / 64] >> column % 64 & 1; }
    static void flip(std::span<uint64_t> bits, size_t column) {
        bits[column / 64] ^= uint64_t{1} << column % 64;
    }
    std::span<uint64_t> row(size_t r) { return {&matrix_[r * words_], words_}; }

    uint32_t first_open(size_t r) {
        for (size_t j = 0; j < words_; ++j) {
            if (const uint64_t both = row(r)[j] & open_[j]) return 64 * j + std::countr_zero(both);
        }
        return none;
    }

    bool is_odd(size_t r) {
        uint64_t folded = 0;
        for (size_t j = 0; j < words_; ++j) folded ^= row(r)[j] & true_[j];
        return std::popcount(folded) & 1;
    }

    // Makes an open variable basic, if the row has any.
    bool pivot(size_t r, uint64_t& work) {
        const uint32_t column = first_open(r);
        if (column == none) return false;
        basic_[r] = column;
        for (size_t other = 0; other < basic_.size(); ++other) {
            if (other == r || !has(row(other), column)) continue;
            for (size_t j = 0; j < words_; ++j) row(other)[j] ^= row(r)[j];
            work += 4 + words_;
        }
        work += 10 + 2 * basic_.size();
        return true;
    }

    void falsified(Bits bits, uint32_t but, std::vector<Literal>& clause) const {
        for (uint32_t j = 0; j < words_; ++j) {
            each_bit(j, bits[j], [&](uint32_t column) {
                if (column != but)
                    clause.push_back(Literal::of(variables_[column], !has(true_, column)));
            });
        }
    }

    const Trail& trail_;
    std::vector<uint32_t> columns_;    // by variable
    std::vector<Variable> variables_;  // by column
    size_t words_ = 0;                 // of a row
    std::vector<uint64_t> matrix_, open_, true_;
    std::vector<uint32_t> basic_, watched_;  // by row. While both are open, it forces nothing.
    std::vector<uint32_t> forced_by_;        // by column: a row
    bool has_changed_ = false;
};

}  // namespace fptkc::sat
