// What the rows are worth, in any semiring. Gates follow the schedule's vtree.
#pragma once

#include "dp/algebra.hpp"
#include "numbers/semirings.hpp"
#include "subsets/program.hpp"

namespace fptkc::subsets {

// Those of one table, by row.
class Values {
public:
    virtual ~Values() = default;
    // Those of a new table in the same semiring, with so many rows that are worth one.
    virtual std::unique_ptr<Values> fresh(size_t rows) const = 0;
    // Returns the work. A label is the value of the forgotten variable, and a new row's number is
    // one more than the largest so far.
    virtual double add(const Pass& pass, const Values& table, const Values& other,
                       std::span<const dp::Move> moves) = 0;
    virtual Words first() const = 0;
};

template <class Semiring>
class ValuesIn final : public Values {
public:
    ValuesIn(Semiring semiring, size_t rows, Guard& guard)
        : semiring_(semiring), guard_(guard), memory_(guard), rows_(rows, Semiring::one()) {}

    std::unique_ptr<Values> fresh(size_t rows) const override {
        return std::make_unique<ValuesIn>(semiring_, rows, guard_);
    }

    double add(const Pass& pass, const Values& ours, const Values& theirs,
               std::span<const dp::Move> moves) override {
        const auto& table = static_cast<const ValuesIn&>(ours).rows_;
        const auto& other = static_cast<const ValuesIn&>(theirs).rows_;
        Value literals[2] = {Semiring::one(), Semiring::one()};
        if (pass.forgotten && semiring_.weighs(pass.forgotten)) {
            literals[false] = semiring_.weight(-pass.forgotten);
            literals[true] = semiring_.weight(pass.forgotten);
        }
        memory_.make_room(rows_, moves.size());
        double work = 0;
        for (const dp::Move& move : moves) {
            Value term = table[move.from];
            double factor_bytes = 0;
            auto multiply = [&](const Value& factor) {
                semiring_.multiply(term, factor);
                factor_bytes += Semiring::heap_bytes(factor);
            };
            if (pass.other >= 0) multiply(other[move.paired]);
            if (pass.forgotten) multiply(literals[move.label]);
            if (move.to == rows_.size()) rows_.emplace_back();
            Value& sum = rows_[move.to];
            const int64_t before = Semiring::heap_bytes(sum);
            semiring_.add(sum, term);
            const int64_t after = Semiring::heap_bytes(sum);
            if (after != before) memory_.add(after - before);
            work += (after ? 100 : 20) + after * (0.5 + factor_bytes / 128);
            guard_.tick(20 + after);
        }
        return work;
    }

    Words first() const override { return words_of<Semiring>(rows_.at(0)); }

private:
    using Value = typename Semiring::Value;

    Semiring semiring_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Value> rows_;
};

}  // namespace fptkc::subsets
