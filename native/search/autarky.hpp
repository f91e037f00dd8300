// Hidden variables that can satisfy all the clauses they occur in, whatever the others do, leave
// with those clauses: the projection stays the same, and the component falls apart sooner.
#pragma once

#include "search/model_finder.hpp"

namespace fptkc::search {

class Autarky {
public:
    Autarky(const Instance& instance, Residual& residual, const ModelFinder& finder)
        : residual_(residual), finder_(finder), holds_(instance.variables) {}

    // Takes them out of the loaded component.
    // The largest autarky within the model: a variable is no candidate if it is false in a clause
    // that no candidate satisfies.
    void remove() {
        hidden_.clear();
        residual_.each_hidden([&](Variable v) {
            if (!residual_.is_in_sum(v)) hidden_.push_back(v);
        });
        for (const Variable v : hidden_) holds_[finder_.literal(v)] = true;
        auto is_unsatisfied = [&](Literals clause) {
            return std::ranges::none_of(clause, [&](Literal x) { return holds_[x]; });
        };
        auto drop = [&](Literal x) {
            if (std::exchange(holds_[x], false)) pending_.push_back(x);
        };
        for (const Variable v : hidden_) {
            const Literal x = finder_.literal(v);
            if (holds_[x] && residual_.any_clause(~x, is_unsatisfied)) drop(x);
            while (!pending_.empty()) {
                const Literal lost = pending_.back();
                pending_.pop_back();
                residual_.any_clause(lost, [&](Literals clause) {
                    if (is_unsatisfied(clause))
                        for (const Literal other : clause) drop(~other);
                    return false;
                });
            }
        }
        for (const Variable v : hidden_) {
            const Literal x = finder_.literal(v);
            if (std::exchange(holds_[x], false)) residual_.satisfy(x);
        }
    }

private:
    Residual& residual_;
    const ModelFinder& finder_;
    std::vector<Variable> hidden_;
    std::vector<Literal> pending_;
    ByLiteral<uint8_t> holds_;  // true in the model, and still a candidate
};

}  // namespace fptkc::search
