// Cuts a large table into parts that stay apart for several passes, so that each part can go
// through all of them inside the cache, and on a thread of its own.
#pragma once

#include "dp/apply.hpp"

namespace fptkc::dp {

// A few of a table's keys, to judge how evenly some of their bits would cut it.
class Sample {
public:
    Sample(const Blocks& blocks, size_t size);

    // The reciprocal of the chance that two keys agree on the bits of `mask`.
    double classes(const Words& mask, const Blur& blur) const;

private:
    size_t words_;
    Words keys_;
};

// `parts` blocks, a power of two, such that keys that agree on `mask` share a block.
Blocks partition(const Blocks& blocks, const Words& mask, size_t parts, int jobs, Meter& meter,
                 const Blur& blur = {});

}  // namespace fptkc::dp
