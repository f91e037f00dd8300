// Caps a table of wide floats by sampling its rows, so that the run's result stays unbiased.
//
// Heavy rows stay. A row below the threshold stays with a probability in proportion to its value,
// and then has the threshold as its value (Fearnhead and Clifford, "On-line Inference for Hidden
// Markov Models via Particle Filters"). If the rows that stay keep their values, the result is a
// lower bound.
#pragma once

#include <random>

#include "dp/block.hpp"
#include "numbers/doubles.hpp"

namespace fptkc::dp {

struct Beam {
    static constexpr int fusion =
        3;  // variables for each pass, so that the dead rows go before the cap

    size_t rows;
    bool scales;
    std::mt19937_64 random;

    void cap(Block& block) {
        if (block.rows <= rows) return;
        auto value = [&](size_t row) { return Real::read({block.value(row), 2}); };
        int64_t exponent = INT64_MIN / 2;
        for (size_t row = 0; row < block.rows; ++row) {
            if (!value(row).is_zero()) exponent = std::max(exponent, value(row).exponent);
        }
        Buffer<double> sizes(block.keys.guard(), block.rows);
        for (size_t row = 0; row < block.rows; ++row) {
            const int64_t shift = std::clamp<int64_t>(value(row).exponent - exponent, -900, 0);
            sizes[row] = value(row).mantissa * std::bit_cast<double>((1023 + shift) << 52);
        }
        double threshold = INFINITY;
        for (int round = 0; round < 3; ++round) {
            double light = 0, places = rows;
            for (size_t row = 0; row < block.rows; ++row)
                sizes[row] < threshold ? light += sizes[row] : --places;
            threshold = light / std::max(places, 1.0);
        }
        double position = std::uniform_real_distribution<>()(random);
        size_t kept = 0;
        for (size_t row = 0; row < block.rows; ++row) {
            const double probability =
                sizes[row] < threshold ? std::max(sizes[row] / threshold, 1e-6) : 1;
            if (!sizes[row] || (position += probability) < 1) continue;
            position -= 1;
            const Real scaled = scales ? value(row) * real_of(1 / probability) : value(row);
            block.set_key(kept, block.key(row), block.words);
            std::memcpy(block.value(kept++), &scaled, sizeof(Real));
        }
        block.rows = kept;
    }
};

}  // namespace fptkc::dp
