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

class ModelFinder {
public:
    enum class Outcome { found, none, paused };

    ModelFinder(const Instance& instance, sat::Solver& solver, const Residual& residual,
                Branching& branching);

    Literal literal(Variable variable) const {
        return Literal::of(variable, model_[Literal::of(variable)]);
    }

    // Takes back the flips after the first `kept`. What a branch drops, its models may violate.
    void restore(size_t kept) { undo(model_, kept), flips.resize(kept); }
    ByLiteral<int8_t> model_before(size_t kept) const {
        ByLiteral<int8_t> model = model_;
        return undo(model, kept), model;
    }
    void forget() { has_model_ = false; }
    // For another finder's model, of what is left under the trail.
    void adopt(const ByLiteral<int8_t>& model) { model_ = model, has_model_ = true; }

    // Starts on the solver's top level, which is propagated and applied to the loaded component.
    // The model has agreed with the levels below `since`.
    void begin(uint32_t since);

    // Works until `solver.work` passes the limit. With a model found, the solver is back on that
    // level, which may have gained literals. With none, it has left that level, unless that is 0.
    Outcome seek(uint64_t limit);

    // Learns from a conflict on the top level, and leaves that level.
    void learn_and_leave();

    std::vector<Literal> flips;  // The counter claims their memory.

private:
    static constexpr Literal no_literal{~uint32_t{0}};

    // The trail's value, and the model's where the trail has none.
    bool guess(Literal x) const { return trail_.values[x] + model_[x] > 0; }

    void undo(ByLiteral<int8_t>& model, size_t kept) const {
        for (size_t i = flips.size(); i-- > kept;) model[flips[i]] = 0, model[~flips[i]] = 1;
    }
    bool satisfies_component() const;
    uint32_t analyse();
    void learn(bool asserting);
    void backtrack(uint32_t level);
    void start_full_search();
    Literal next_by_activity();
    Literal next_repair();
    Literal repair_sum(uint32_t sum);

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
