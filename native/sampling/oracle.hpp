// Finds a model that has some literals, by CDCL. What it learns serves the next question.
#pragma once

#include "sampling/instance.hpp"
#include "sat/heap.hpp"

namespace fptkc::sampling {

using Model = std::shared_ptr<const ByLiteral<int8_t>>;

class Oracle {
public:
    Oracle(const Instance& instance, Guard& guard)
        : solver_(instance.solver(guard)), heap_(instance.variables + 1, 0.95), guard_(guard) {
        for (Variable v = 0; v <= instance.variables; ++v)
            phases_.push_back(Literal::of(v, false)), heap_.insert(v);
    }

    // Null if there is none.
    Model solve(Literals assumed) {
        sat::Solver& solver = *solver_;
        const sat::Trail& trail = solver.trail();
        backtrack(0);
        for (uint64_t conflicts = 0, restart = 100; !is_refuted_;) {
            guard_.tick(std::exchange(solver.work, 0));
            if (!solver.propagate()) {
                if ((is_refuted_ = !trail.level())) break;
                const uint32_t level = solver.analyse();
                heap_.bump(solver.involved());
                backtrack(level);
                if (solver.conflicts % 4000 == 0) solver.reduce();
                solver.learn(true);
                ++conflicts;
            } else if (conflicts > restart) {
                backtrack(0);
                restart += 50 + restart / 8;
            } else if (Literal next; first_unmet(assumed, next) || next_by_activity(next)) {
                if (trail.is_false(next)) break;
                solver.decide(next);
            } else {
                return std::make_shared<const ByLiteral<int8_t>>(trail.values);
            }
        }
        return nullptr;
    }

private:
    bool first_unmet(Literals assumed, Literal& next) {
        for (; met_ < assumed.size(); ++met_) {
            if (!solver_->trail().is_true(next = assumed[met_])) return true;
        }
        return false;
    }

    bool next_by_activity(Literal& next) {
        while (!heap_.empty()) {
            if (solver_->trail().is_open(next = phases_[heap_.pop()])) return true;
        }
        return false;
    }

    void backtrack(uint32_t level) {
        met_ = 0;
        if (level >= solver_->trail().level()) return;
        for (const Literal x : solver_->trail().since(level + 1))
            phases_[x.variable()] = x, heap_.insert(x.variable());
        solver_->backtrack(level);
    }

    std::unique_ptr<sat::Solver> solver_;
    sat::ActivityHeap heap_;
    Guard& guard_;
    std::vector<Literal> phases_;
    size_t met_ = 0;  // the assumed literals before this place are true
    bool is_refuted_ = false;
};

}  // namespace fptkc::sampling
