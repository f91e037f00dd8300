// Finds a model that has some literals, by CDCL. What it learns serves the next question.
#pragma once

#include <memory>
#include <numeric>
#include <optional>

#include "sampling/instance.hpp"
#include "simplify/solver.hpp"

namespace fptkc::sampling {

using Model = std::shared_ptr<const ByLiteral<int8_t>>;

class Oracle {
public:
    Oracle(const Instance& instance, Guard& guard) {
        std::vector<Variable> variables(instance.variables);
        std::iota(variables.begin(), variables.end(), 1);
        effort_.allow(guard, INT64_MAX);
        solver_.emplace(instance.variables, std::move(variables), effort_, instance.sums);
        for (size_t c = 0; c < instance.clauses.size(); ++c) solver_->add(instance.clauses[c]);
    }

    // Null if there is none.
    Model solve(Literals assumed) {
        if (solver_->solve(assumed, INT64_MAX) == simplify::Answer::no) return nullptr;
        return std::make_shared<const ByLiteral<int8_t>>(solver_->trail().values);
    }

private:
    simplify::Effort effort_;
    std::optional<simplify::Solver> solver_;
};

}  // namespace fptkc::sampling
