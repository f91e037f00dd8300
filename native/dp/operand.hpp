// The smaller table of a join, rewritten into the larger one's layout and grouped for matching.
#pragma once

#include "common/problem.hpp"
#include "dp/layout.hpp"
#include "dp/row_index.hpp"

namespace fptkc::dp {

struct Operand {
    // Adds the other table's columns to `layout`. States that both have go to `layout.incoming`.
    Operand(const Problem& problem, Layout& layout, const Layout& theirs, Guard& guard);

    // Takes the other table's rows, or gives their memory back until it is filled again.
    void fill(Blocks blocks);
    void clear();
    size_t bytes() const { return rows.bytes() + groups.bytes() + 16 * groups.rows; }

    // Rewrites keys like those of `rows` into the other table's own layout.
    Block restored(Block block) const;

    // The range of `rows` that agrees with a key on the shared variables. `scratch` holds a key.
    std::pair<uint32_t, uint32_t> matches(const uint64_t* key, uint64_t* scratch) const {
        for (size_t w = 0; w < match.size(); ++w) scratch[w] = key[w] & match[w];
        const uint32_t group = index->find(scratch);
        if (group == RowIndex<0>::absent) return {0, 0};
        return {starts[group], starts[group + 1]};
    }

    struct SharedState {
        const Rule* rule;
        Field ours, theirs;
    };
    std::vector<SharedState> states;
    std::vector<std::pair<Field, Field>> moves;  // the other table's columns, and where they go
    std::vector<Field> new_fields;
    std::vector<uint64_t> match;  // the bits that must agree
    Block rows;                   // group by group
    Block groups;                 // each group's matching bits
    std::unique_ptr<RowIndex<0>> index;
    Buffer<uint32_t> starts;
    size_t largest_group = 0;
    int64_t made_by = -1;  // the other table's last step on the tape

private:
    size_t their_words_;
};

}  // namespace fptkc::dp
