// Finds the few blocks in which a formula's quadratic checks can all hold.
//
// Some sums of the equations have no product of two of the first k inputs. Once the other inputs
// are fixed, those sums are linear in the k, and mostly have no solution (Bouillaguet and Sauvage,
// "A Simple Deterministic Algorithm for Systems of Quadratic Polynomials over F2"). Sixteen such
// systems are tested at a time, and they follow from each other in Gray order.
#pragma once

#include <array>
#include <cmath>

#include "common/bits.hpp"
#include "common/vectors.hpp"
#include "listing/translation.hpp"

namespace fptkc::listing {

constexpr size_t fewest_kept = 3, fewest_equations = 10, system_bits = 4;
constexpr size_t systems = 1 << system_bits;

inline double work_of_step(size_t kept, size_t unit) {
    return (16 + kept * (kept + 2.0)) * std::array{1.2, 0.35, 0.18}[unit];
}

inline double work_of_solving(size_t kept) { return 150 + (1 << kept); }

class Sieve {
public:
    // A range has at least 2^this blocks.
    static constexpr size_t least_bits = 4;

    // Nothing if the formula has too few inputs or quadratic checks.
    // The values at the points with at most two ones give the coefficients.
    static std::optional<Sieve> of(const Translation& formula) {
        const Network& network = formula.network;
        Signals checks;
        for (const Signal x : formula.checks) {
            if (x != always && network.gate(x / 2).degree <= 2) checks.push_back(x);
        }
        const size_t n = formula.inputs.size();
        if (n < lane_inputs + least_bits || checks.size() < fewest_equations) return {};
        // A parity fails more often than a conjunction.
        std::ranges::stable_sort(checks, {}, [&](Signal x) { return network.gate(x / 2).kind; });
        Sieve sieve;
        sieve.inputs_ = n, sieve.equations_ = std::min<size_t>(checks.size(), 64);
        Products& products = sieve.products_;
        std::vector<uint64_t> inputs(n);
        for (size_t i = 0; i <= n; ++i) {
            for (size_t j = 0; j < n; ++j) inputs[j] = i == j ? ~uint64_t{0} : uint64_t{1} << j;
            const auto values = network.simulate(inputs);
            for (size_t e = 0; e < sieve.equations_; ++e) {
                each_bit(~Network::value(values, checks[e]),
                         [&](size_t j) { products[i][j] |= uint64_t{1} << e; });
            }
        }
        sieve.constant_ = products[n][n];
        for (size_t i = 0; i < n; ++i) products[i][i] ^= sieve.constant_;
        for (size_t i = 0; i < n; ++i) {
            for (size_t j = 0; j < n; ++j) {
                if (i != j) products[i][j] ^= products[i][i] ^ products[j][j] ^ sieve.constant_;
            }
        }
        std::optional<Sieve> best;
        double least = INFINITY;
        for (int kept = fewest_kept; kept <= int{lane_inputs}; ++kept) {
            const int spare = static_cast<int>(sieve.eliminate(kept)) - kept;
            if (spare < 0) break;
            const double solving = std::ldexp(systems * work_of_solving(kept), -spare);
            const double work = std::ldexp(work_of_step(kept, 2) + solving, -kept);
            if (work < least) least = work, best = sieve;
        }
        return best;
    }

    struct Found {
        std::vector<uint64_t> blocks;  // rising
        double work;
    };

    // Among the 2^bits blocks from `start`, which is a multiple of that number.
    Found run(uint64_t start, size_t bits, size_t unit) const {
        assert(bits >= least_bits && start % (uint64_t{1} << bits) == 0);
        const size_t steps_bits = bits + lane_inputs - kept_ - system_bits;
        std::vector<uint64_t> points;
        [&]<size_t... More>(std::index_sequence<More...>) {
            auto run_if_kept = [&]<size_t Kept>() {
                if (Kept != kept_) return;
                on_vector_unit(unit, [&](auto vectors) {
                    walk<decltype(vectors), Kept>(start << lane_inputs, steps_bits, points);
                });
            };
            (run_if_kept.template operator()<fewest_kept + More>(), ...);
        }(std::make_index_sequence<lane_inputs - fewest_kept + 1>{});
        Found found{{},
                    std::ldexp(work_of_step(kept_, unit), steps_bits) +
                        points.size() * work_of_solving(kept_)};
        on_vector_unit(unit, [&](auto) {
            for (const uint64_t point : points) {
                if (has_solution(point)) found.blocks.push_back(point >> lane_inputs);
            }
        });
        std::ranges::sort(found.blocks);
        found.blocks.erase(std::unique(found.blocks.begin(), found.blocks.end()),
                           found.blocks.end());
        return found;
    }

    size_t kept() const { return kept_; }

private:
    using Products = std::array<std::array<uint64_t, 64>, 64>;

