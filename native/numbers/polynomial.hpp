// Polynomials with integer coefficients, for counts by size.
#pragma once

#include "numbers/integer.hpp"

namespace fptkc {

struct Polynomial {
    Polynomial() = default;
    explicit Polynomial(Integer constant) : coefficients{std::move(constant)} {}
    static Polynomial power_of_two(size_t exponent) {
        return Polynomial(Integer::power_of_two(exponent));
    }

    // Its words are the number of coefficients, and for each its number of words and those words.
    static Polynomial read(WordSpan words) {
        Polynomial result;
        result.coefficients.resize(words[0]);
        words = words.subspan(1);
        for (Integer& coefficient : result.coefficients) {
            coefficient = Integer::read(words.subspan(1, words[0]));
            words = words.subspan(1 + words[0]);
        }
        assert(words.empty());
        return result;
    }
    void write(Words& words) const {
        words.push_back(coefficients.size());
        for (const Integer& coefficient : coefficients) {
            words.push_back(0);
            const size_t start = words.size();
            coefficient.write(words);
            words[start - 1] = words.size() - start;
        }
    }

    bool is_zero() const { return coefficients.empty(); }
    int64_t heap_bytes() const {
        int64_t bytes = coefficients.capacity() * sizeof(Integer);
        for (const Integer& coefficient : coefficients) bytes += coefficient.heap_bytes();
        return bytes;
    }

    void add(const Polynomial& other) {
        const auto& terms = other.coefficients;
        coefficients.resize(std::max(coefficients.size(), terms.size()));
        for (size_t i = 0; i < terms.size(); ++i) coefficients[i].add(terms[i]);
    }

    // Keeps no more than `length` coefficients.
    void multiply(const Polynomial& other, Guard& guard, size_t length) {
        const auto &a = coefficients, &b = other.coefficients;
        std::vector<Integer> product(
            a.empty() || b.empty() ? 0 : std::min(a.size() + b.size() - 1, length));
        for (size_t i = 0; i < std::min(a.size(), length); ++i) {
            if (a[i].is_zero()) continue;
            guard.tick(10 * b.size());
            for (size_t j = 0; j < std::min(b.size(), length - i); ++j) {
                if (b[j].is_zero()) continue;
                Integer term = b[j];
                term.multiply(a[i], guard);
                product[i + j].add(term);
            }
        }
        while (!product.empty() && product.back().is_zero()) product.pop_back();
        coefficients = std::move(product);
    }

    std::vector<Integer> coefficients;  // the constant first
};

}  // namespace fptkc
