// The algebras that keep only the best terms. Both end in a natural number, which takes the limbs
// that a proven bound demands.
#include "dp/algebra.hpp"
#include "dp/lottery.hpp"

namespace fptkc::dp {

namespace {

// A value is a cost of `head` words, and then a natural number. Products add the costs.
class Tropical : public Optimum {
public:
    Tropical(Weights weights, size_t head) : Optimum(std::move(weights)), head_(head) {}

    Words one() const override {
        Words words(head_ + 1);
        words.back() = 1;
        return words;
    }
    bool may_vanish(const Block&) const override { return false; }

    int64_t bits(const Block& block) const override {
        for (size_t limb = block.stride; limb-- > head_;) {
            uint64_t any = 0;
            for (size_t row = 0; row < block.rows; ++row) any |= block.value(row)[limb];
            if (any) return 64 * (limb - head_) + std::bit_width(any);
        }
        return 0;
    }
    size_t stride(int64_t bits) const override { return head_ + (bits + 1) / 64 + 1; }

protected:
    // Calls `merge(sum, term)` for each move. Both have the target's stride.
    template <class Merge>
    void each_term(Block& target, const Block& source, size_t first, const Factors& factors,
                   std::span<const Move> moves, Merge merge) const {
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
            merge(std::span(target.value(move.to), length), term);
        }
    }

    const size_t head_;
};

class Cheapest final : public Tropical {
public:
    using Tropical::Tropical;

    bool beats(WordSpan a, WordSpan b) const override {
        return is_less(a.first(head_), b.first(head_));
    }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        each_term(target, source, first, factors, moves,
                  [&](std::span<uint64_t> sum, WordSpan term) {
                      if (trimmed(sum).empty() || beats(term, sum)) {
                          std::ranges::copy(term, sum.begin());
                      } else if (!beats(sum, term)) {
                          add_into(sum.subspan(head_), term.subspan(head_));
                      }
                  });
    }

protected:
    Words weight(int32_t literal) override {
        Words words = Algebra::weight(literal);
        assert(trimmed(words).size() <= head_);
        words.resize(head_);
        words.push_back(1);
        return words;
    }
};

class Heaviest final : public Tropical {
public:
    explicit Heaviest(Weights weights) : Tropical(std::move(weights), 0) {}

    bool beats(WordSpan a, WordSpan b) const override { return is_less(b, a); }

    void add(Block& target, const Block& source, size_t first, const Factors& factors,
             std::span<const Move> moves) override {
        each_term(target, source, first, factors, moves,
                  [&](std::span<uint64_t> sum, WordSpan term) {
                      if (beats(term, sum)) std::ranges::copy(term, sum.begin());
                  });
    }
};

}  // namespace

std::unique_ptr<Algebra> make_cheapest(Weights costs, int64_t bits) {
    return std::make_unique<Cheapest>(std::move(costs), bits / 64 + 1);
}

std::unique_ptr<Algebra> make_heaviest(Weights weights) {
    return std::make_unique<Heaviest>(std::move(weights));
}

}  // namespace fptkc::dp
