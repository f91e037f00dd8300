// Reads the lines of DIMACS, OPB and .cons that have a usual shape. It declines any other line and
// adds nothing of it: the readers in Python take that one, or say what is wrong with it.
#pragma once

#include <functional>

#include "common/guard.hpp"
#include "text/cursor.hpp"
#include "text/sums.hpp"

namespace fptkc::text {

// Constraints in the layout of a Formula.
struct Batch {
    std::vector<int32_t> scopes;
    std::vector<int32_t> places;  // For each 0 in `scopes`, its line.
    nb::dict others;    // The constraints that are no clauses, by their index in the formula.
    size_t filled = 0;  // The lines that hold a constraint or part of one.
    size_t xors = 0;    // Those that are XOR lines of DIMACS.
    int32_t largest = 0, largest_line = 0;  // The largest variable of OPB, and its first use.
};

// What a term takes once Python holds it, and while its line is put in normal form.
constexpr int64_t bytes_per_term = 96;

// A bit for each side of the bound that is allowed: below, on and above it.
enum Relation { none = 0, less = 1, equal = 2, more = 4, at_most = 3, unequal = 5, at_least = 6 };

inline Relation relation_at(Cursor& at) {
    if (at.peek() != '!' && (at.peek() < '<' || at.peek() > '>')) return none;
    return at.take(">=")                   ? at_least
           : at.take("<=")                 ? at_most
           : at.take("==") || at.take("=") ? equal
           : at.take("!=")                 ? unequal
           : at.take("<")                  ? less
           : at.take(">")                  ? more
                                           : none;
}

inline void compare(Sum& sum, Relation relation, int64_t bound) {
    if (relation == unequal) {
        sum.ranges = {{-unbounded, bound - 1}, {bound + 1, unbounded}};
        return;
    }
    const bool is_strict = !(relation & equal);
    sum.ranges = {{relation & less ? -unbounded : bound + is_strict,
                   relation & more ? unbounded : bound - is_strict}};
}

// In DIMACS, blanks part the numbers.
inline bool spaced_integer(Cursor& at, int64_t& value) {
    return at.integer(value) && (at.is_at_end() || at.follows_blank());
}

inline bool signed_integer(Cursor& at, int64_t& value) {
    return at.prefix('+') ? at.natural(value) : at.integer(value);
}

inline bool ends_statement(const Cursor& at) { return at.is_at_end() || at.peek() == '#'; }

class Scanner {
public:
    // `first` is the index in the formula of the batch's first constraint.
    Scanner(Guard& guard, Objects& objects, size_t first)
        : guard_(guard), claim_(guard), objects_(objects), first_(first) {}

    Batch batch;
    int32_t line = 0;

    // Literals and zeros in any layout. With `takes_sums`, also a whole `x` line, `k` line or
    // comparison, unless the text before the batch `is_open` or the batch has left a clause open.
    bool dimacs(Cursor at, int32_t variables, bool takes_sums, bool is_open) {
        if (literals(at, variables)) return true;
        if (!batch.scopes.empty()) is_open = batch.scopes.back();
        return takes_sums && !is_open && dimacs_sum(at, variables);
    }

    // One linear constraint over x1, x2, ..., with its semicolon.
    bool opb(Cursor at, int32_t variables) {
        if (at.is_at_end()) return true;
        begin(Sum::Kind::linear);
        int64_t coefficient, variable, bound, largest = 0;
        Relation relation;
        do {
            if (!signed_integer(at, coefficient)) return false;
            const bool negated = at.prefix('~');
            if (!at.prefix('x') || !at.natural(variable)) return false;
            if (!variable || variable > variables) return false;
            add_term(coefficient, negated ? -variable : variable);
            largest = std::max(largest, variable);
        } while ((relation = relation_at(at)) == none);
        if (!signed_integer(at, bound) || !at.take(";") || !at.is_at_end() || !sum_.fits())
            return false;
        compare(sum_, relation, bound);
        add_sum(made());
        if (largest > batch.largest) {
            batch.largest = largest;
            batch.largest_line = line;
        }
        return true;
    }

    // A clause, an implication, an XOR or a sum. `resolve` gives a word's literal, or 0 to decline.
    bool cons(Cursor at, const std::function<int32_t(std::string_view)>& resolve) {
        if (ends_statement(at)) return true;
        if (!cons_logic(at) && !cons_sum(at)) return false;
        // A first use declares a name, so the words wait until the line is known to be well formed.
        for (size_t i = 0; i < words_.size(); ++i) {
            if (!(sum_.terms[i].literal *= resolve(words_[i]))) return false;
            guard_.tick(100);
        }
        add_sum(made());
        return true;
    }

private:
    bool literals(Cursor at, int32_t variables) {
        const size_t numbers = batch.scopes.size(), zeros = batch.places.size();
        for (int64_t value; !at.is_at_end(); guard_.tick(8)) {
            if (!spaced_integer(at, value) || std::abs(value) > variables) {
                batch.scopes.resize(numbers);
                batch.places.resize(zeros);
                return false;
            }
            append(batch.scopes, static_cast<int32_t>(value));
            if (!value) append(batch.places, line);
        }
        batch.filled += batch.scopes.size() - numbers > batch.places.size() - zeros;
        return true;
    }

