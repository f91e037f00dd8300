// The sum of a product of polynomials over the points whose coordinates are 1 or -1.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <vector>

namespace fptkc::layers {

// Monomials, each with a bit for each of its coordinates, and their coefficients.
using Factor = std::vector<std::pair<uint64_t, int32_t>>;

// The points that differ only in the lowest coordinates go side by side.
constexpr int lane_bits = 8, lanes = 1 << lane_bits;
struct alignas(64) Lanes : std::array<uint32_t, lanes> {};

// The sum over 2^bits points from the `first`, in a Gray code, as signed digits to the base 2^32.
// A point has a bit for each coordinate that is -1. The product of each run must stay below 2^31.
inline std::vector<int64_t> signed_sum(const std::vector<std::vector<Factor>>& runs, uint64_t first,
                                       int bits) {
    struct Term {
        size_t factor;
        Lanes values;
    };
    std::vector<Term> terms;
    std::vector<std::vector<size_t>> having(bits);  // by coordinate: its terms
    std::vector<Lanes> factors, digits(runs.size());
    for (const auto& run : runs) {
        for (const Factor& factor : run) {
            Lanes& total = factors.emplace_back();
            for (const auto& [monomial, c] : factor) {
                for (int i = lane_bits; i < bits; ++i) {
                    if (monomial >> i & 1) having[i].push_back(terms.size());
                }
                Lanes& values = terms.emplace_back(Term{factors.size() - 1, {}}).values;
                for (int l = 0; l < lanes; ++l) {
                    total[l] += values[l] = std::popcount(monomial & (first + l)) % 2 ? -c : c;
                }
            }
        }
    }
    std::vector<int64_t> sums(runs.size());
    for (uint64_t next = lanes;; next += lanes) {
        Lanes negative{};
        for (size_t r = 0, f = 0; r < runs.size(); f += runs[r++].size()) {
            Lanes product = factors[f], carry{};
            for (size_t i = 1; i < runs[r].size(); ++i) {
                for (int l = 0; l < lanes; ++l) product[l] *= factors[f + i][l];
            }
            for (int l = 0; l < lanes; ++l) {
                negative[l] ^= int32_t(product[l]) >> 31;
                product[l] = std::abs(int32_t(product[l]));
            }
            for (size_t d = 0; d < r; ++d) {
                for (int l = 0; l < lanes; ++l) {
                    const uint64_t whole = uint64_t{digits[d][l]} * product[l] + carry[l];
                    digits[d][l] = whole, carry[l] = whole >> 32;
                }
            }
            digits[r] = r ? carry : product;
        }
        for (size_t d = 0; d < digits.size(); ++d) {
            int64_t sum = 0;
            for (int l = 0; l < lanes; ++l) sum += int64_t{digits[d][l] & ~negative[l]};
            for (int l = 0; l < lanes; ++l) sum -= int64_t{digits[d][l] & negative[l]};
            sums[d] += sum;
        }
        if (next >> bits) return sums;
        for (const size_t t : having[std::countr_zero(next)]) {
            Lanes &total = factors[terms[t].factor], &values = terms[t].values;
            for (int l = 0; l < lanes; ++l) total[l] += 2 * (values[l] = -values[l]);
        }
    }
}

}  // namespace fptkc::layers
