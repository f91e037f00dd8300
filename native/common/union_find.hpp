// Disjoint sets of the numbers below a size, with path halving. The caller picks the roots.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace fptkc {

class UnionFind {
public:
    explicit UnionFind(size_t size) : up_(size) { std::iota(up_.begin(), up_.end(), 0); }

    bool is_root(uint32_t item) const { return up_[item] == item; }
    uint32_t root(uint32_t item) {
        while (!is_root(item)) item = up_[item] = up_[up_[item]];
        return item;
    }
    // The set of the root `child` joins that of the root `parent`, which stays a root.
    void link(uint32_t child, uint32_t parent) {
        assert(is_root(child) && is_root(parent));
        up_[child] = parent;
    }

private:
    std::vector<uint32_t> up_;
};

}  // namespace fptkc
