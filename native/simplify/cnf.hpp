// The clauses that the techniques rewrite, with what may be done to each variable, and how to undo
// it.
#pragma once

#include <array>
#include <utility>

#include "common/guard.hpp"
#include "common/union_find.hpp"
#include "sat/literal.hpp"

namespace fptkc::simplify {

// The count is that of the assignments to the `counted` and `kept` variables that have a model.
enum class Role : uint8_t {
    hidden,
    defined,  // hidden, and a function of those that count
    counted,
    kept,  // counted, and its value matters
};

using ClauseId = uint32_t;

// Work is counted, in rough nanoseconds, and not timed, so that results repeat.
class Effort {
public:
    // A technique may now do that much work. The guard must outlive it.
    void allow(Guard& guard, int64_t work) {
        guard_ = &guard;
        limit_ = spent_ + work;
    }

    void spend(size_t work) {
        spent_ += int64_t(work);
        guard_->tick(work);
    }

    void claim(size_t bytes) { guard_->claim(int64_t(bytes)); }
    Guard& guard() { return *guard_; }
    bool exhausted() const { return spent_ >= limit_; }
    int64_t spent() const { return spent_; }

private:
    Guard* guard_ = nullptr;
    int64_t spent_ = 0, limit_ = 0;
};

// Calls `visit(literals)` for each run of signed numbers that ends in 0.
template <class Visit>
void each_clause(std::span<const int32_t> runs, Visit&& visit) {
    std::vector<Literal> literals;
    for (const int32_t number : runs) {
        if (number) {
            literals.push_back(Literal::from_signed(number));
        } else {
            visit(literals);
            literals.clear();
        }
    }
}

// The number of variables, once there is known to be room for them.
inline Variable claimed(std::span<const uint8_t> roles, Guard& guard) {
    guard.claim(int64_t{96} * roles.size());
    return Variable(roles.size() - 1);
}

class Cnf {
public:
    struct Clause {
        size_t start;
        uint32_t size, open;  // `open` literals are not yet known to be false
        ClauseId rank;        // its place in the output, which follows the input
        bool live = true, vivified = false;
    };

    struct Facts {
        Role role = Role::counted;
        bool frozen = false;     // a constraint that is not a clause mentions it
        bool rigid = false;      // and cannot take another variable in its place
        bool removed = false;    // it is pinned false, and `undo` gives its value
        bool flippable = false;  // two models differ in it alone, so nothing defines it
        uint64_t gained = 0;     // `changes` when it last gained a clause
    };

    // `roles` is by variable, from 0. The clauses are runs that end in 0. The rigid ones among the
    // `frozen` variables are given negated.
    Cnf(std::span<const int32_t> clauses, std::span<const uint8_t> roles,
        std::span<const int32_t> frozen, Guard& guard)
        : facts_(claimed(roles, guard) + size_t{1}),
          equal_(2 * facts_.size()),
          occurrences_(variables()),
          counts_(variables()),
          values_(variables()),
          marks_(variables()) {
        effort.allow(guard, 0);
        for (Variable v = 0; v <= variables(); ++v) facts_[v].role = Role(roles[v]);
        for (const int32_t v : frozen) {
            facts_.at(std::abs(v)).frozen = true;
            facts_.at(std::abs(v)).rigid |= v < 0;
        }
        for (const int32_t number : clauses) {
            if (std::abs(int64_t{number}) > variables())
                throw std::invalid_argument("unknown variable");
            ++counts_[Literal::from_signed(number)];
        }
        pool_.reserve(clauses.size());
        clauses_.reserve(counts_[Literal::from_signed(0)]);
        for (Literal x = Literal::of(1); x.variable() <= variables(); ++x.index) {
            occurrences_[x].reserve(std::exchange(counts_[x], 0));
            effort.spend(30);
        }
        each_clause(clauses, [&](Literals literals) { add(literals, end()); });
        settle();
    }

