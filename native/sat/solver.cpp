// The solver's propagation. Its learning is in learning.cpp.
#include "sat/solver.hpp"

namespace fptkc::sat {

Solver::Solver(Variable last, Literal truth, std::span<const Sum> sums, Guard& guard,
               bool eliminates)
    : guard_(guard),
      truth_(truth),
      has_sums_(!sums.empty()),
      trail_(last),
      sums_(sums, truth, trail_),
      parities_(sums, truth, trail_, eliminates),
      partners_(last),
      watches_(last),
      marks_(trail_.origins.size()),
      level_seen_(trail_.origins.size() + 1) {
    assign(truth, {});
    for (uint32_t s = 0; s < sums.size(); ++s) contradictory_ |= !propagate_sum(s);
}

Variable Solver::add_variable() {
    assert(!has_sums_);
    const auto variable = static_cast<Variable>(marks_.size());
    trail_.values.grow(variable);
    trail_.origins.emplace_back();
    partners_.grow(variable);
    watches_.grow(variable);
    marks_.push_back(unmarked);
    level_seen_.push_back(0);
    return variable;
}

void Solver::add_pair(Literal first, Literal second) {
    partners_[first].push_back(second);
    partners_[second].push_back(first);
}

void Solver::remove_pair(Literal first, Literal second) {
    for (const auto& [own, other] : {std::pair(first, second), std::pair(second, first)}) {
        const auto found = std::ranges::find(partners_[own], other);
        assert(found != partners_[own].end());
        work += 10 + (found - partners_[own].begin()) / 2;
        *found = partners_[own].back();
        partners_[own].pop_back();
    }
}

uint32_t Solver::add_clause(Literals literals, uint32_t glue) {
    assert(literals.size() > 2);
    const auto place = static_cast<uint32_t>(store_.size());
    if (place + fields + literals.size() >= 1 << 30)
        throw LimitExceeded("the solver cannot hold more than 2^30 literals");
    store_.insert(store_.end(), {{static_cast<uint32_t>(literals.size())}, {glue}, {1}, {2}});
    store_.insert(store_.end(), literals.begin(), literals.end());
    watch(place);
    return place;
}

void Solver::remove_clause(uint32_t clause) {
    field(clause, glue_field) = dropped;
    for (const Literal literal : literals_at(clause).first(2)) {
        work += 10 + watches_[literal].size();
        std::erase_if(watches_[literal], [&](Watch watch) { return watch.clause == clause; });
    }
}

void Solver::watch(uint32_t clause) {
    const auto literals = literals_at(clause);
    watches_[literals[0]].push_back({literals[1], clause});
    watches_[literals[1]].push_back({literals[0], clause});
}

bool Solver::propagate() {
    while (propagate_each()) {
        scratch_.clear();
        if (!parities_.propagate(eliminated_, scratch_, work)) return conflict_ = scratch_, false;
        eliminated_ = propagated_;
        if (scratch_.empty()) return true;
        for (const Literal literal : scratch_) assign(literal, {Reason::sum, Reason::all_parities});
    }
    return false;
}

// Each constraint on its own, which is cheaper and gives shorter reasons.
bool Solver::propagate_each() {
    if (contradictory_) return false;
    const int8_t* const values = trail_.values.data();
    size_t paired = propagated_;
    while (propagated_ < trail_.literals.size()) {
        // Pairs go first: they are cheap, and make for short reasons.
        while (paired < trail_.literals.size()) {
            const Literal falsified = ~trail_.literals[paired++];
            work += 25 + partners_[falsified].size();
            for (const Literal other : partners_[falsified]) {
                if (values[other.index] > 0) continue;
                if (values[other.index] < 0) {
                    conflict_ = {falsified, other};
                    return false;
                }
                assign(other, {Reason::pair, falsified.index});
            }
        }
        const Literal literal = trail_.literals[propagated_++];
        if (!propagate_clauses(~literal)) return false;
        if (!has_sums_) continue;
        for (const Sums::Use& use : sums_.uses(literal.variable())) {
            if (!propagate_sum(use.sum)) return false;
        }
    }
    return true;
}

bool Solver::propagate_clauses(Literal falsified) {
    const int8_t* const values = trail_.values.data();
    std::vector<Watch>& watches = watches_[falsified];
    Watch *kept = watches.data(), *next = kept, *const end = kept + watches.size();
    uint64_t visits = 0;
    bool consistent = true;
    while (next != end) {
        const Watch watch = *kept++ = *next++;
        if (values[watch.blocker.index] > 0) continue;
        ++visits;
        Literal* const clause = store_.data() + watch.clause;
        Literal* const literals = clause + fields;
        assert(literals[0] == falsified || literals[1] == falsified);
        const Literal other{literals[0].index ^ literals[1].index ^ falsified.index};
        if (values[other.index] > 0) {
            kept[-1].blocker = other;
            continue;
        }
        // Going round from the last find keeps a long clause linear along a branch.
        const uint32_t size = clause[size_field].index, resume = clause[resume_field].index;
        uint32_t found = resume;
        while (found < size && values[literals[found].index] < 0) ++found;
        if (found == size) {
            for (found = 2; found < resume && values[literals[found].index] < 0;) ++found;
            if (found == resume) found = 0;
        }
        if (found) {
            const Literal replacement = literals[found];
            clause[resume_field].index = found;
            if (values[replacement.index] > 0) {
                kept[-1].blocker = replacement;
                continue;
            }
            literals[0] = other, literals[1] = replacement, literals[found] = falsified;
            watches_[replacement].push_back({other, watch.clause});
            --kept;
        } else if (watch.clause == ignored) {
            continue;
        } else if (values[other.index] == 0) {
            literals[0] = other, literals[1] = falsified;
            assign(other, {Reason::clause, watch.clause});
        } else {
            conflict_.assign(literals, literals + size);
            clause[used_field].index = 1;
            consistent = false;
            kept = std::copy(next, end, kept);
            break;
        }
    }
    work += 3 * watches.size() + 18 * visits;
    watches.resize(kept - watches.data());
    return consistent;
}

bool Solver::propagate_sum(uint32_t sum) {
    scratch_.clear();
    work += 25;
    if (!sums_.propagate(sum, scratch_)) {
        conflict_.clear();
        sums_.explain(sum, truth_, conflict_);
        work += 5 * sums_.terms(sum);
        return false;
    }
    for (const Literal literal : scratch_) assign(literal, {Reason::sum, sum});
    return true;
}

void Solver::backtrack(uint32_t level) {
    if (level >= trail_.level()) return;
    for (const Literal literal : trail_.since(level + 1)) {
        assert(trail_.is_true(literal) && trail_.origin(literal).level > level);
        trail_.values[literal] = trail_.values[~literal] = 0;
        if (has_sums_) sums_.count(literal, -1), parities_.toggle(literal);
    }
    assert(propagated_ >= trail_.starts[level]);
    eliminated_ = propagated_ = trail_.starts[level];
    trail_.literals.resize(propagated_);
    trail_.starts.resize(level);
}

}  // namespace fptkc::sat
