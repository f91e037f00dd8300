// Values that say something of each literal below them. With these a kernel that only branches,
// adds and multiplies finds a gradient or an optimum in one pass, in the memory of its cache.
#pragma once

#include "numbers/semirings.hpp"

namespace fptkc {

// A number as one word that has its length and a literal, and then its own words.
template <class Number>
void write_labelled(int32_t literal, const Number& number, Words& words) {
    const size_t start = words.size();
    words.push_back(0);
    number.write(words);
    words[start] = uint64_t(words.size() - start - 1) << 32 | uint32_t(literal);
}

template <class Number>
std::pair<int32_t, Number> read_labelled(WordSpan& words) {
    const WordSpan own = words.first(1 + (words[0] >> 32));
    words = words.subspan(own.size());
    return {int32_t(own[0]), Number::read(own.subspan(1))};
}

// A sum with its derivatives by the weights of literals: differentiation in forward mode. The
// factors of a product must share no literal.
template <class Number>
class Gradient {
public:
    using Scalar = Number;

    Gradient() = default;
    explicit Gradient(Number total) : total_(std::move(total)) {}
    explicit Gradient(uint64_t count) : total_(count) {}
    static Gradient one() { return Gradient(Number::one()); }
    static Gradient power_of_two(size_t n) { return Gradient(Number::power_of_two(n)); }

    // Its words are labelled numbers: the total, and then the derivatives.
    static Gradient read(WordSpan words) {
        if (words.empty()) return {};
        Gradient result(read_labelled<Number>(words).second);
        result.terms_.reserve(words.size() / 2);
        while (!words.empty()) result.terms_.push_back(read_labelled<Number>(words));
        return result;
    }
    void write(Words& words) const {
        if (!is_settled_) return Gradient(*this).settle().write(words);
        write_labelled(0, total_, words);
        for (const auto& [literal, derivative] : terms_) write_labelled(literal, derivative, words);
    }

    bool is_zero() const { return total_.is_zero() && terms_.empty(); }
    bool is_one() const { return total_.is_one() && terms_.empty(); }
    bool weighs_one() const { return total_.is_one(); }
    int64_t heap_bytes() const { return terms_.size() * (sizeof(Term) + total_.heap_bytes()); }

    // For a sum of so many models that each weigh one, given the value of a literal in them.
    void add_models_with(const Gradient& literal, Number models) {
        if (!literal.terms_.empty())
            terms_.emplace_back(literal.terms_[0].first, std::move(models));
    }

    void add(Gradient other) {
        if (other.is_zero()) return;
        if (is_zero()) return void(*this = std::move(other.settle()));
        settle().total_.add(other.total_);
        thread_local std::vector<uint32_t> places;  // by literal; stale entries are found out
        for (size_t i = 0; i < terms_.size(); ++i) {
            const size_t index = literal_index(terms_[i].first);
            if (index >= places.size()) places.resize(2 * index + 2);
            places[index] = i;
        }
        for (Term& term : other.settle().terms_) {
            const size_t index = literal_index(term.first);
            const size_t place = index < places.size() ? places[index] : terms_.size();
            if (place < terms_.size() && terms_[place].first == term.first) {
                terms_[place].second.add(term.second);
            } else {
                terms_.push_back(std::move(term));
            }
        }
    }

    // Scaling each factor's derivatives at once would be quadratic in the number of factors.
    void multiply(const Gradient& other, Guard& guard) {
        if (is_zero() || other.is_zero()) return void(*this = {});
        if (other.is_one()) return;
        if (std::exchange(is_settled_, false)) note_factor(0, total_);
        const size_t start = terms_.size();
        terms_.insert(terms_.end(), other.terms_.begin(), other.terms_.end());
        if (other.is_settled_) note_factor(start, other.total_);
        for (const Factor& x : other.factors_)
            factors_.push_back({start + x.start, start + x.end, x.total});
        total_.multiply(other.total_, guard);
    }

private:
    using Term = std::pair<int32_t, Number>;
    // A factor that is not one. Its terms have yet to be multiplied by the other factors.
    struct Factor {
        size_t start, end;
        Number total;
    };

    void note_factor(size_t start, const Number& total) {
        if (!total.is_one()) factors_.push_back({start, terms_.size(), total});
    }

    Gradient& settle() {
        if (std::exchange(is_settled_, true)) return *this;
        thread_local Guard unpolled{[] {}, INT64_MAX};
        auto scale = [&](size_t start, size_t end, const Number& by) {
            for (; start < end && !by.is_one(); ++start)
                terms_[start].second.multiply(by, unpolled);
        };
        Number before = Number::one(), after = before;
        size_t done = 0;
        for (const Factor& x : factors_) {
            scale(std::exchange(done, x.end), x.start, total_);
            scale(x.start, x.end, before);
            before.multiply(x.total, unpolled);
        }
        scale(done, terms_.size(), total_);
        for (; !factors_.empty(); factors_.pop_back()) {
            scale(factors_.back().start, factors_.back().end, after);
            after.multiply(factors_.back().total, unpolled);
        }
        return *this;
    }

    Number total_{};
    std::vector<Term> terms_;
    std::vector<Factor> factors_;
    bool is_settled_ = true;
};

// The models of the least cost, and among those of the greatest gain: their number, and the true
// variables of one. Costs add, and gains multiply. Neither is negative.
class Optimum {
public:
    Optimum() = default;
    explicit Optimum(Integer count) : count_(std::move(count)) {}
    static Optimum one() { return Optimum(1); }
    static Optimum power_of_two(size_t n) { return Optimum(Integer::power_of_two(n)); }

    // Its words are the count, the cost and the gain as labelled numbers, and then the variables.
    static Optimum read(WordSpan words) {
        Optimum result;
        if (words.empty()) return result;
        for (Integer* number : {&result.count_, &result.cost_, &result.gain_})
            *number = read_labelled<Integer>(words).second;
        result.true_.assign(words.begin(), words.end());
        return result;
    }
    void write(Words& words) const {
        for (const Integer* number : {&count_, &cost_, &gain_}) write_labelled(0, *number, words);
        words.insert(words.end(), true_.begin(), true_.end());
    }

    bool is_zero() const { return count_.is_zero(); }
    bool weighs_one() const { return cost_.is_zero() && gain_.is_one(); }
    int64_t heap_bytes() const { return 4 * true_.size() + gain_.heap_bytes(); }

    void add(Optimum other) {
        auto order = cost_.compare_magnitude(other.cost_);
        if (order == 0) order = other.gain_.compare_magnitude(gain_);
        if (is_zero() || (order > 0 && !other.is_zero())) {
            *this = std::move(other);
        } else if (order == 0) {
            count_.add(other.count_);
        }
    }

    void multiply(const Optimum& other, Guard& guard) {
        count_.multiply(other.count_, guard);
        cost_.add(other.cost_);
        gain_.multiply(other.gain_, guard);
        true_.insert(true_.end(), other.true_.begin(), other.true_.end());
    }

private:
    Integer count_, cost_, gain_ = 1;
    std::vector<uint32_t> true_;
};

template <class Value>
constexpr bool is_witnessed = requires(Value value) { value.weighs_one(); };

// As `with_number`, with these kinds too.
template <class Use>
auto with_witnessed(std::string_view kind, Use&& use) {
    if (kind == "integers with derivatives") return use.template operator()<Gradient<Integer>>();
    if (kind == "floats with derivatives") return use.template operator()<Gradient<Real>>();
    if (kind == "optima") return use.template operator()<Optimum>();
    return with_number(kind, use);
}

}  // namespace fptkc
