// Weighted counts in floating point.
#include "dp/algebra.hpp"
#include "numbers/real.hpp"

namespace fptkc::dp {

namespace {

Real load(const uint64_t* words) { return Real::read({words, 2}); }

class Floats final : public Algebra {
public:
    using Algebra::Algebra;

    Words one() const override {
        return {Real::one().mantissa, static_cast<uint64_t>(Real::one().exponent)};
    }
    size_t stride(int64_t) const override { return 2; }

    bool may_vanish(const Block& weights) const override {
        for (size_t row = 0; row < weights.rows; ++row) {
            if (load(weights.value(row)).is_zero()) return true;
        }
        return false;
    }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        assert(!factors.phases && target.stride == 2);
        const uint64_t* terms = source.value(first);
        const uint64_t* other = factors.other ? factors.other->value(0) : nullptr;
        const uint64_t* weights = factors.weights ? factors.weights->value(0) : nullptr;
        uint64_t* sums = target.value(0);
        for (const Move& move : moves) {
            Real term = load(terms + size_t{2} * move.from);
            if (other) term = term * load(other + size_t{2} * move.paired);
            if (weights) term = term * load(weights + size_t{2} * move.label);
            uint64_t* sum = sums + size_t{2} * move.to;
            term = term + load(sum);
            sum[0] = term.mantissa;
            sum[1] = term.exponent;
        }
    }
};

}  // namespace

std::unique_ptr<Algebra> make_floats(Weights weights) {
    return std::make_unique<Floats>(std::move(weights));
}

}  // namespace fptkc::dp