    bool dimacs_sum(Cursor at, int32_t variables) {
        const bool is_xor = at.take("x"), is_marked = is_xor || at.take("k");
        int64_t bound = 0, literal = 1;
        begin(is_xor ? Sum::Kind::parity : Sum::Kind::linear);
        Relation relation = is_marked ? at_least : none;
        if (!is_marked) at.take("w");
        if (is_marked && !is_xor && !spaced_integer(at, bound)) return false;
        while (is_marked || (relation = relation_at(at)) == none) {
            int64_t weight = 1;
            if (!at.integer(literal)) return false;
            if (!is_marked && !at.follows_blank() && at.prefix('*')) {
                weight = literal;
                if (!at.integer(literal)) return false;
            }
            if (is_marked && !literal) break;
            if (!literal || std::abs(literal) > variables || !at.follows_blank()) return false;
            add_term(weight, literal);
        }
        if (!is_marked && !spaced_integer(at, bound)) return false;
        if (!is_marked) at.take("0");
        if (!at.is_at_end() || !sum_.fits()) return false;
        compare(sum_, relation, bound);
        const nb::object constraint = made();
        // A constant has no variable, and would pass for a stray 0.
        if (sum_.terms.empty()) return false;
        add_sum(constraint);
        batch.xors += is_xor;
        return true;
    }

    // `a | b | c`, `a -> b`, or `a ^ b ^ c` with an optional `= 0` or `= 1`.
    bool cons_logic(Cursor at) {
        begin(Sum::Kind::clause);
        if (!cons_literal(at, 1)) return false;
        if (at.take("->")) {
            sum_.terms[0].literal *= -1;
            return cons_literal(at, 1) && ends_statement(at);
        }
        const bool is_xor = at.peek() == '^';
        while (at.take(is_xor ? "^" : "|"))
            if (!cons_literal(at, 1)) return false;
        if (is_xor) {
            sum_.kind = Sum::Kind::parity;
            if (at.take("==") || at.take("=")) {
                sum_.odd = at.take("1");
                if (!sum_.odd && !at.take("0")) return false;
            }
        }
        return ends_statement(at);
    }

    // `TERMS RELATION BOUND`, `TERMS = RESIDUE mod MODULUS` or `LOW <= TERMS <= HIGH`.
    bool cons_sum(Cursor at) {
        begin(Sum::Kind::linear);
        int64_t low = 0, bound, sign = 1;
        Cursor ahead = at;
        const bool has_low = ahead.integer(low) && ahead.take("<=");
        if (has_low) at = ahead;
        do {
            int64_t factor = 1;
            if (is_digit(at.peek()) || at.peek() == '-') {
                if (!at.integer(factor)) return false;
                at.take("*");
            }
            if (!cons_literal(at, sign * factor)) return false;
        } while ((sign = at.take("+") ? 1 : at.take("-") ? -1 : 0));
        const Relation relation = relation_at(at);
        if (relation == none || !at.integer(bound)) return false;
        compare(sum_, relation, bound);
        if (has_low) {
            if (relation != at_most) return false;
            sum_.ranges[0].first = low;
        } else if (relation == equal && at.take("mod")) {
            if (!at.follows_blank() || !at.natural(sum_.modulus) || !sum_.modulus) return false;
            sum_.kind = Sum::Kind::modulo;
        }
        return ends_statement(at) && sum_.fits();
    }

    // Notes the word, and a term whose literal is only a sign so far.
    bool cons_literal(Cursor& at, int64_t coefficient) {
        add_term(coefficient, at.prefix('~') ? -1 : 1);
        append(words_, at.word());
        return !words_.back().empty();
    }

    void begin(Sum::Kind kind) {
        sum_.kind = kind;
        sum_.odd = true;
        sum_.terms.clear();
        words_.clear();
    }

    void add_term(int64_t coefficient, int64_t literal) {
        append(sum_.terms, {coefficient, static_cast<int32_t>(literal)});
        guard_.tick(30);
    }

    nb::object made() {
        if (sum_.kind != Sum::Kind::clause) claim_.add(bytes_per_term * sum_.terms.size());
        return objects_.make(sum_);
    }

    // Adds the sum, once it is `made`.
    void add_sum(const nb::object& constraint) {
        const bool is_clause = sum_.kind == Sum::Kind::clause;
        if (!is_clause) batch.others[nb::int_(first_ + batch.places.size())] = constraint;
        claim_.make_room(batch.scopes, sum_.terms.size() + 1);
        for (const Term& term : sum_.terms)
            batch.scopes.push_back(is_clause ? term.literal : std::abs(term.literal));
        batch.scopes.push_back(0);
        append(batch.places, line);
        ++batch.filled;
    }

    template <class T>
    void append(std::vector<T>& items, T item) {
        claim_.make_room(items, 1);
        items.push_back(item);
    }

    Guard& guard_;
    MemoryClaim claim_;
    Objects& objects_;
    const size_t first_;
    Sum sum_{};
    std::vector<std::string_view> words_;
};

}  // namespace fptkc::text
