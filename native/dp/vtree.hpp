// The vtree of the d-SDNNF that the tables build along a schedule.
#pragma once

#include "dp/schedule.hpp"

namespace fptkc::dp {

struct Vtree {
    std::vector<int32_t> labels, left, right;
};

// Over the variables up to `visible`.
Vtree vtree_of(const Schedule& schedule, int32_t visible);

}  // namespace fptkc::dp
