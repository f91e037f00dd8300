// A formula as gates over its support.
#pragma once

#include "listing/network.hpp"
#include "listing/support.hpp"

namespace fptkc::listing {

// A sum whose value is wanted in each model, as pairs of a weight and a literal.
using Tally = std::vector<std::pair<int64_t, int32_t>>;

struct Translation {
    Translation(const Problem& problem, const Support& support, std::span<const Tally> tallies,
                std::span<const int32_t> reported, Guard& guard);

    std::vector<int32_t> inputs;  // the variable of each of the network's inputs
    Network network;
    Signals checks;               // an assignment to the inputs is a model's if all hold
    Signals key;                  // the binary digits of all tallies, in a row
    Signals columns;              // the values of the `reported` variables
    std::vector<int32_t> digits;  // how many each tally has
};

}  // namespace fptkc::listing
