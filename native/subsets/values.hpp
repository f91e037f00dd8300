// What the rows are worth, in any semiring. Gates follow the schedule's vtree.
#pragma once

#include "dp/algebra.hpp"
#include "numbers/semirings.hpp"
#include "subsets/program.hpp"

namespace fptkc::subsets {

class Values {
public:
    virtual ~Values() = default;
    // Returns the work. A label is the value of the forgotten variable, and a new row's number is
    // one more than the largest so far.
    virtual double add(const Pass& pass, std::span<const dp::Move> moves) = 0;
    // The new rows take the place of the table's, and the other table is used up.
    virtual void finish(const Pass& pass) = 0;
    // The value of a table that has one row.
    virtual Words total(int32_t table) const = 0;
};

template <class Semiring>
class ValuesIn final : public Values {
public:
    using Value = typename Semiring::Value;

    ValuesIn(const Valuation& given, Guard& guard) : semiring_{given, guard}, guard_(guard) {}

    double add(const Pass& pass, std::span<const dp::Move> moves) override {
        if (!made_) made_ = std::make_unique<Column>(guard_);
        const auto &table = rows_of(pass.table), &other = rows_of(pass.other);
        Value literals[2] = {Semiring::one(), Semiring::one()};
        if (pass.forgotten && semiring_.weighs(pass.forgotten)) {
            literals[false] = semiring_.weight(-pass.forgotten);
            literals[true] = semiring_.weight(pass.forgotten);
        }
        made_->memory.make_room(made_->rows, moves.size());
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
            if (move.to == made_->rows.size()) made_->rows.emplace_back();
            Value& sum = made_->rows[move.to];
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
        tables_[pass.table] = made_ ? std::move(made_) : std::make_unique<Column>(guard_);
    }

    Words total(int32_t table) const override { return words_of<Semiring>(rows_of(table).at(0)); }

private:
    // A table that no pass has touched has one row, worth one.
    const std::vector<Value>& rows_of(int32_t table) const {
        return tables_.contains(table) ? tables_.at(table)->rows : unit_;
    }

    struct Column {
        explicit Column(Guard& guard) : memory(guard) {}
        MemoryClaim memory;
        std::vector<Value> rows;
    };

    Semiring semiring_;
    Guard& guard_;
    const std::vector<Value> unit_{Semiring::one()};
    std::unordered_map<int32_t, std::unique_ptr<Column>> tables_;
    std::unique_ptr<Column> made_;
};

}  // namespace fptkc::subsets
