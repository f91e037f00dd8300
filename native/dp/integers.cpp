// Exact integers in two's complement. Sums and products wrap around at the target's length, which
// is right because the executor has proven that the true results fit.
//
// The words and the limb loops are those of numbers/integer.hpp, but rows are added in place, at
// one length. A table of `Integer` takes 3 times the instructions at one limb, and 7 times at four.
#include <array>
#include <bit>

#include "dp/algebra.hpp"

#ifdef __x86_64__
#include <x86intrin.h>
#endif

namespace fptkc::dp {

namespace {

struct Number {
    const uint64_t* limbs;
    size_t length;
    uint64_t sign() const { return static_cast<int64_t>(limbs[length - 1]) >> 63; }
};

// target += source, or target -= source if `flip` has all bits set.
inline void accumulate(uint64_t* target, size_t length, Number source, uint64_t flip) {
    const uint64_t extension = source.sign();
    Wide carry = flip & 1;
    for (size_t i = 0; i < length; ++i) {
        carry += Wide{target[i]} + ((i < source.length ? source.limbs[i] : extension) ^ flip);
        target[i] = static_cast<uint64_t>(carry);
        carry >>= 64;
    }
}

// target += a * b
inline void add_product(uint64_t* target, size_t length, Number a, Number b) {
    if (a.length > b.length) std::swap(a, b);
    for (size_t i = 0; i < std::min(a.length, length); ++i) {
        const size_t end = std::min(b.length, length - i);
        uint64_t carry = add_multiple(target + i, {b.limbs, end}, a.limbs[i]);
        for (size_t j = i + end; carry && j < length; ++j) carry = (target[j] += carry) < carry;
    }
    // Read without its sign, a negative number is too large by 2^(64 length).
    if (!(a.sign() | b.sign())) return;
    for (const auto& [x, y] : {std::pair{a, b}, std::pair{b, a}}) {
        if (x.sign() && x.length < length) accumulate(target + x.length, length - x.length, y, -1);
    }
    if (const size_t both = a.length + b.length; a.sign() && b.sign() && both < length) {
        const uint64_t one = 1;
        accumulate(target + both, length - both, {&one, 1}, -1);
    }
}

template <size_t Length>
void add_alike(uint64_t* __restrict target, const uint64_t* __restrict source,
               std::span<const Move> moves) {
    for (const Move& move : moves) {
        uint64_t* sum = target + move.to * Length;
        const uint64_t* term = source + move.from * Length;
#ifdef __x86_64__
        unsigned char carry = 0;
        for (size_t i = 0; i < Length; ++i) {
            unsigned long long limb;
            carry = _addcarry_u64(carry, sum[i], term[i], &limb);
            sum[i] = limb;
        }
#else
        accumulate(sum, Length, {term, Length}, 0);
#endif
    }
}

class Integers final : public Algebra {
public:
    using Algebra::Algebra;

    Words one() const override { return {1}; }
    bool is_exact() const override { return true; }

    int64_t bits(const Block& block) const override {
        for (size_t limb = block.stride; limb-- > 0;) {
            uint64_t any = 0;
            for (size_t row = 0; row < block.rows; ++row) {
                const Number number{block.value(row), block.stride};
                any |= number.limbs[limb] ^ number.sign();
            }
            if (any) return 64 * limb + std::bit_width(any);
        }
        return 0;
    }
    size_t stride(int64_t bits) const override { return (bits + 1) / 64 + 1; }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        const size_t length = target.stride;
        if (factors.other || factors.weights)
            return add_products(target, source, first, factors, moves);
        if (length == source.stride && length <= 12) {
            constexpr auto kernels = []<size_t... Less>(std::index_sequence<Less...>) {
                return std::array{add_alike<Less + 1>...};
            }(std::make_index_sequence<12>());
            return kernels[length - 1](target.value(0), source.value(first), moves);
        }
        for (const Move& move : moves) {
            assert(move.to < target.rows);
            const Number term{source.value(first + move.from), source.stride};
            accumulate(target.value(move.to), length, term, 0);
        }
    }

private:
    static void add_products(Block& target, const Block& source, size_t first,
                             const Factors& factors, std::span<const Move> moves) {
        const size_t length = target.stride;
        if (length == 1) {
            for (const Move& move : moves) {
                uint64_t term = *source.value(first + move.from);
                if (factors.other) term *= *factors.other->value(move.paired);
                if (factors.weights) term *= *factors.weights->value(move.label);
                *target.value(move.to) += term;
            }
            return;
        }
        Words scratch(length);
        for (const Move& move : moves) {
            Number term{source.value(first + move.from), source.stride};
            const Block* last = factors.weights ? factors.weights : factors.other;
            const Number factor{last->value(factors.weights ? move.label : move.paired),
                                last->stride};
            if (factors.other && factors.weights) {
                std::fill_n(scratch.data(), length, 0);
                add_product(scratch.data(), length, term,
                            {factors.other->value(move.paired), factors.other->stride});
                term = {scratch.data(), length};
            }
            add_product(target.value(move.to), length, term, factor);
        }
    }
};

}  // namespace

std::unique_ptr<Algebra> make_integers(Weights weights) {
    return std::make_unique<Integers>(std::move(weights));
}

}  // namespace fptkc::dp
