// Exact transforms along one axis of a dense array of residues.
#pragma once

#include "dp/primes.hpp"

namespace fptkc::dp {

class AxisTransform {
public:
    // Whether a Fourier transform of just this length can be done.
    static bool exists(size_t length);
    // The cheapest one of at least this length.
    static size_t padded(size_t length);
    // Rough multiplications for each cell.
    static double cost(size_t length, bool zeta);

    // With `zeta` the length is 2. Going back leaves a Fourier axis multiplied by its length.
    AxisTransform(const Prime& prime, size_t length, bool zeta);

    // Neighbours along the axis are `stride` apart. Gives how many cells were not skipped as zero.
    size_t apply(std::span<uint64_t> cells, size_t stride, bool back) const;

private:
    void by_definition(uint64_t* cells, size_t stride, bool back) const;
    void by_halving(uint64_t* cells, size_t stride, bool back) const;

    Prime prime_;
    size_t length_;
    bool zeta_;
    std::vector<uint64_t> roots_;
};

}  // namespace fptkc::dp
