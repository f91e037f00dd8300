#include "dp/vtree.hpp"

namespace fptkc::dp {

Vtree vtree_of(const Schedule& schedule, int32_t visible) {
    Vtree vtree;
    auto append = [&](int32_t label, int32_t left, int32_t right) {
        vtree.labels.push_back(label);
        vtree.left.push_back(left);
        vtree.right.push_back(right);
        return static_cast<int32_t>(vtree.labels.size()) - 1;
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
    return vtree;
}

}  // namespace fptkc::dp