    Variable variables() const { return Variable(facts_.size() - 1); }
    ClauseId end() const { return ClauseId(clauses_.size()); }
    Clause& clause(ClauseId c) { return clauses_[c]; }
    Facts& facts(Variable v) { return facts_[v]; }
    // Valid until a clause is added.
    Literals literals(ClauseId c) const {
        return {pool_.data() + clauses_[c].start, clauses_[c].size};
    }

    // The live clauses with that literal. Removing clauses leaves the list as it is.
    const std::vector<ClauseId>& occurrences(Literal literal) {
        auto& list = occurrences_[literal];
        if (list.size() != counts_[literal]) {
            effort.spend(3 * list.size());
            std::erase_if(list, [&](ClauseId c) { return !clauses_[c].live; });
        }
        assert(list.size() == counts_[literal]);
        return list;
    }

    size_t count(Literal literal) const { return counts_[literal]; }
    size_t count(Variable v) const { return count(Literal::of(v)) + count(~Literal::of(v)); }
    Literal representative(Literal literal) { return {equal_.root(literal.index)}; }

    bool is_active(Variable v) const {
        const Literal literal = Literal::of(v);
        return !values_[literal] && equal_.is_root(literal.index) && (count(v) || facts_[v].frozen);
    }

    // These take effect in full at the next `settle`.
    void add(Literals literals, ClauseId rank) {
        effort.spend(30 + 15 * literals.size());
        scratch_.clear();
        bool satisfied = false;
        for (Literal literal : literals) {
            literal = representative(literal);
            satisfied |= values_[literal] > 0 || marks_[~literal];
            if (!values_[literal] && !std::exchange(marks_[literal], 1))
                scratch_.push_back(literal);
        }
        for (const Literal literal : scratch_) marks_[literal] = 0;
        if (satisfied) return;
        contradictory |= scratch_.empty();
        if (scratch_.size() == 1) assign(scratch_[0]);
        if (scratch_.size() < 2) return;

        if (end() % 1024 == 0)
            effort.claim(1024 * (sizeof(Clause) + 8 * pool_.size() / (end() + 1)));
        ++changes;
        for (const Literal literal : scratch_) {
            occurrences_[literal].push_back(end());
            ++counts_[literal];
            facts_[literal.variable()].gained = changes;
        }
        const auto size = uint32_t(scratch_.size());
        clauses_.push_back({pool_.size(), size, size, rank});
        pool_.insert(pool_.end(), scratch_.begin(), scratch_.end());
    }

    void remove(ClauseId c) {
        if (!std::exchange(clauses_[c].live, false)) return;
        ++changes;
        for (const Literal literal : literals(c)) --counts_[literal];
        effort.spend(10 + 3 * clauses_[c].size);
    }

    void replace(ClauseId c, Literals literals) {
        remove(c);
        add(literals, clauses_[c].rank);
    }

    void assign(Literal literal) {
        literal = representative(literal);
        contradictory |= values_[literal] < 0;
        if (values_[literal]) return;
        values_[literal] = 1;
        values_[~literal] = -1;
        units_.push_back(literal);
        ++changes;
    }

    void merge(Literal a, Literal b) {
        a = representative(a);
        b = representative(b);
        contradictory |= a == ~b;
        if (values_[a]) return assign(b ^ (values_[a] < 0));
        if (values_[b]) return assign(a ^ (values_[b] < 0));
        if (a.variable() == b.variable()) return;
        auto priority = [&](Literal x) {
            return std::pair(facts_[x.variable()].role, ~x.variable());
        };
        if (priority(a) < priority(b)) std::swap(a, b);
        assert(!values_[a] && !values_[b]);
        const Literal goes = Literal::of(b.variable()), stays = a ^ !b.positive();
        Facts& facts = facts_[goes.variable()];
        if (facts.rigid) return;
        for (const bool sign : {false, true})
            equal_.link((goes ^ sign).index, (stays ^ sign).index);
        facts_[stays.variable()].frozen |= facts.frozen;
        if (facts.role != Role::kept) {
            facts.removed = true;
            remember(goes, std::vector{~stays});
        }
        for (const Literal side : {goes, ~goes}) {
            stale_.insert(stale_.end(), occurrences_[side].begin(), occurrences_[side].end());
        }
        ++changes;
    }

