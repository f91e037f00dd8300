// A model of what is left of the instance that agrees with the trail, kept up to date as the
// counter moves.
//
// The counter enters no branch without one. So a learned clause can never prune a component on
// account of an unsatisfiable sibling, which would put a wrong count in the cache; and a component
// without shown variables needs no further thought. One branch of each decision agrees with the
// model as it is. For the other it is repaired where it broke, and only if that runs into conflicts
// does a full search with activities, saved phases and restarts take over.
#pragma once

#include "sat/heap.hpp"
#include "search/backbone_heuristic.hpp"
#include "search/branching.hpp"

namespace fptkc::search {

constexpr double activity_decay = 0.98;

// 1, 1, 2, 1, 1, 2, 4, ... for the indices from 1.
inline uint64_t luby(uint64_t index) {
    while (!std::has_single_bit(index + 1)) index -= std::bit_floor(index) - 1;
    return (index + 1) / 2;
}

class ModelFinder {
public:
    enum class Outcome { found, none, paused };

    ModelFinder(const Instance& instance, sat::Solver& solver, const Residual& residual,
                Branching& branching)
        : instance_(instance),
          tuning_(instance.tuning),
          solver_(solver),
          trail_(solver.trail()),
          residual_(residual),
          branching_(branching),
          heap_(instance.variables, activity_decay),
          backbone_(instance, solver, residual),
          model_(instance.variables),
          phases_(instance.variables),
          is_to_check_(instance.sums.size()) {}

    Literal literal(Variable variable) const {
        return Literal::of(variable, model_[Literal::of(variable)]);
    }

    // Takes back the flips after the first `kept`. What a branch drops, its models may violate.
    void restore(size_t kept) { undo(model_, kept), flips.resize(kept); }
    ByLiteral<int8_t> model_before(size_t kept) const {
        ByLiteral<int8_t> model = model_;
        return undo(model, kept), model;
    }
    void undo(ByLiteral<int8_t>& model, size_t kept, size_t end = SIZE_MAX) const {
        for (size_t i = std::min(end, flips.size()); i-- > kept;)
            model[flips[i]] = 0, model[~flips[i]] = 1;
    }
    // For another finder's model, of what is left under the trail.
    void adopt(const ByLiteral<int8_t>& model) { model_ = model, has_model_ = true; }

    // Starts on the solver's top level, which is propagated and applied to the loaded component.
    // The model has agreed with the levels below `since`.
    void begin(uint32_t since) {
        base_ = trail_.level();
        checked_ = first_new_ = trail_.literals.size() - trail_.since(since).size();
        conflicts_ = 0;
        full_search_ = false;
        if (!has_model_) start_full_search();
    }

    // Works until `solver.work` passes the limit. With a model found, the solver is back on that
    // level, which may have gained literals. With none, it has left that level, unless that is 0.
    Outcome seek(uint64_t limit) {
        while (true) {
            if (!solver_.propagate()) {
                if (trail_.level() == base_) {
                    if (base_) learn_and_leave();
                    return Outcome::none;
                }
                backtrack(std::max(analyse(), base_));
                learn(true);
                if (++conflicts_ > tuning_.repair_conflicts && !full_search_) start_full_search();
            } else if (full_search_ && conflicts_ >= next_restart_) {
                backtrack(base_);
                next_restart_ = conflicts_ + tuning_.restart_conflicts * luby(++restarts_);
            } else if (const Literal next = full_search_ ? next_by_activity() : next_repair();
                       next != no_literal) {
                solver_.decide(next);
            } else {
                break;
            }
            if (solver_.work >= limit) return Outcome::paused;
        }
        for (const Literal x : std::span(trail_.literals).subspan(first_new_)) {
            if (!model_[x]) flips.push_back(x), model_[x] = 1, model_[~x] = 0;
        }
        has_model_ = true;
        assert(satisfies_component());
        solver_.backtrack(base_);
        return Outcome::found;
    }

    // Learns from a conflict on the top level, and leaves that level.
    void learn_and_leave() {
        analyse();
        solver_.backtrack(trail_.level() - 1);
        learn(false);
    }

    std::vector<Literal> flips;  // The counter claims their memory.

private:
    static constexpr Literal no_literal{~uint32_t{0}};

    // The trail's value, and the model's where the trail has none.
    bool guess(Literal x) const { return trail_.values[x] + model_[x] > 0; }

    bool satisfies_component() const {
        const uint64_t work = solver_.work;  // A check must not change the route.
        bool holds = true;
        residual_.each_clause([&](Literals clause) {
            holds &= std::ranges::any_of(clause, [&](Literal x) { return guess(x); });
        });
        residual_.each_sum([&](uint32_t s) {
            const Sum& sum = instance_.sums[s];
            int64_t value = 0;
            for (const auto& [weight, x] : sum.terms) value += guess(x) * weight;
            holds &= sat::Sums::accepts(sum, guess(sum.guard), value);
        });
        solver_.work = work;
        return holds;
    }

