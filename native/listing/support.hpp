// A small independent support: inputs from which the definitions give every other variable.
#pragma once

#include "structure/definitions.hpp"

namespace fptkc::listing {

using structure::Definition;

// An assignment to the inputs is one word.
constexpr size_t most_inputs = 62;

struct Support {
    struct Step {
        int32_t variable;
        uint32_t definition;
    };

    std::vector<Definition> definitions;
    std::vector<int32_t> inputs;
    std::vector<Step> steps;         // each reads only inputs and earlier steps
    std::vector<uint32_t> parities;  // with the steps, these imply all other parities
};

// At most `most_inputs` of the rising `allowed` variables, if that many are found to do. Once some
// are, about `effort` goes into finding fewer. The result depends on nothing but the arguments.
std::optional<Support> find_support(const Problem& problem, std::span<const int32_t> allowed,
                                    uint64_t effort, Guard& guard);

}  // namespace fptkc::listing
