// One sum of many small terms. Each half is a power series, the product of its (1 + x^weight), and
// a dot product joins them. Residues have no carries, and one series of them stays in the cache.
#pragma once

#include <cstring>
#include <memory>

#include "common/guard.hpp"
#include "common/vector_unit.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::halves {

// In words: a cache line, and what is done between polls.
constexpr int64_t line = 8, stretch = 1 << 16;

inline int64_t whole_lines(int64_t words) { return (words + line - 1) / line * line; }

// The first `length` coefficients of a product of factors 1 + x^weight.
class Series {
public:
    Series(int64_t length, uint64_t modulus, Guard& guard, const std::atomic<bool>& stop)
        : length_(length),
          modulus_(modulus),
          guard_(guard),
          stop_(stop),
          claim_(guard, 8 * (length + 3 * line)),
          words_(new uint64_t[length + 3 * line]) {
        // Whole lines are updated, so a line of zeros stands before the constant.
        at_ = &words_[2 * line - reinterpret_cast<uintptr_t>(words_.get()) / 8 % line];
        std::fill(at_ - line, at_ + line, 0);
        at_[0] = 1;
    }

    // Each factor goes down the series in place.
    void multiply(WordSpan weights, size_t unit) {
        for (const int64_t weight : weights) {
            const int64_t top = whole_lines(std::min(length_, (degree_ + weight) / 2 + 1));
            extend(top);
            for (int64_t high = top; high > 0 && !stop_; high -= stretch, guard_.poll()) {
                const int64_t low = std::max(high - stretch, weight / line * line);
                on_vector_unit(unit, [&](auto u) { add_shifted(u, low, high, weight); });
            }
            degree_ += weight;
        }
    }

    // Those up to the degree.
    std::span<uint64_t> coefficients() {
        const int64_t size = std::min(length_, degree_ + 1);
        extend(size);
        return {at_, static_cast<size_t>(size)};
    }

private:
    // The product reads the same from both ends, so only its lower half is ever multiplied.
    void extend(int64_t size) {
        for (; known_ < size && !stop_; guard_.poll()) {
            for (const int64_t end = std::min(size, known_ + stretch); known_ < end; ++known_)
                at_[known_] = known_ <= degree_ ? at_[degree_ - known_] : 0;
        }
    }

    template <class Unit>
    void add_shifted(Unit, int64_t low, int64_t high, int64_t shift) {
        using Vector = typename Unit::Vector;
        const uint64_t modulus = modulus_;
        uint64_t* const at = at_;
#pragma GCC unroll 4
        for (int64_t i = high - int64_t{Unit::words}; i >= low; i -= Unit::words) {
            Vector sum, term;
            std::memcpy(&sum, at + i, sizeof sum);
            std::memcpy(&term, at + i - shift, sizeof term);
            sum += term;
            const Vector less = sum - modulus;
            if constexpr (Unit::bytes == 64) {
                sum = less < sum ? less : sum;  // Only this unit has the minimum of words.
            } else {
                sum = less + (-(less >> 63) & modulus);
            }
            std::memcpy(at + i, &sum, sizeof sum);
        }
    }

    int64_t length_, degree_ = 0, known_ = line;
    uint64_t modulus_, *at_;
    Guard& guard_;
    const std::atomic<bool>& stop_;
    MemoryClaim claim_;
    std::unique_ptr<uint64_t[]> words_;
};

// For each bound, how many subsets of the weights add up to no more, modulo a number up to 2^62.
// The weights must be positive, and their total below 2^63. They are best given in rising order.
// With `tallies`, each number is followed by how many of those subsets have each weight.
inline Words subsets_up_to(WordSpan weights, WordSpan bounds, bool tallies, uint64_t modulus,
                           size_t unit, Guard& guard, const std::atomic<bool>& stop) {
    if (bounds.empty()) return {};
    assert(modulus > 1 && modulus <= uint64_t{1} << 62);
    const uint64_t length = std::ranges::max(bounds) + 1;
    Words own[2], counts;
    uint64_t totals[2]{};
    for (size_t i = 0; i < weights.size(); ++i) {
        const size_t half = tallies ? 1 : i % 2;  // Tallies read the whole product at many places.
        if (weights[i] < length) own[half].push_back(weights[i]), totals[half] += weights[i];
    }
    Series first(std::min(length, totals[0] + 1), modulus, guard, stop);
    Series second(std::min(length, totals[1] + 1), modulus, guard, stop);
    first.multiply(own[0], unit);
    const auto left = first.coefficients();
    second.multiply(own[1], unit);
    const auto right = second.coefficients();
    if (stop) return {};
    uint64_t so_far = 0;
    for (size_t i = 0; i < right.size(); ++i) {
        so_far += right[i];
        right[i] = so_far = std::min(so_far, so_far - modulus);
        if (i % stretch == 0) guard.poll();
    }
    for (const uint64_t bound : bounds) {
        Wide sum = 0;
        uint64_t above = 0;
        for (size_t i = 0, end = std::min<size_t>(left.size(), bound + 1); i < end; ++i) {
            const Wide pairs = Wide{left[i]} * right[std::min<size_t>(bound - i, right.size() - 1)];
            above += __builtin_add_overflow(sum, pairs, &sum);
            if (i % stretch == 0) guard.poll();
        }
        if (stop) return {};
        const Wide upper = (Wide{above} << 64 | sum >> 64) % modulus;
        counts.push_back((upper << 64 | static_cast<uint64_t>(sum)) % modulus);
        // Those with a weight are those up to a lower bound, less the ones of these that have it.
        for (size_t i = 0; tallies && i < weights.size(); ++i, guard.poll()) {
            const bool is_repeated = i && weights[i] == weights[i - 1];
            uint64_t with = is_repeated ? counts.back() : 0;
            for (uint64_t lower = bound % weights[i]; !is_repeated && lower + weights[i] <= bound;
                 lower += weights[i]) {
                const uint64_t rest = right[std::min<size_t>(lower, right.size() - 1)] - with;
                with = std::min(rest, rest + modulus);
            }
            counts.push_back(with);
        }
    }
    return counts;
}

}  // namespace fptkc::halves
