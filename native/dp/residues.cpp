// Integers as residues modulo several primes, in which roots of unity are exact.
#include "dp/algebra.hpp"

namespace fptkc::dp {

namespace {

class Residues final : public Exact {
public:
    Residues(Weights weights, int64_t bits, int32_t period, Guard& guard)
        : Exact(std::move(weights)),
          count_(Primes::needed(bits)),
          primes_(period),
          roots_(guard, period * count_) {
        for (size_t i = 0; i < count_; ++i) {
            primes_.extend(i + 1);
            const uint64_t root = primes_[i].root_of_unity(period);
            uint64_t power = primes_[i].one;
            for (int32_t phase = 0; phase < period; ++phase) {
                roots_[phase * count_ + i] = power;
                power = primes_[i].multiply(power, root);
            }
            guard.tick(10 * (period + i) + 10'000);
        }
    }

    Words one() const override { return {roots_.data(), roots_.data() + count_}; }
    Words weight(int32_t literal) override {
        const Words limbs = Algebra::weight(literal);
        Words residues(count_);
        for (size_t i = 0; i < residues.size(); ++i) residues[i] = primes_[i].reduce(limbs);
        return residues;
    }
    size_t stride(int64_t) const override { return count_; }
    size_t work(size_t, size_t other) const override { return count_ * (other ? 4 : 2); }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        const Prime* primes = &primes_[0];
        const size_t count = count_;
        for (const Move& move : moves) {
            uint64_t* __restrict sum = target.value(move.to);
            const uint64_t* term = source.value(first + move.from);
            const uint64_t* by[3];
            size_t used = 0;
            if (factors.other) by[used++] = factors.other->value(move.paired);
            if (factors.weights) by[used++] = factors.weights->value(move.label);
            if (move.phase) by[used++] = &roots_[move.phase * count];
            for (size_t i = 0; i < count; ++i) {
                uint64_t product = term[i];
                for (size_t k = 0; k < used; ++k) product = primes[i].multiply(product, by[k][i]);
                sum[i] = primes[i].add(sum[i], product);
            }
        }
    }

    Words result(WordSpan value) override {
        Words limbs(count_);
        primes_.unite(value, limbs);
        return limbs;
    }

    const Primes& primes(int64_t) override { return primes_; }
    size_t primes_needed(int64_t) const override { return count_; }
    void split(WordSpan value, std::span<uint64_t> residues) const override {
        std::ranges::copy(value, residues.begin());
    }
    void unite(WordSpan residues, std::span<uint64_t> value) const override {
        std::ranges::copy(residues, value.begin());
    }

private:
    size_t count_;
    Primes primes_;
    Buffer<uint64_t> roots_;
};

}  // namespace

std::unique_ptr<Algebra> make_residues(Weights weights, int64_t bits, int32_t period,
                                       Guard& guard) {
    return std::make_unique<Residues>(std::move(weights), bits, period, guard);
}

}  // namespace fptkc::dp