    // Clears the products among the kept inputs from the low equations, and says how many those
    // are.
    size_t eliminate(size_t kept) {
        for (; kept_ < kept; ++kept_) {
            for (size_t other = 0; other < kept_; ++other) {
                const uint64_t low =
                    equations_ == 64 ? ~uint64_t{0} : (uint64_t{1} << equations_) - 1;
                const uint64_t having = products_[kept_][other] & low;
                if (!having) continue;
                // The pivot is added to the others that have the product, and then moves to the
                // end.
                const size_t pivot = std::countr_zero(having), last = --equations_;
                auto update = [&](uint64_t& word) {
                    word ^= -(word >> pivot & 1) & having & (having - 1);
                    const uint64_t differ = (word >> pivot ^ word >> last) & 1;
                    word ^= differ << pivot ^ differ << last;
                };
                update(constant_);
                for (size_t i = 0; i < inputs_; ++i) {
                    for (size_t j = 0; j < inputs_; ++j) update(products_[i][j]);
                }
            }
        }
        linear_ = (uint32_t{1} << std::min<size_t>(equations_, 31)) - 1;
        return std::popcount(linear_);
    }

    uint64_t value(uint64_t point) const {
        uint64_t sum = constant_;
        for (; point; point &= point - 1) sum ^= slope(std::countr_zero(point), point);
        return sum;
    }

    // What flipping the input adds to the equations.
    uint64_t slope(size_t input, uint64_t point) const {
        uint64_t sum = 0;
        each_bit(point | uint64_t{1} << input, [&](size_t j) { sum ^= products_[input][j]; });
        return sum;
    }

    // Tries all values of the kept inputs on all equations, by doubling a table of their values.
    bool has_solution(uint64_t point) const {
        alignas(64) std::array<uint64_t, 1 << lane_inputs> values;
        values[0] = value(point);
        for (size_t i = 0; i < kept_; ++i) {
            uint64_t* upper = values.data() + (1 << i);
            upper[0] = slope(i, point);
            for (size_t j = 0; j < i; ++j) {
                const uint64_t product = products_[i][j];
                for (size_t k = 0; k < 1u << j; ++k) upper[(1 << j) + k] = upper[k] ^ product;
            }
            for (size_t k = 0; k < 1u << i; ++k) upper[k] ^= values[k];
        }
        return std::count(values.begin(), values.begin() + (1 << kept_), 0);
    }

    // Adds the values of the other inputs under which the linear equations have a solution.
    // Each element of a vector is a column of one system. The last column is its right-hand side.
    template <class Unit, size_t Kept>
    void walk(uint64_t start, size_t steps_bits, std::vector<uint64_t>& points) const {
        using Vector = typename LanesOf<int32_t, Unit::bytes>::type;
        constexpr size_t width = Unit::bytes / 4, walked = Kept + system_bits;
        for (uint64_t first = 0; first < systems; first += width) {
            Vector columns[Kept + 1], slopes[64];
            int32_t products[64][64];
            for (size_t lane = 0; lane < width; ++lane) {
                const uint64_t point = start | (first + lane) << Kept;
                for (size_t i = 0; i < Kept; ++i) columns[i][lane] = slope(i, point) & linear_;
                columns[Kept][lane] = value(point) & linear_;
                // An input is first flipped when only the one below it is set.
                for (size_t i = 0; i < steps_bits; ++i) {
                    const uint64_t below = (uint64_t{1} << i) / 2 << walked;
                    slopes[i][lane] = slope(walked + i, point | below) & linear_;
                }
            }
            for (size_t i = 0; i < steps_bits; ++i) {
                for (size_t j = 0; j < inputs_; ++j)
                    products[i][j] = products_[walked + i][j] & linear_;
            }
            for (uint64_t step = 0;;) {
                Vector reduced[Kept + 1];
#pragma GCC unroll 11
                for (size_t i = 0; i <= Kept; ++i) reduced[i] = columns[i];
#pragma GCC unroll 10
                for (size_t i = 0; i < Kept; ++i) {
#pragma GCC unroll 10
                    for (size_t j = i + 1; j <= Kept;
                         ++j) {  // The smaller lacks column i's top bit.
                        const Vector own = reduced[j], sum = own ^ reduced[i];
                        reduced[j] = sum < own ? sum : own;
                    }
                }
                const Vector rest = reduced[Kept];
                const auto signs = reinterpret_cast<typename Unit::Vector>(rest - 1);
                if (any(signs & 0x8000000080000000)) [[unlikely]] {
                    const uint64_t point = start | (step ^ step >> 1) << walked;
                    each_bit(
                        select(width, [&](size_t lane) { return !rest[lane]; }),
                        [&](size_t lane) { points.push_back(point | (first + lane) << Kept); });
                }
                if (++step >> steps_bits) break;
                const size_t flipped = std::countr_zero(step);
                if (const uint64_t higher = step & (step - 1)) {
                    slopes[flipped] ^= products[flipped][walked + std::countr_zero(higher)];
                }
                columns[Kept] ^= slopes[flipped];
#pragma GCC unroll 10
                for (size_t i = 0; i < Kept; ++i) columns[i] ^= products[flipped][i];
            }
        }
    }

    // Bit e of each word is a coefficient of equation e. The diagonal has the linear terms.
    Products products_{};
    uint64_t constant_ = 0;
    size_t inputs_ = 0, equations_ = 0, kept_ = 0;
    uint32_t linear_ = 0;  // the equations that are linear in the kept inputs
};

}  // namespace fptkc::listing
