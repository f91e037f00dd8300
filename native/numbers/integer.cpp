#include "numbers/integer.hpp"

#include <bit>
#include <utility>

namespace fptkc {
namespace {

constexpr size_t karatsuba_limbs = 32;

void subtract_from(std::span<uint64_t> rest, WordSpan term) {
    uint64_t borrow = 0;
    size_t i = 0;
    for (; i < term.size(); ++i) {
        const uint64_t partial = rest[i] - term[i], whole = partial - borrow;
        borrow = (rest[i] < term[i]) | (partial < borrow);
        rest[i] = whole;
    }
    for (; borrow && i < rest.size(); ++i) borrow = rest[i]-- == 0;
    assert(!borrow);
}

Words sum_of_halves(WordSpan limbs, size_t half) {
    Words sum(half + 1);
    std::ranges::copy(limbs.first(half), sum.begin());
    add_into(sum, limbs.subspan(half));
    return sum;
}

// Recurses on halves, so to a logarithmic depth.
Words product_of(WordSpan a, WordSpan b, Guard& guard) {
    Words product(a.size() + b.size());
    std::span<uint64_t> out = product;
    for (WordSpan* factor : {&a, &b}) {
        for (; !factor->empty() && !factor->front(); out = out.subspan(1)) {
            *factor = factor->subspan(1);
        }
    }
    if (a.size() < b.size()) std::swap(a, b);
    if (b.size() < karatsuba_limbs) {
        guard.tick(a.size() * b.size());
        for (size_t j = 0; j < b.size(); ++j) out[a.size() + j] = add_multiple(&out[j], a, b[j]);
        return product;
    }
    const size_t half = (a.size() + 1) / 2;
    if (b.size() <= half) {
        add_into(out, product_of(a.first(half), b, guard));
        add_into(out.subspan(half), product_of(a.subspan(half), b, guard));
        return product;
    }
    const auto low = product_of(a.first(half), b.first(half), guard);
    const auto high = product_of(a.subspan(half), b.subspan(half), guard);
    auto middle = product_of(sum_of_halves(a, half), sum_of_halves(b, half), guard);
    subtract_from(middle, low);
    subtract_from(middle, high);
    add_into(out, low);
    add_into(out.subspan(2 * half), high);
    add_into(out.subspan(half), trimmed(middle));
    return product;
}

}  // namespace

Integer::Integer(Words limbs, bool negative) : large_(std::move(limbs)), negative_(negative) {
    trim();
}

Integer Integer::power_of_two(size_t exponent) {
    if (exponent < 64) return uint64_t{1} << exponent;
    Words limbs(exponent / 64 + 1);
    limbs.back() = uint64_t{1} << exponent % 64;
    return {std::move(limbs), false};
}

Integer Integer::read(WordSpan words) {
    const bool negative = !words.empty() && words.back() >> 63;
    if (words.size() == 1 && !negative) return words[0];
    Words limbs(words.begin(), words.end());
    if (negative) negate(limbs);
    return {std::move(limbs), negative};
}

void Integer::write(Words& words) const {
    const size_t start = words.size();
    words.insert(words.end(), limbs().begin(), limbs().end());
    if (words.back() >> 63) words.push_back(0);
    if (negative_) negate(std::span(words).subspan(start));
}

Integer Integer::below(const Integer& bound, std::mt19937_64& random) {
    assert(!bound.is_zero() && !bound.negative());
    const WordSpan limbs = bound.limbs();
    const int spare_bits = std::countl_zero(limbs.back());
    while (true) {
        Integer drawn = random() >> spare_bits;
        if (drawn.small_ > limbs.back()) continue;
        if (limbs.size() > 1) {
            Words all(limbs.size(), drawn.small_);
            std::generate(all.begin(), all.end() - 1, std::ref(random));
            drawn = Integer(std::move(all), false);
        }
        if (drawn.compare_magnitude(bound) < 0) return drawn;
    }
}

std::strong_ordering Integer::compare_magnitude(const Integer& other) const {
    const WordSpan a = limbs(), b = other.limbs();
    if (a.size() != b.size()) return a.size() <=> b.size();
    size_t i = a.size() - 1;
    while (i && a[i] == b[i]) --i;
    return a[i] <=> b[i];
}

void Integer::add_large(const Integer& other, bool negative) {
    if (other.is_zero()) return;
    if (is_zero()) {
        *this = other;
        negative_ = negative;
        return;
    }
    if (negative_ == negative) {
        widen(other.limbs().size());
        if (add_into(large_, other.limbs())) {
            widen(large_.size() + 1);
            large_.back() = 1;
        }
    } else if (compare_magnitude(other) >= 0) {
        widen(1);
        subtract_from(large_, other.limbs());
    } else {
        Words rest(other.limbs().begin(), other.limbs().end());
        subtract_from(rest, limbs());
        *this = Integer(std::move(rest), negative);
    }
    trim();
}

void Integer::multiply_large(const Integer& other, Guard& guard) {
    const bool negative = negative_ != other.negative_;
    if (large_.empty() || other.large_.empty()) {
        uint64_t factor = other.small_;
        if (!other.large_.empty()) {
            factor = std::exchange(small_, 0);
            large_ = other.large_;
        }
        widen(1);
        guard.tick(large_.size());
        if (const uint64_t carry = scale(large_, factor, 0)) {
            widen(large_.size() + 1);
            large_.back() = carry;
        }
    } else {
        large_ = product_of(large_, other.large_, guard);
    }
    negative_ = negative;
    trim();
}

// Moves the magnitude into `large_`, with at least that many limbs.
void Integer::widen(size_t size) {
    // A vector would double, and the values of a circuit are what fills the memory.
    if (size > large_.capacity()) large_.reserve(size + 1);
    if (large_.empty()) large_.push_back(std::exchange(small_, 0));
    if (size > large_.size()) large_.resize(size);
}

void Integer::trim() {
    while (!large_.empty() && !large_.back()) large_.pop_back();
    if (large_.size() == 1) {
        small_ = large_[0];
        large_.clear();
    }
    assert(large_.empty() || !small_);
    negative_ &= !is_zero();
}

}  // namespace fptkc
