// A schedule's vtree, for the modules of the tables and of the subsets.
#pragma once

#include "dp/schedule.hpp"
#include "numbers/python.hpp"

namespace fptkc::dp {

// The vtree of the d-SDNNF that the tables build along a schedule, over the variables up to
// `visible`: its labels, left children and right children.
inline nb::tuple vtree_of(const Schedule& schedule, int32_t visible) {
    std::vector<int32_t> labels, lefts, rights;
    auto append = [&](int32_t label, int32_t left, int32_t right) {
        labels.push_back(label);
        lefts.push_back(left);
        rights.push_back(right);
        return static_cast<int32_t>(labels.size()) - 1;
    };
    std::vector<int32_t> top(schedule.tables, -1);
    for (const Operation& operation : schedule.operations) {
        int32_t right = -1;
        if (operation.code == Operation::join) right = top[operation.subject];
        if (operation.code == Operation::forget && operation.subject <= visible) {
            right = append(operation.subject, -1, -1);
        }
        int32_t& left = top[operation.table];
        if (right >= 0) left = left < 0 ? right : append(0, left, right);
    }
    return nb::make_tuple(to_array(labels), to_array(lefts), to_array(rights));
}

}  // namespace fptkc::dp
