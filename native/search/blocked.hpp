// A clause leaves the component if it is blocked on a hidden literal: each clause that is left with
// the opposite literal also clashes with it elsewhere. So the gates that a branch has made unread
// go, cone by cone, and the projection stays the same (after Lagniez, Marquis and Biere, "Dynamic
// Blocked Clause Elimination for Projected Model Counting"). A pure literal blocks all its clauses.
//
// The solver keeps such a clause. What it then implies holds in a formula between two with the same
// projection, so it changes no count; but the model, which need not satisfy it, may need repair.
#pragma once

#include "search/residual.hpp"

namespace fptkc::search {

class BlockedClauses {
public:
    BlockedClauses(const Instance& instance, Residual& residual, sat::Solver& solver)
        : instance_(instance),
          residual_(residual),
          solver_(solver),
          is_pending_(instance.variables + size_t{1}),
          in_clause_(instance.variables) {
        const uint32_t never_alive = instance.truth.variable();
        occurrences_ = Rows<Occurrence>::grouped(2 * size_t{instance.variables}, [&](auto emit) {
            for (uint32_t c = 0; c < instance.clauses.size(); ++c) {
                for (const Literal x : instance.clauses[c]) {
                    if (!residual.is_shown(x.variable())) emit(x.index, Occurrence{c, never_alive});
                }
            }
        });
    }

    // Takes them out of the loaded component, with the hidden variables that become pure.
    void remove() {
        residual_.each_hidden([&](Variable variable) { enqueue(variable); });
        while (!pending_.empty()) {
            const Variable variable = pending_.back();
            pending_.pop_back();
            if (!residual_.is_in_sum(variable)) {
                remove_with(Literal::of(variable));
                if (residual_.has(variable)) remove_with(~Literal::of(variable));
                if (residual_.has(variable) && !residual_.occurs(~Literal::of(variable)))
                    remove_with(Literal::of(variable));
            }
            is_pending_[variable] = false;
        }
    }

private:
    // A long clause with some literal, and a vertex that has been seen to keep it from being
    // blocked on that: a long clause, or the other variable of a pair.
    struct Occurrence {
        uint32_t clause, witness;
    };

    void enqueue(Variable variable) {
        if (is_pending_[variable] || !residual_.has(variable) || residual_.is_shown(variable))
            return;
        is_pending_[variable] = true;
        pending_.push_back(variable);
    }

    bool is_blocked(Occurrence& occurrence, Literal on) {
        const Literals clause = instance_.clauses[occurrence.clause];
        for (const Literal x : clause) in_clause_[x] = x != on;
        auto clashes = [&](Literal x) { return in_clause_[~x]; };
        const uint32_t witness = residual_.find_vertex(~on, [&](Literals other) {
            solver_.work += other.size();
            return std::ranges::none_of(other, clashes);
        });
        for (const Literal x : clause) in_clause_[x] = false;
        solver_.work += 10 + 2 * clause.size();
        if (witness != Residual::no_vertex) occurrence.witness = witness;
        return witness == Residual::no_vertex;
    }

    void remove_with(Literal literal) {
        auto enqueue_all = [&](Literals clause) {
            for (const Literal x : clause) enqueue(x.variable());
            return false;
        };
        if (!residual_.occurs(~literal)) {
            residual_.find_vertex(literal, enqueue_all);
            return residual_.satisfy(literal);
        }
        const int64_t first = occurrences_.offsets[literal.index],
                      end = occurrences_.offsets[literal.index + 1];
        solver_.work += 5 + 2 * (end - first);
        for (Occurrence& each : std::span(occurrences_.items).subspan(first, end - first)) {
            const uint32_t vertex = residual_.vertex_of(each.clause);
            if (!(residual_.has(vertex) & !residual_.has(each.witness)) ||
                !is_blocked(each, literal))
                continue;
            residual_.drop(vertex);
            enqueue_all(instance_.clauses[each.clause]);
        }
    }

    const Instance& instance_;
    Residual& residual_;
    sat::Solver& solver_;
    Rows<Occurrence> occurrences_;  // by hidden literal
    std::vector<Variable> pending_;
    std::vector<uint8_t> is_pending_;
    ByLiteral<uint8_t> in_clause_;
};

}  // namespace fptkc::search
