// The solver's conflict analysis, and the forgetting of learned clauses.
#include "sat/solver.hpp"

namespace fptkc::sat {

namespace {
constexpr int deepest_minimisation = 100;
constexpr uint32_t lasting_glue = 2, useful_glue = 4;
}  // namespace

// The false literals that forced a true one. They last until the next call.
Literals Solver::antecedents(Literal literal) {
    const Reason reason = trail_.origin(literal).reason;
    assert(trail_.is_true(literal) && reason.kind != Reason::decision);
    assert(reason.kind != Reason::clause || literals_at(reason.index)[0] == literal);
    if (reason.kind == Reason::clause) return literals_at(reason.index).subspan(1);
    scratch_.clear();
    if (reason.kind == Reason::pair) {
        scratch_.push_back({reason.index});
    } else if (reason.index == Reason::all_parities) {
        parities_.explain(literal, scratch_);
    } else {
        sums_.explain(reason.index, literal, scratch_);
        work += 5 * sums_.terms(reason.index);
    }
    return scratch_;
}

// Whether the clause's other literals make this false one false.
bool Solver::is_redundant(Literal literal, int depth) {
    const Trail::Origin& origin = trail_.origin(literal);
    const Mark mark = marks_[literal.variable()];
    work += 6;
    if (!origin.level || mark == redundant || (depth && mark == in_clause)) return true;
    if (mark == needed || origin.reason.kind == Reason::decision ||
        level_seen_[origin.level] != conflicts || depth > deepest_minimisation) {
        return false;
    }
    const size_t start = pending_.size();
    for (const Literal cause : antecedents(~literal)) pending_.push_back(cause);
    bool follows = true;
    for (size_t i = start; follows && i < pending_.size(); ++i) {
        follows = is_redundant(pending_[i], depth + 1);
    }
    pending_.resize(start);
    if (depth) {
        marks_[literal.variable()] = follows ? redundant : needed;
        marked_.push_back(literal.variable());
    }
    return follows;
}

uint32_t Solver::analyse() {
    assert(trail_.level() > 0 && trail_.level() < level_seen_.size());
    ++conflicts;
    learned_.assign(1, {});
    involved_.clear();
    size_t position = trail_.literals.size(), unresolved = 0;
    for (Literals causes = conflict_;;) {
        work += 30 + 8 * causes.size();
        for (const Literal cause : causes) {
            assert(trail_.is_false(cause));
            const uint32_t level = trail_.origin(cause).level;
            if (!level || marks_[cause.variable()]) continue;
            marks_[cause.variable()] = in_clause;
            involved_.push_back(cause.variable());
            level_seen_[level] = conflicts;
            if (level == trail_.level()) {
                ++unresolved;
            } else {
                learned_.push_back(cause);
            }
        }
        assert(unresolved > 0);
        while (!marks_[trail_.literals[--position].variable()]) {
        }
        const Literal literal = trail_.literals[position];
        learned_[0] = ~literal;
        if (!--unresolved) break;
        const Reason reason = trail_.origin(literal).reason;
        if (reason.kind == Reason::clause) field(reason.index, used_field) = 2;
        causes = antecedents(literal);
    }
    learned_.erase(std::remove_if(learned_.begin() + 1, learned_.end(),
                                  [&](Literal literal) { return is_redundant(literal, 0); }),
                   learned_.end());
    for (const Variable variable : involved_) marks_[variable] = unmarked;
    for (const Variable variable : marked_) marks_[variable] = unmarked;
    marked_.clear();

    if (learned_.size() == 1) learned_.push_back(~truth_);
    glue_ = 0;
    for (size_t i = 1; i < learned_.size(); ++i) {
        const uint32_t level = trail_.origin(learned_[i]).level;
        glue_ += std::exchange(level_seen_[level], 0) != 0;
        if (level > trail_.origin(learned_[1]).level) std::swap(learned_[1], learned_[i]);
    }
    return trail_.origin(learned_[1]).level;
}

void Solver::learn(bool asserting) {
    assert(trail_.is_open(learned_[0]));
    assert(!asserting || trail_.is_false(learned_[1]));
    Reason reason{Reason::pair, learned_[1].index};
    if (learned_.size() == 2) {
        guard_.claim(4 * sizeof(Literal));
        add_pair(learned_[0], learned_[1]);
    } else {
        assert(glue_ > 0);
        if ((learned_words_ += fields + learned_.size()) > claimed_words_) {
            const size_t more = claimed_words_ / 4 + learned_.size() + 1024;
            guard_.claim(3 * sizeof(Literal) * more);
            claimed_words_ += more;
        }
        reason = {Reason::clause, add_clause(learned_, glue_)};
    }
    if (asserting) assign(learned_[0], reason);
}

void Solver::mark_satisfied() {
    assert(trail_.level() == 0);
    for (size_t c = first_movable_; c < store_.size(); c = after(c)) {
        if (std::ranges::any_of(literals_at(c), [&](Literal x) { return trail_.is_true(x); }))
            field(c, glue_field) = dropped;
    }
}

void Solver::reduce() {
    auto is_reason = [&](uint32_t clause) {
        const Literal first = literals_at(clause)[0];
        const Reason reason = trail_.origin(first).reason;
        return trail_.is_true(first) && reason.kind == Reason::clause && reason.index == clause;
    };
    std::vector<std::pair<uint64_t, uint32_t>> idle;
    for (size_t c = first_movable_; c < store_.size(); c = after(c)) {
        const uint32_t glue = field(c, glue_field), used = field(c, used_field);
        field(c, used_field) = used && glue <= useful_glue ? used - 1 : 0;
        if (used || glue <= lasting_glue || glue == dropped || is_reason(c)) continue;
        idle.emplace_back(uint64_t{glue} << 32 | field(c, size_field), c);
    }
    std::ranges::sort(idle, std::greater{});
    idle.resize(idle.size() * 3 / 4);
    for (const auto& [badness, clause] : idle) field(clause, glue_field) = dropped;

    for (auto& watches : watches_) {
        work += 3 + 2 * watches.size();
        std::erase_if(watches, [&](const Watch& watch) { return watch.clause >= first_movable_; });
    }
    size_t end = first_movable_;
    learned_words_ = 0;
    for (size_t c = first_movable_, next; c < store_.size(); c = next) {
        next = after(c);
        if (field(c, glue_field) == dropped) continue;
        if (field(c, glue_field)) learned_words_ += next - c;
        if (is_reason(c)) trail_.origins[literals_at(c)[0].variable()].reason.index = end;
        if (end < c) std::copy(store_.begin() + c, store_.begin() + next, store_.begin() + end);
        watch(end);
        end += next - c;
    }
    work += 4 * (store_.size() - first_movable_);
    store_.resize(end);
}

}  // namespace fptkc::sat
