// A long counter as a dense block in every row: entry s counts the assignments whose sum is s. The
// counter then needs no column, a row is hashed once for all its sums, and the adding vectorises.
#include <bit>

#include "dp/algebra.hpp"
#include "dp/lanes.hpp"

namespace fptkc::dp {

namespace {

class Polynomials final : public Algebra {
public:
    Polynomials(Weights shifts, size_t length, AddLanes add, Guard& guard)
        : Algebra(std::move(shifts)), length_(length), add_(add), guard_(guard) {}

    Words one() const override {
        Words words(length_);
        words[0] = 1;
        return words;
    }

    // A weight is a power of the unknown, and is held as its exponent.
    Labels label(std::span<const int32_t> variables, Guard& guard) override {
        Labels labels{Block(guard, 0, 1, size_t{1} << variables.size()), 0};
        labels.weights.rows = size_t{1} << variables.size();
        for (size_t row = 0; row < labels.weights.rows; ++row) {
            uint64_t& shift = *labels.weights.value(row) = 0;
            for (size_t i = 0; i < variables.size(); ++i) {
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
        Words carries(length_);
        for (const Move& move : moves) {
            const size_t shift = factors.weights ? *factors.weights->value(move.label) : 0;
            if (shift >= length_) continue;
            uint64_t* sum = target.value(move.to) + shift;
            const uint64_t* term = source.value(first + move.from);
            if (factors.other) {
                add_product(sum, term, length_ - shift, planes, *factors.other, move.paired);
            } else {
                add_(sum, term, length_ - shift, planes, carries.data());
            }
        }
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
    AddLanes add_;
    Guard& guard_;
};

}  // namespace

std::unique_ptr<Algebra> make_polynomials(Weights shifts, size_t length, size_t unit,
                                          Guard& guard) {
    return std::make_unique<Polynomials>(std::move(shifts), length, vector_units().at(unit).add,
                                         guard);
}

}  // namespace fptkc::dp