    // Propagates units and substitutes merged variables, in linear time.
    void settle() {
        while (!contradictory && !(units_.empty() && stale_.empty())) {
            propagate();
            for (const ClauseId c : std::exchange(stale_, {})) {
                if (clauses_[c].live) replace(c, literals(c));
            }
        }
    }

    // Notes for `undo`: where this clause fails, make its literal `witness` true.
    void remember(Literal witness, Literals literals) {
        assert(facts_[witness.variable()].role != Role::kept);
        undo.push_back(witness.to_signed());
        for (const Literal literal : literals) {
            if (literal != witness) undo.push_back(literal.to_signed());
        }
        undo.push_back(0);
    }

    // Pins the hidden variables that occur nowhere. If no others are left but defined ones, those
    // count from now on, and the answer is false.
    bool is_projected() {
        bool projected = false;
        for (Variable v = 1; v <= variables(); ++v) {
            if (facts_[v].role != Role::hidden || values_[Literal::of(v)]) continue;
            (is_active(v) ? projected : facts_[v].removed) = true;
        }
        if (!projected) {
            for (Facts& facts : facts_) facts.role = std::max(facts.role, Role::counted);
        }
        return projected;
    }

    // The clauses, then the units and the equivalences of kept variables.
    std::vector<int32_t> output() {
        if (contradictory) return {0};
        assert(units_.empty() && stale_.empty());
        std::vector<ClauseId> live;
        for (ClauseId c = 0; c < end(); ++c) {
            if (clauses_[c].live) live.push_back(c);
        }
        std::ranges::stable_sort(live, {}, [&](ClauseId c) { return clauses_[c].rank; });
        std::vector<int32_t> runs;
        auto write = [&](const auto& literals) {
            for (const Literal literal : literals) runs.push_back(literal.to_signed());
            runs.push_back(0);
            effort.spend(50);
        };
        for (const ClauseId c : live) write(literals(c));
        for (Variable v = 1; v <= variables(); ++v) {
            const Literal literal = Literal::of(v), image = representative(literal);
            if (facts_[v].removed || values_[image]) {
                write(std::array{literal ^ (facts_[v].removed || values_[image] < 0)});
            } else if (image != literal) {
                write(std::array{literal, ~image});
                write(std::array{~literal, image});
            }
        }
        return runs;
    }

    Effort effort;
    bool contradictory = false;
    uint64_t changes = 0, subsumed_at = 0;
    size_t eliminations = 0;    // the steps in `undo` that are more than a substitution
    std::vector<int32_t> undo;  // clauses that end in 0, each with its witness first

private:
    // False literals are only counted here, so that a long clause is rewritten once and not for
    // each.
    void propagate() {
        while (!units_.empty() && !contradictory) {
            const Literal unit = units_.back();
            units_.pop_back();
            for (const ClauseId c : occurrences(unit)) remove(c);
            for (const ClauseId c : occurrences(~unit)) {
                stale_.push_back(c);
                effort.spend(10);
                if (--clauses_[c].open != 1) continue;
                const Literals all = literals(c);
                const auto last =
                    std::ranges::find_if(all, [&](Literal x) { return values_[x] >= 0; });
                assign(last == all.end() ? all[0] : *last);
            }
        }
    }

    std::vector<Facts> facts_;
    UnionFind equal_;  // of literals
    std::vector<Literal> pool_, units_, scratch_;
    std::vector<Clause> clauses_;
    std::vector<ClauseId> stale_;
    ByLiteral<std::vector<ClauseId>> occurrences_;
    ByLiteral<uint32_t> counts_;
    ByLiteral<int8_t> values_, marks_;
};

}  // namespace fptkc::simplify