    uint32_t analyse() {
        const uint32_t level = solver_.analyse();
        heap_.bump(solver_.involved());
        branching_.note_conflict(solver_.involved());
        solver_.work += 100 + 15 * solver_.involved().size();
        return level;
    }

    void learn(bool asserting) {
        if (solver_.conflicts >= next_reduction_) {
            // The intervals grow, so that hard searches can keep more.
            next_reduction_ =
                solver_.conflicts + tuning_.reduction_conflicts * (1 + reductions_++ / 50.0);
            solver_.reduce();
        }
        solver_.learn(asserting);
    }

    void backtrack(uint32_t level) {
        if (full_search_ && level < trail_.level()) {
            for (const Literal x : trail_.since(level + 1)) {
                phases_[x.variable()] = x;
                if (residual_.has(x.variable())) heap_.insert(x.variable());
            }
        }
        solver_.backtrack(level);
        checked_ = first_new_;
    }

    void start_full_search() {
        full_search_ = true;
        restarts_ = 0;
        // Restarts mostly repeat work under the backbone heuristic, so there they start late.
        next_restart_ = conflicts_ + tuning_.restart_conflicts * (backbone_.focus() ? 1000 : 1);
        heap_.clear();
        residual_.each_variable([&](Variable variable) {
            heap_.insert(variable);
            phases_[variable] = literal(variable);
            solver_.work += 15;
        });
    }

    Literal next_by_activity() {
        if (const auto literal = backbone_.choose()) return *literal;
        while (!heap_.empty()) {
            const Literal phase = phases_[heap_.pop()];
            solver_.work += 50;
            if (trail_.is_open(phase)) return phase;
        }
        return no_literal;
    }

    // Only a constraint with a variable that the trail has flipped can be broken, and no pair is.
    Literal next_repair() {
        auto is_broken = [&](Literals clause) {
            return std::ranges::none_of(clause, [&](Literal x) { return guess(x); });
        };
        for (; checked_ < trail_.literals.size(); ++checked_) {
            const Literal flipped = trail_.literals[checked_];
            if (model_[flipped]) continue;
            solver_.work += 15;
            Literal best = no_literal;
            for (const Literal x : residual_.find_clause(~flipped, is_broken)) {
                if (!trail_.is_open(x)) continue;
                if (best == no_literal ||
                    heap_.activity(x.variable()) > heap_.activity(best.variable()))
                    best = x;
            }
            if (best != no_literal) return best;
            for (const sat::Sums::Use& use : solver_.sums().uses(flipped.variable())) {
                if (is_to_check_[use.sum] || !residual_.has_sum(use.sum)) continue;
                is_to_check_[use.sum] = true;
                sums_to_check_.push_back(use.sum);
            }
        }
        for (; !sums_to_check_.empty(); sums_to_check_.pop_back()) {
            const uint32_t sum = sums_to_check_.back();
            if (const Literal x = residual_.has_sum(sum) ? repair_sum(sum) : no_literal;
                x != no_literal)
                return x;
            is_to_check_[sum] = false;
        }
        return no_literal;
    }

    // An open literal that takes the sum towards a wanted value, if the guess breaks it.
    Literal repair_sum(uint32_t s) {
        const Sum& sum = instance_.sums[s];
        solver_.work += 20 + 4 * sum.terms.size();
        int64_t value = 0;
        Literal turn[2] = {no_literal,
                           no_literal};  // one that lowers the value, and one that raises it
        for (const auto& [weight, x] : sum.terms) {
            const bool counted = guess(x);
            value += counted ? weight : 0;
            if (trail_.is_open(x)) turn[!counted] = counted ? ~x : x;
        }
        const bool guard = guess(sum.guard);
        if (sat::Sums::accepts(sum, guard, value)) return no_literal;
        if (trail_.is_open(sum.guard)) return guard ? ~sum.guard : sum.guard;
        const bool raise = !sum.wanted[guard].empty() && value < sum.wanted[guard].back().low;
        return turn[raise] != no_literal ? turn[raise] : turn[!raise];
    }

    const Instance& instance_;
    const Tuning& tuning_;
    sat::Solver& solver_;
    const Trail& trail_;
    const Residual& residual_;
    Branching& branching_;
    sat::ActivityHeap heap_;
    BackboneHeuristic backbone_;
    ByLiteral<int8_t> model_;
    std::vector<Literal> phases_;
    bool has_model_ = false, full_search_ = false;
    uint32_t base_ = 0;
    size_t first_new_ = 0;
    size_t checked_ = 0;  // the clauses that the trail broke before this place are repaired
    std::vector<uint32_t> sums_to_check_;
    std::vector<bool> is_to_check_;  // by sum
    uint64_t conflicts_ = 0, next_restart_ = 0, restarts_ = 0, next_reduction_ = 0, reductions_ = 0;
};

}  // namespace fptkc::search
