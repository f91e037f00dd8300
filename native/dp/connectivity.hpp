// The transitions of the native constraints on graphs; fptkc/constraints/connectivity.py has their
// plain twins. A state is a count, and a lane of a few bits for each vertex of the frontier.
#pragma once

#include "dp/layout.hpp"
#include "dp/schedule.hpp"

namespace fptkc::dp {

// A read, a combine or a close, on the fields of one table's keys.
struct GraphFilter {
    using FieldOf = std::function<Field(int32_t name)>;

    GraphFilter(const Operation& operation, const Rule& rule, const FieldOf& own,
                const FieldOf& incoming);

    // Steps the keys, which lie `stride` words apart, and returns how many stay.
    size_t run(uint64_t* entries, size_t count, size_t stride) const;
    size_t work() const { return ours.size() + 1 + 10 * theirs.size(); }  // rough steps for a key

    const Operation* operation;
    const Rule* rule;
    std::vector<Field> ours, theirs;
    Field first, second;  // the variables of the link; for a close, the first is the guard
};

}  // namespace fptkc::dp
