// Polynomials with integer coefficients, for sums by degree. Only the degrees that occur are held.
#pragma once

#include "numbers/integer.hpp"

namespace fptkc {

class Polynomial {
public:
    Polynomial() = default;
    explicit Polynomial(Integer constant) {
        if (!constant.is_zero()) terms_.emplace_back(0, std::move(constant));
    }
    static Polynomial one() { return Polynomial(1); }
    static Polynomial power_of_two(size_t n) { return Polynomial(Integer::power_of_two(n)); }

    // Its words are `highest_`, and for each term its degree, its number of words and those words.
    static Polynomial read(WordSpan words) {
        Polynomial result;
        if (words.empty()) return result;
        result.highest_ = words[0];
        result.terms_.reserve(words.size() / 3);
        for (size_t at = 1; at < words.size(); at += 2 + words[at + 1]) {
            const WordSpan coefficient = words.subspan(at + 2, words[at + 1]);
            result.terms_.emplace_back(words[at], Integer::read(coefficient));
        }
        return result;
    }
    void write(Words& words) const {
        words.push_back(highest_);
        for (const auto& [degree, coefficient] : terms_) {
            words.push_back(degree);
            words.push_back(0);
            const size_t start = words.size();
            coefficient.write(words);
            words[start - 1] = words.size() - start;
        }
    }

    bool is_zero() const { return terms_.empty(); }
    bool is_one() const {
        return terms_.size() == 1 && !terms_[0].first && terms_[0].second.is_one();
    }
    int64_t heap_bytes() const {
        int64_t bytes = terms_.capacity() * sizeof(Term);
        for (const auto& [degree, coefficient] : terms_) bytes += coefficient.heap_bytes();
        return bytes;
    }

    // Terms of a known degree are added in place. The others are then merged in from the top.
    void add(const Polynomial& other) {
        highest_ = std::min(highest_, other.highest_);
        size_t ours = terms_.size(), end = ours;
        auto at = terms_.begin();
        for (const auto& [degree, coefficient] : other.terms_) {
            while (at != terms_.end() && at->first < degree) ++at;
            if (at != terms_.end() && at->first == degree) {
                (at++)->second.add(coefficient);
            } else {
                ++end;
            }
        }
        terms_.reserve(end);
        terms_.resize(end);
        for (auto theirs = other.terms_.rbegin(); ours < end; ++theirs) {
            while (ours && terms_[ours - 1].first > theirs->first)
                terms_[--end] = std::move(terms_[--ours]);
            if (!ours || terms_[ours - 1].first < theirs->first) terms_[--end] = *theirs;
        }
    }

    void multiply(const Polynomial& other, Guard& guard) {
        highest_ = std::min(highest_, other.highest_);
        if (is_zero() || other.is_zero()) return terms_.clear();
        if (other.terms_.size() == 1) return scale(other.terms_[0], guard);
        Polynomial product;
        for (const Term& factor : other.terms_) {
            Polynomial shifted = *this;
            shifted.scale(factor, guard);
            product.add(shifted);
            guard.tick(20 * product.terms_.size());
            // There must be room for both factors and for a copy.
            if (3.0 * sizeof(Term) * product.terms_.size() > guard.bytes_left())
                throw MemoryExceeded();
        }
        terms_ = std::move(product.terms_);
        std::erase_if(terms_, [](const Term& term) { return term.second.is_zero(); });
    }

private:
    using Term = std::pair<uint64_t, Integer>;  // a degree and its coefficient

    void scale(const Term& factor, Guard& guard) {
        while (!is_zero() && terms_.back().first + factor.first > highest_) terms_.pop_back();
        guard.tick(10 * terms_.size());
        for (auto& [degree, coefficient] : terms_) {
            degree += factor.first;
            coefficient.multiply(factor.second, guard);
        }
    }

    std::vector<Term> terms_;  // by rising degree
    // As in a power series, greater degrees are dropped. The weights hand this on to their
    // products.
    uint64_t highest_ = uint64_t{1} << 62;
};

}  // namespace fptkc
