// Finds the few blocks in which a formula's quadratic checks can all hold.
//
// Some sums of the equations have no product of two of the first k inputs. Once the other inputs
// are fixed, those sums are linear in the k, and mostly have no solution (Bouillaguet and Sauvage,
// "A Simple Deterministic Algorithm for Systems of Quadratic Polynomials over F2"). Sixteen such
// systems are tested at a time, and they follow from each other in Gray order.
#pragma once

#include <array>

#include "listing/translation.hpp"

namespace fptkc::listing {

class Sieve {
public:
    // A range has at least 2^this blocks.
    static constexpr size_t least_bits = 4;

    // Nothing if the formula has too few inputs or quadratic checks.
    static std::optional<Sieve> of(const Translation& formula);

    struct Found {
        std::vector<uint64_t> blocks;  // rising
        double work;
    };
    // Among the 2^bits blocks from `start`, which is a multiple of that number.
    Found run(uint64_t start, size_t bits, size_t unit) const;

    size_t kept() const { return kept_; }

private:
    using Products = std::array<std::array<uint64_t, 64>, 64>;

    size_t eliminate(size_t kept);
    uint64_t value(uint64_t point) const;
    uint64_t slope(size_t input, uint64_t point) const;
    bool has_solution(uint64_t point) const;
    // Adds the values of the other inputs under which the linear equations have a solution.
    template <class Unit, size_t Kept>
    void walk(uint64_t start, size_t steps_bits, std::vector<uint64_t>& points) const;

    // Bit e of each word is a coefficient of equation e. The diagonal has the linear terms.
    Products products_{};
    uint64_t constant_ = 0;
    size_t inputs_ = 0, equations_ = 0, kept_ = 0;
    uint32_t linear_ = 0;  // the equations that are linear in the kept inputs
};

}  // namespace fptkc::listing
