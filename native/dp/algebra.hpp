// What flows through the tables. The executor moves keys; an algebra adds and multiplies values.
#pragma once

#include <memory>
#include <span>
#include <unordered_map>

#include "dp/block.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::dp {

// target[to] += source[from] * other[paired] * weights[label]
struct Move {
    uint32_t to, paired, from, label;
};

struct Factors {
    const Block* other = nullptr;    // if there is a join
    const Block* weights = nullptr;  // if weighted variables are forgotten
};

// By literal; a variable has both its literals or neither, and then they weigh 1.
using Weights = std::unordered_map<int32_t, Words>;

struct Labels {
    Block weights;  // bit i of a row's number is the value of variable i
    int64_t bits;
};

// In every algebra, a value whose words are all 0 is zero.
class Algebra {
public:
    explicit Algebra(Weights weights = {}) : weights_(std::move(weights)) {}
    virtual ~Algebra() = default;

    virtual Words one() const = 0;

    virtual bool weighs(int32_t variable) const { return weights_.contains(variable); }
    // The product of some variables' weights, for each assignment to them.
    virtual Labels label(std::span<const int32_t> variables, Guard& guard);

    // A bound on log2 of the block's magnitudes, and the words needed for values of such a size.
    virtual int64_t bits(const Block&) const { return 0; }
    virtual size_t stride(int64_t bits) const = 0;
    // How many more bits a product can have than its factors together.
    virtual int64_t product_bits() const { return 0; }
    // Rough steps for one move; `other` is the stride of a join's other side, or 0.
    virtual size_t work(size_t stride, size_t other) const {
        return stride * std::max<size_t>(other, 1);
    }

    // A move's `from` counts from the row `first` of the source.
    virtual void add(Block& target, const Block& source, size_t first, const Factors& factors,
                     std::span<const Move> moves) = 0;

    // Whether the values are exact integers, which can be subtracted and go through transforms.
    virtual bool is_exact() const { return false; }
    // Whether every single product matters: one thread, one product a pass, sides never swapped.
    virtual bool structural() const { return false; }

protected:
    virtual Words weight(int32_t literal) { return weights_.at(literal); }

private:
    Weights weights_;
};

// A sum keeps only the best of its terms.
class Optimum : public Algebra {
public:
    using Algebra::Algebra;

    // For two values of one stride.
    virtual bool beats(WordSpan a, WordSpan b) const = 0;
};

// Two's complement limbs, lowest first, as many as a proven bound demands.
std::unique_ptr<Algebra> make_integers(Weights weights);

// Polynomials with natural coefficients, cut off at `length` of them. A weight is an exponent.
// There is no way back through them.
std::unique_ptr<Algebra> make_polynomials(Weights shifts, size_t length, Guard& guard);

// The least cost, in enough words for any number of `bits` bits, and then how often it is reached.
// A weight is a cost of at least 0.
std::unique_ptr<Algebra> make_cheapest(Weights costs, int64_t bits);

// The greatest product of natural numbers.
std::unique_ptr<Algebra> make_heaviest(Weights weights);

}  // namespace fptkc::dp
