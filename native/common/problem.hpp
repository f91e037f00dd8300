// A formula as the kernels see it. fptkc/constraints/packing.py writes the arrays it is read from.
#pragma once

#include <cstdlib>
#include <utility>

#include "common/guard.hpp"
#include "common/rows.hpp"

namespace fptkc {

enum class Kind : uint8_t {
    clause,
    sum,     // the weights of the true literals sum into one of the ranges
    modulo,  // the same, modulo `modulus`
    opaque,  // only Python knows its transitions
    tally,   // a sum whose value is wanted in the result, as far as it is at most `top`
};

struct Range {
    int64_t low, high;
};

// What can still become of a constraint, and the one state that stands for all with that future.
struct Outlook {
    bool can_hold, can_fail;
    int64_t state;
};

// All about a constraint but its literals.
struct Rule {
    static constexpr int64_t dead = -1;

    Kind kind = Kind::clause;
    bool reified = false;  // a false guard demands that the body fails
    int32_t guard = 0;     // a literal that switches the body on, or 0
    int64_t modulus = 0;
    int64_t top = 1;  // the largest state that `settle` returns
    std::vector<int64_t> weights;
    std::vector<Range> ranges;

    int64_t weight(size_t position) const { return weights.empty() ? 1 : weights[position]; }

    // For a partial sum, when literals of total weight `remaining` are still to come. Not opaque.
    Outlook outlook(int64_t sum, int64_t remaining) const;

    // The state to keep for that sum under that value of the guard, or `dead`.
    int64_t settle(int64_t sum, int64_t remaining, bool guard_is_true) const {
        if (!guard_is_true && !reified) return 0;
        const Outlook ahead = outlook(sum, remaining);
        return (guard_is_true ? ahead.can_hold : ahead.can_fail) ? ahead.state : dead;
    }
};

struct Occurrence {
    static constexpr int32_t as_guard = -1;
    int32_t constraint, position;
};

// Variables are 1..variables() and constraints 0..constraints()-1. No body repeats a variable.
class Problem {
public:
    Problem(int32_t variables, std::span<const int32_t> scopes, std::span<const int64_t> records,
            Guard& guard);

    int32_t variables() const { return variables_; }
    int32_t constraints() const { return static_cast<int32_t>(rule_of_.size()); }
    size_t incidences() const { return bodies_.items.size(); }

    const Rule& rule(int32_t constraint) const { return rules_[rule_of_[constraint]]; }
    std::span<const int32_t> literals(int32_t constraint) const { return bodies_[constraint]; }
    // A number below incidences() for each literal of each body.
    size_t incidence(int32_t constraint, int32_t position) const {
        return bodies_.offsets[constraint] + position;
    }
    int64_t total_weight(int32_t constraint) const { return totals_[constraint]; }
    std::span<const Occurrence> occurrences(int32_t variable) const {
        return occurrences_[variable];
    }

private:
    void add_clause(std::span<const int32_t> scope, std::vector<int8_t>& signs);
    size_t add_record(std::span<const int32_t> scope, std::span<const int64_t> record);
    void index_occurrences();

    int32_t variables_;
    Rows<int32_t> bodies_;
    std::vector<int32_t> rule_of_;
    std::vector<int64_t> totals_;
    std::vector<Rule> rules_;
    Rows<Occurrence> occurrences_;
};

inline Outlook Rule::outlook(int64_t sum, int64_t remaining) const {
    if (kind == Kind::clause) return {sum + remaining > 0, sum == 0, sum > 0};
    if (kind == Kind::tally) return {sum <= top, false, sum};
    if (modulus && sum >= modulus) sum %= modulus;
    const int64_t reach = sum + remaining;
    const auto range = std::partition_point(ranges.begin(), ranges.end(),
                                            [&](const Range& r) { return r.high < sum; });
    const bool meets = range != ranges.end() && range->low <= reach;
    const bool inside = meets && range->low <= sum && reach <= range->high;
    if (modulus) {
        return {meets || (!ranges.empty() && ranges[0].low <= reach - modulus), !inside, sum};
    }
    // A decided sum falls to the start of its range or gap. It never rises, so a later join still
    // finds it within the weight that has been read.
    if (inside) return {true, false, range->low};
    if (!meets) return {false, true, range == ranges.begin() ? 0 : range[-1].high + 1};
    return {true, true, sum};
}

}  // namespace fptkc
