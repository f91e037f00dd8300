// The tables in a semiring of numbers/semirings.hpp.
#pragma once

#include "dp/algebra.hpp"
#include "numbers/semirings.hpp"

namespace fptkc::dp {

// For values of a fixed size, whose bytes are their words. Threads share the guard, so their
// arithmetic must not tick it. Gates give a d-SDNNF: a literal enters where it is forgotten.
template <class Semiring>
class FixedSize final : public Algebra {
public:
    FixedSize(Valuation valuation, Guard& guard)
        : valuation_(std::move(valuation)), semiring_{valuation_, guard} {}

    Words one() const override { return words_of<Semiring>(Semiring::one()); }
    bool weighs(int32_t variable) const override { return semiring_.weighs(variable); }
    Words weight(int32_t literal) override { return words_of<Semiring>(semiring_.weight(literal)); }
    size_t stride(int64_t) const override { return words; }
    bool structural() const override { return valuation_.builder; }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        assert(target.stride == words);
        const uint64_t* terms = source.value(first);
        const uint64_t* other = factors.other ? factors.other->value(0) : nullptr;
        const uint64_t* weights = factors.weights ? factors.weights->value(0) : nullptr;
        uint64_t* sums = target.value(0);
        for (const Move& move : moves) {
            Value term = load(terms, move.from);
            if (other) semiring_.multiply(term, load(other, move.paired));
            if (weights) semiring_.multiply(term, load(weights, move.label));
            semiring_.add(term, load(sums, move.to));
            std::memcpy(sums + words * move.to, &term, sizeof(Value));
        }
    }

private:
    using Value = typename Semiring::Value;
    static constexpr size_t words = (sizeof(Value) + 7) / 8;
    static Value load(const uint64_t* rows, size_t row) {
        return Semiring::read({rows + words * row, words});
    }

    const Valuation valuation_;
    Semiring semiring_;
};

template <class Semiring>
std::unique_ptr<Algebra> make_algebra(Valuation valuation, Guard& guard) {
    using Value = typename Semiring::Value;
    if constexpr (std::is_same_v<Value, Integer>) {
        return make_integers(std::move(valuation.weights));
    } else if constexpr (std::is_trivially_copyable_v<Value>) {
        return std::make_unique<FixedSize<Semiring>>(std::move(valuation), guard);
    }
    throw std::invalid_argument("the tables take no values that vary in size, but for integers");
}

// Signed floats with a bound on their error. The valuation's `size` is their number of limbs.
std::unique_ptr<Algebra> make_balls(Valuation valuation, Guard& guard);

}  // namespace fptkc::dp
