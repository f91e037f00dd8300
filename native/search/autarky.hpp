// Hidden variables that can satisfy all the clauses they occur in, whatever the others do, leave
// with those clauses: the projection stays the same, and the component falls apart sooner.
//
// The model keeps their values, so to the rest they are like a component that is done.
#pragma once

#include "search/model_finder.hpp"

namespace fptkc::search {

class Autarky {
public:
    Autarky(const Instance& instance, Residual& residual, ModelFinder& finder, sat::Solver& solver);

    // Takes them out of the loaded component.
    void remove();

private:
    void remove_pure();
    void remove_within_model();
    bool in_sum(Variable variable) const;

    const Instance& instance_;
    Residual& residual_;
    ModelFinder& finder_;
    sat::Solver& solver_;
    std::vector<Variable> hidden_;
    std::vector<Literal> pending_;
    ByLiteral<uint8_t> holds_;  // true in the model, and still a candidate
};

}  // namespace fptkc::search
