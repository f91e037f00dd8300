// A long counter as a dense block in every row: entry s counts the assignments whose sum is s. The
// counter then needs no column, a row is hashed once for all its sums, and the adding vectorises.
#include <bit>

#include "common/vector_unit.hpp"
#include "dp/algebra.hpp"
#include "dp/lanes.hpp"

namespace fptkc::dp {

namespace {

class Polynomials final : public Algebra {
public:
    Polynomials(Weights shifts, size_t length, size_t unit, Guard& guard)
        : Algebra(std::move(shifts)), length_(length), unit_(unit), guard_(guard) {}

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
        assert(!factors.phases && target.stride % length_ == 0);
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

    // An adjoint is held with its coefficients reversed, so the number is the product's last one.
    void contract(Block& sums, const Block& adjoints, const Factors& factors,
                  std::span<const Move> moves) override {
        const Block& other = *factors.other;
        std::vector<Digits> ours, theirs;
        for (const Move& move : moves) {
            const size_t shift = factors.weights ? *factors.weights->value(move.label) : 0;
            if (shift >= length_) continue;
            const size_t last = length_ - 1 - shift;
            trim_planes(adjoints, move.from, last + 1, ours);
            trim_planes(other, move.paired, last + 1, theirs);
            for (const Digits& a : ours) {
                for (const Digits& b : theirs) {
                    Wide sum = 0;
                    uint64_t above = 0;
                    const size_t end = std::min(a.high, last + 1 - b.low);
                    for (size_t i = std::max(a.low, last + 1 - b.high); i < end; ++i)
                        above += __builtin_add_overflow(sum, Wide{a.at[i]} * b.at[last - i], &sum);
                    uint64_t limbs[]{uint64_t(sum), uint64_t(sum >> 64), above, 0};
                    const size_t place = digit_bits * (a.plane + b.plane), word = place / 64;
                    scale(limbs, uint64_t{1} << place % 64, 0);
                    if (word >= sums.stride) continue;  // The limbs are 0, since the sums fit.
                    const size_t room = sums.stride - word;
                    add_into({sums.value(move.to) + word, room},
                             {limbs, std::min<size_t>(room, 4)});
                }
            }
            if (length_ > 256) guard_.poll();
        }
    }

    size_t lanes() const override { return length_; }
    void natural(WordSpan value, size_t degree, Words& limbs) const override {
        limbs.assign(value.size() / length_, 0);
        for (size_t plane = limbs.size(); plane-- > 0;)
            scale(limbs, uint64_t{1} << digit_bits, value[plane * length_ + degree]);
    }

private:
    // A plane, whose digits are 0 outside [low, high).
    struct Digits {
        const uint64_t* at;
        size_t plane, low, high;
    };

    // A row's planes that have something among their first `count` digits.
    void trim_planes(const Block& block, size_t row, size_t count,
                     std::vector<Digits>& planes) const {
        planes.clear();
        for (size_t plane = 0; plane * length_ < block.stride; ++plane) {
            Digits digits{block.value(row) + plane * length_, plane, 0, count};
            while (digits.low < count && !digits.at[digits.low]) ++digits.low;
            if (digits.low == count) continue;
            while (!digits.at[digits.high - 1]) --digits.high;
            planes.push_back(digits);
        }
    }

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
    size_t unit_;
    Guard& guard_;
};

}  // namespace

std::unique_ptr<Algebra> make_polynomials(Weights shifts, size_t length, size_t unit,
                                          Guard& guard) {
    // AVX2 is preferred to AVX-512 here.
    return std::make_unique<Polynomials>(std::move(shifts), length, std::min<size_t>(unit, 1),
                                         guard);
}

}  // namespace fptkc::dp
