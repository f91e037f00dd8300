// A long counter as a dense block in every row: entry s counts the assignments whose sum is s. The
// counter then needs no column, a row is hashed once for all its sums, and the adding vectorises.
//
// The counts lie in planes: all their lowest digits, then all their next ones. Digits have 63 bits,
// so a carry is a sum's top bit, and neighbouring counts never depend on each other.
#include <bit>

#include "common/vector_unit.hpp"
#include "dp/algebra.hpp"

namespace fptkc::dp {

namespace {

constexpr int digit_bits = 63;
constexpr uint64_t digit_mask = (uint64_t{1} << digit_bits) - 1;

struct Planes {
    size_t spacing, target, source;  // the words from one plane to the next, and how many each has
};

// target[i] += source[i] for i below `count`. The sums must fit. `carries` has room for `count`.
// Plain loops, which the compiler vectorises for the unit that `on_vector_unit` chooses.
[[gnu::always_inline]] inline void add_lanes(uint64_t* __restrict target,
                                             const uint64_t* __restrict source, size_t count,
                                             Planes planes, uint64_t* __restrict carries) {
    if (planes.target == 1) {
        for (size_t i = 0; i < count; ++i) target[i] += source[i];
        return;
    }
    auto add_plane = [&](auto addend) __attribute__((always_inline)) {
        for (size_t i = 0; i < count; ++i) {
            const uint64_t sum = target[i] + addend(i);
            target[i] = sum & digit_mask;
            carries[i] = sum >> digit_bits;
        }
        target += planes.spacing;
    };
    add_plane([&](size_t i) { return source[i]; });
    for (size_t plane = 1; plane < planes.target; ++plane) {
        if (plane < planes.source) {
            source += planes.spacing;
            add_plane([&](size_t i) { return source[i] + carries[i]; });
        } else {
            add_plane([&](size_t i) { return carries[i]; });
        }
    }
}

class Polynomials final : public Algebra {
public:
    Polynomials(Weights shifts, size_t length, Guard& guard)
        : Algebra(std::move(shifts)), length_(length), guard_(guard) {}

    Words one() const override {
        Words words(length_);
        words[0] = 1;
        return words;
    }

    // A weight is a power of the unknown, and is held as its exponent.
    Labels label(std::span<const int32_t> variables, Guard& guard) override {
        Labels labels{zeros(guard, 1, size_t{1} << variables.size()), 0};
        for (size_t row = 0; row < labels.weights.rows; ++row) {
            uint64_t& shift = *labels.weights.value(row);
            for (size_t i = 0; i < variables.size(); ++i) {
                if (weighs(variables[i]))
                    shift += weight(row >> i & 1 ? variables[i] : -variables[i])[0];
            }
        }
        return labels;
    }

    int64_t bits(const Block& block) const override {
        for (size_t plane = block.stride / length_; plane-- > 0;) {
            uint64_t any = 0;
            for (size_t row = 0; row < block.rows; ++row) {
                const uint64_t* digits = block.value(row) + plane * length_;
                for (size_t i = 0; i < length_; ++i) any |= digits[i];
            }
            if (any) return digit_bits * plane + std::bit_width(any);
        }
        return 0;
    }
    int64_t product_bits() const override { return std::bit_width(length_); }
    size_t stride(int64_t bits) const override { return (bits / digit_bits + 1) * length_; }
    size_t work(size_t stride, size_t other) const override {
        return other ? stride * (1 + other / 4) : 4 + stride / 3;
    }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        const Planes planes{length_, target.stride / length_, source.stride / length_};
        assert(target.stride % length_ == 0);
        auto each_move = [&](auto add) {
            for (const Move& move : moves) {
                const size_t shift = factors.weights ? *factors.weights->value(move.label) : 0;
                if (shift >= length_) continue;
                add(target.value(move.to) + shift, source.value(first + move.from), length_ - shift,
                    move.paired);
            }
        };
        if (factors.other) {
            return each_move([&](uint64_t* sum, const uint64_t* term, size_t count, size_t row) {
                add_product(sum, term, count, planes, *factors.other, row);
            });
        }
        Words carries(length_);
        on_vector_unit(unit_, [&](auto) {
            each_move([&](uint64_t* sum, const uint64_t* term, size_t count, size_t) {
                add_lanes(sum, term, count, planes, carries.data());
            });
        });
    }

private:
    void add_product(uint64_t* sum, const uint64_t* term, size_t count, Planes planes,
                     const Block& other, size_t row) const {
        for (size_t p = 0; p < std::min(planes.source, planes.target); ++p) {
            const uint64_t* digits = term + p * length_;
            size_t low = 0, high = count;
            while (low < high && !digits[low]) ++low;
            while (low < high && !digits[high - 1]) --high;
            for (size_t q = 0; q < other.stride / length_ && p + q < planes.target; ++q) {
                for (size_t i = 0; i + low < count; ++i) {
                    const uint64_t factor = other.value(row)[q * length_ + i];
                    if (!factor) continue;
                    for (size_t j = low; j < std::min(high, count - i); ++j) {
                        Wide carry = Wide{factor} * digits[j];
                        for (size_t plane = p + q; carry && plane < planes.target; ++plane) {
                            uint64_t& digit = sum[plane * length_ + i + j];
                            carry += digit;
                            digit = static_cast<uint64_t>(carry) & digit_mask;
                            carry >>= digit_bits;
                        }
                    }
                }
                if (length_ > 256) guard_.poll();
            }
        }
    }

    size_t length_;
    // AVX2 is preferred to AVX-512 here.
    size_t unit_ = std::min<size_t>(vector_units().size() - 1, 1);
    Guard& guard_;
};

}  // namespace

std::unique_ptr<Algebra> make_polynomials(Weights shifts, size_t length, Guard& guard) {
    return std::make_unique<Polynomials>(std::move(shifts), length, guard);
}

}  // namespace fptkc::dp
