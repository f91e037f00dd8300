// Literals as indices: variable v is 2v, and its negation 2v + 1.
#pragma once

#include <compare>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

namespace fptkc {

using Variable = uint32_t;

struct Literal {
    uint32_t index = 0;

    static Literal of(Variable variable, bool value = true) { return {2 * variable + !value}; }
    static Literal from_signed(int32_t number) { return of(std::abs(number), number > 0); }

    Variable variable() const { return index >> 1; }
    bool positive() const { return !(index & 1); }
    int32_t to_signed() const { return positive() ? int32_t(variable()) : -int32_t(variable()); }
    Literal operator~() const { return {index ^ 1}; }
    Literal operator^(bool negate) const { return {index ^ negate}; }
    auto operator<=>(const Literal&) const = default;
};

using Literals = std::span<const Literal>;

// One item for each literal of the variables 0 to `variables`.
template <class Item>
class ByLiteral {
public:
    explicit ByLiteral(Variable variables) { grow(variables); }
    void grow(Variable variables) { items_.resize(2 * (size_t{variables} + 1)); }
    Item& operator[](Literal literal) { return items_[literal.index]; }
    const Item& operator[](Literal literal) const { return items_[literal.index]; }
    const Item* data() const { return items_.data(); }
    auto begin() { return items_.begin(); }
    auto end() { return items_.end(); }

private:
    std::vector<Item> items_;
};

}  // namespace fptkc
