// The algebras that keep only the best terms. Both end in a natural number, which takes the limbs
// that a proven bound demands.
#include "dp/algebra.hpp"

namespace fptkc::dp {

namespace {

// A value is a cost of `head` words, and then a natural number. Products add the costs. `ByCost`,
// a sum keeps the least cost and adds the numbers that reach it; otherwise the greatest number.
template <bool ByCost>
class Tropical final : public Optimum {
public:
    Tropical(Weights weights, size_t head) : Optimum(std::move(weights)), head_(head) {}

    Words one() const override {
        Words words(head_ + 1);
        words.back() = 1;
        return words;
    }

    int64_t bits(const Block& block) const override {
        for (size_t limb = block.stride; limb-- > head_;) {
            uint64_t any = 0;
            for (size_t row = 0; row < block.rows; ++row) any |= block.value(row)[limb];
            if (any) return 64 * (limb - head_) + std::bit_width(any);
        }
        return 0;
    }
    size_t stride(int64_t bits) const override { return head_ + (bits + 1) / 64 + 1; }

    bool beats(WordSpan a, WordSpan b) const override {
        return ByCost ? is_less(a.first(head_), b.first(head_)) : is_less(b, a);
    }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        const size_t length = target.stride, head = head_;
        Words scratch(2 * length);
        for (const Move& move : moves) {
            WordSpan term(source.value(first + move.from), source.stride);
            uint64_t* made = scratch.data();
            auto times = [&](WordSpan factor) {
                for (size_t i = 0; i < length; ++i) made[i] = i < head ? term[i] : 0;
                add_into({made, head}, factor.first(head));
                add_natural_product({made + head, length - head}, factor.subspan(head),
                                    term.subspan(head));
                term = {std::exchange(made, made + length), length};
            };
            if (const Block* by = factors.weights) times({by->value(move.label), by->stride});
            if (const Block* by = factors.other) times({by->value(move.paired), by->stride});
            if (term.size() != length) {
                for (size_t i = 0; i < length; ++i) made[i] = i < term.size() ? term[i] : 0;
                term = {made, length};
            }
            const std::span<uint64_t> sum(target.value(move.to), length);
            if ((ByCost && trimmed(sum).empty()) || beats(term, sum)) {
                std::ranges::copy(term, sum.begin());
            } else if (ByCost && !beats(sum, term)) {
                add_into(sum.subspan(head), term.subspan(head));
            }
        }
    }

private:
    Words weight(int32_t literal) override {
        Words words = Algebra::weight(literal);
        if (!ByCost) return words;
        assert(trimmed(words).size() <= head_);
        words.resize(head_);
        words.push_back(1);
        return words;
    }

    const size_t head_;
};

}  // namespace

std::unique_ptr<Algebra> make_cheapest(Weights costs, int64_t bits) {
    return std::make_unique<Tropical<true>>(std::move(costs), bits / 64 + 1);
}

std::unique_ptr<Algebra> make_heaviest(Weights weights) {
    return std::make_unique<Tropical<false>>(std::move(weights), 0);
}

}  // namespace fptkc::dp
