// The ways in which a formula's constraints fix one variable, given some others.
#pragma once

#include <optional>

#include "common/problem.hpp"

namespace fptkc::structure {

// An equation that holds in every model.
struct Definition {
    enum Shape {
        conjunction,  // `output` is the AND of the literals
        table,        // `output` is the bit of `value` that the literals spell
        reified,      // `output` is the body of the one constraint that it covers
        parity,       // the literals are variables whose XOR is `value`; any can be the output
    };

    Shape shape;
    int32_t output;
    std::vector<int32_t> literals;
    uint64_t value = 0;
    std::vector<int32_t> covers = {};  // the constraints that it implies
};

// The XORs that the clauses spell out. Each has rising variables, and covers rising clauses.
std::vector<Definition> find_parities(const Problem& problem, Guard& guard);

// Nothing if more than `most_undefined` variables have no definition at all.
std::optional<std::vector<Definition>> find_definitions(const Problem& problem,
                                                        size_t most_undefined, Guard& guard);

}  // namespace fptkc::structure
