// What the rows are worth: integers, wide floats, sums by degree, or gates.
#pragma once

#include <unordered_map>

#include "circuit/builder.hpp"
#include "numbers/integer.hpp"
#include "subsets/program.hpp"

namespace fptkc::subsets {

// new[to] += table[from] * other[paired] * (the literal of the forgotten variable with this value)
struct Arc {
    uint32_t to, from, paired;
    bool value;
};

class Values {
public:
    virtual ~Values() = default;
    // Returns the work. A new row's number is one more than the largest so far.
    virtual double add(const Pass& pass, std::span<const Arc> arcs) = 0;
    // The new rows take the place of the table's, and the other table is used up.
    virtual void finish(const Pass& pass) = 0;
};

// A polynomial that holds only the degrees that occur, in rising order. No degree may overflow.
struct ByDegree {
    static ByDegree one() { return {{{0, Integer::one()}}}; }

    int64_t heap_bytes() const {
        int64_t bytes = terms.capacity() * sizeof(terms[0]);
        for (const auto& term : terms) bytes += term.second.heap_bytes();
        return bytes;
    }

    void add(const ByDegree& other) {
        decltype(terms) sum;
        sum.reserve(std::max(terms.size(), other.terms.size()) + 1);
        auto ours = terms.begin();
        for (const auto& term : other.terms) {
            while (ours != terms.end() && ours->first <= term.first)
                sum.push_back(std::move(*ours++));
            if (!sum.empty() && sum.back().first == term.first) {
                sum.back().second.add(term.second);
            } else {
                sum.push_back(term);
            }
        }
        std::move(ours, terms.end(), std::back_inserter(sum));
        terms = std::move(sum);
    }

    void multiply(const ByDegree& other, Guard& guard) {
        ByDegree product;
        for (const auto& [degree, factor] : other.terms) {
            ByDegree shifted = *this;
            for (auto& term : shifted.terms)
                term.first += degree, term.second.multiply(factor, guard);
            product.add(shifted);
            guard.tick(20 * product.terms.size());
            if (3 * std::ssize(product.terms) * int64_t{sizeof(terms[0])} > guard.bytes_left()) {
                throw MemoryExceeded();
            }
        }
        *this = std::move(product);
    }

    std::vector<std::pair<int64_t, Integer>> terms;
};

template <class Number>
struct Numbers {
    using Value = Number;
    static Value one() { return Number::one(); }
    static int64_t heap_bytes(const Value& value) { return value.heap_bytes(); }
    static void add(Value& sum, const Value& term) { sum.add(term); }
    void multiply(Value& product, const Value& factor) { product.multiply(factor, guard); }
    Value literal(int32_t literal) const {
        return weights.contains(literal) ? weights.at(literal) : one();
    }

    Guard& guard;
    std::unordered_map<int32_t, Value> weights;
};

// The gates follow dp::vtree_of, less its hidden variables.
struct Circuits {
    using Value = Gate;
    static_assert(GateBuilder::falsity == Gate{});
    static Gate one() { return GateBuilder::truth; }
    static int64_t heap_bytes(Gate) { return 0; }
    void add(Gate& sum, Gate term) { sum = builder.disjoin(sum, term); }
    void multiply(Gate& product, Gate factor) { product = builder.conjoin(product, factor); }
    Gate literal(int32_t literal) { return builder.literal(literal); }

    GateBuilder& builder;
};

template <class Semiring>
class ValuesIn final : public Values {
public:
    using Value = typename Semiring::Value;

    ValuesIn(Semiring semiring, Guard& guard) : semiring_(std::move(semiring)), guard_(guard) {}

    double add(const Pass& pass, std::span<const Arc> arcs) override {
        if (!made_) made_ = std::make_unique<Worth>(guard_);
        const auto &table = rows_of(pass.table), &other = rows_of(pass.other);
        Value literals[2] = {};
        for (const bool value : {false, true}) {
            if (pass.forgotten)
                literals[value] = semiring_.literal((2 * value - 1) * pass.forgotten);
        }
        made_->memory.make_room(made_->rows, arcs.size());
        double work = 0;
        for (const Arc& arc : arcs) {
            Value term = table[arc.from];
            double factor_bytes = 0;
            auto multiply = [&](const Value& factor) {
                semiring_.multiply(term, factor);
                factor_bytes += Semiring::heap_bytes(factor);
            };
            if (pass.other >= 0) multiply(other[arc.paired]);
            if (pass.forgotten) multiply(literals[arc.value]);
            if (arc.to == made_->rows.size()) made_->rows.emplace_back();
            Value& sum = made_->rows[arc.to];
            const int64_t before = Semiring::heap_bytes(sum);
            semiring_.add(sum, term);
            const int64_t after = Semiring::heap_bytes(sum);
            if (after != before) made_->memory.add(after - before);
            work += (after ? 100 : 20) + after * (0.5 + factor_bytes / 128);
            guard_.tick(20 + after);
        }
        return work;
    }

    void finish(const Pass& pass) override {
        tables_.erase(pass.other);
        tables_[pass.table] = made_ ? std::move(made_) : std::make_unique<Worth>(guard_);
    }

    // A table that no pass has touched has one row, worth one.
    const std::vector<Value>& rows_of(int32_t table) const {
        return tables_.contains(table) ? tables_.at(table)->rows : unit_;
    }

private:
    struct Worth {
        explicit Worth(Guard& guard) : memory(guard) {}
        MemoryClaim memory;
        std::vector<Value> rows;
    };

    Semiring semiring_;
    Guard& guard_;
    const std::vector<Value> unit_{Semiring::one()};
    std::unordered_map<int32_t, std::unique_ptr<Worth>> tables_;
    std::unique_ptr<Worth> made_;
};

}  // namespace fptkc::subsets
