// The reverse pass. A row's adjoint is the derivative of the result by the row's value. Every move
// is linear, so the adjoints go back along the same moves, and meet each weight where it entered.
#include "dp/tape.hpp"

namespace fptkc::dp {

namespace {

constexpr int64_t bits_of_rows = 43;  // of all the parts of a table together

// Sums that several parts add to. They are made at the first use, and widen as needed.
Block& widened(std::optional<Block>& sums, size_t stride, size_t rows, Guard& guard) {
    if (sums && sums->stride >= stride) return *sums;
    Block wider = zeros(guard, stride, rows);
    for (size_t row = 0; sums && row < rows; ++row)
        wider.set_value(row, sums->value(row), sums->stride);
    return sums.emplace(std::move(wider));
}

// Gives adjoints the keys of their rows, and drops those that are zero.
Block keyed(Block adjoints, const Block& rows) {
    adjoints.keys.reserve(rows.rows * (adjoints.words = rows.words));
    std::copy(rows.key(0), rows.key(rows.rows), adjoints.key(0));
    drop_zeros(adjoints);
    return adjoints;
}

class Adjoints final : public Reverser {
public:
    explicit Adjoints(Tape& tape)
        : tape_(tape), guard_(tape.context.guard), algebra_(tape.context.algebra) {}

    void begin(const Step& step) override {
        totals_.clear();
        totals_.resize(step.passes.size() * tape_.jobs());
    }

    Block back(const Step& step, size_t part, Block after, int worker) override {
        const Block& input = step.input[part];
        Trace trace(tape_, step, input, worker);
        for (size_t pass = step.passes.size(); pass-- > 0;) {
            Totals& totals = totals_[pass * tape_.jobs() + worker];
            after = through(step.passes[pass], pass, trace, after, totals);
        }
        return keyed(std::move(after), input);
    }

    Block end(const Step& step, size_t index) override {
        if (const auto sums = total(index, &Totals::by_label))
            take_derivatives(step.passes[index], *sums);
        auto adjoints = total(index, &Totals::operand);
        if (!adjoints) return Block(guard_, 1, 1);
        return keyed(std::move(*adjoints), *step.passes[index].other);
    }

    Weights derivatives;

private:
    // What one thread has summed for one pass: the derivative by each label's weight, and the
    // adjoints of the operand.
    struct Totals {
        std::optional<Block> by_label, operand;
    };

    // Whether the label 0 can be left out, because the result tells what it would add.
    bool subtracts(const Pass& pass) const { return algebra_.is_exact() && !pass.weights; }

    Block through(const Pass& pass, size_t index, Trace& trace, Block& after, Totals& totals) {
        const Block& source = trace.source(index);
        const Block* weights = pass.weights ? &*pass.weights : nullptr;
        const int64_t bits = algebra_.bits(after) + pass.growth_bits + 1;
        const int64_t product_bits = bits + algebra_.bits(source) + bits_of_rows;
        Block before = zeros(guard_, algebra_.stride(bits), source.rows);
        Block paired(guard_, 0, before.stride);
        if (!pass.labelled.empty()) {
            widened(totals.by_label, algebra_.stride(product_bits),
                    size_t{1} << pass.labelled.size(), guard_);
        }
        if (pass.other)
            widened(totals.operand, algebra_.stride(product_bits), pass.other->rows, guard_);
        const uint32_t least_label = pass.labelled.empty() || subtracts(pass);

        trace.each_move(index, after, [&](std::span<const Move> moves) {
            Move back[batch], other[batch];
            size_t count = 0;
            const size_t stride = after.stride;
            for (const Move& move : moves) {
                back[count] = {move.from, move.paired, move.to, move.label};
                count += after.values[move.to * stride] || !after.is_zero(move.to);
            }
            const Block* adjoints = &after;
            if (pass.other) {
                for (size_t i = 0; i < count; ++i)
                    other[i] = back[i], std::swap(other[i].to, other[i].paired);
                algebra_.add(*totals.operand, after, 0, {&source, weights}, {other, count});
                for (uint32_t i = 0; i < count; ++i)
                    other[i] = {i, back[i].paired, std::exchange(back[i].from, i), 0};
                paired = zeros(guard_, before.stride, count);
                algebra_.add(paired, after, 0, {.other = pass.other}, {other, count});
                adjoints = &paired;
            }
            algebra_.add(before, *adjoints, 0, {.weights = weights}, {back, count});
            if (pass.labelled.empty()) return;
            size_t labelled = 0;
            for (const Move& move : std::span(back, count)) {
                other[labelled] = {move.label, move.to, move.from, move.label};
                labelled += move.label >= least_label;
            }
            algebra_.add(*totals.by_label, *adjoints, 0, {.other = &source}, {other, labelled});
        });
        return before;
    }

    std::optional<Block> total(size_t pass, std::optional<Block> Totals::* which) {
        std::optional<Block> sums;
        for (Totals& totals : std::span(totals_).subspan(pass * tape_.jobs(), tape_.jobs())) {
            std::optional<Block> more = std::exchange(totals.*which, {});
            if (!sums || (more && more->stride > sums->stride)) std::swap(sums, more);
            for (uint32_t row = 0; more && row < more->rows; ++row, guard_.tick(20)) {
                const Move move{row, 0, row, 0};
                algebra_.add(*sums, *more, 0, {}, {&move, 1});
            }
        }
        return sums;
    }

    // A label's weight is a product. Without one literal's factor, it is the derivative by that.
    void take_derivatives(const Pass& pass, const Block& sums) {
        std::vector<Move> moves(sums.rows);
        const int64_t bits = algebra_.bits(sums) + pass.labelled.size() + 1;
        for (size_t bit = 0; bit < pass.labelled.size(); ++bit) {
            std::vector<int32_t> others = pass.labelled;
            const int32_t variable = std::exchange(others[bit], 0);
            std::optional<Labels> rest;
            if (pass.weights) rest = algebra_.label(others, guard_);
            Block both = zeros(guard_, algebra_.stride(bits + (rest ? rest->bits : 0)), 2);
            for (uint32_t label = 0; label < sums.rows; ++label)
                moves[label] = {label >> bit & 1, 0, label, label};
            algebra_.add(both, sums, 0, {.weights = rest ? &rest->weights : nullptr}, moves);
            claim_.add(2 * (64 + 8 * both.stride));
            derivatives[variable] = Words(both.value(1), both.value(2));
            if (!subtracts(pass)) derivatives[-variable] = Words(both.value(0), both.value(1));
        }
    }

    Tape& tape_;
    Guard& guard_;
    Algebra& algebra_;
    std::vector<Totals> totals_;  // by pass, then by thread
    MemoryClaim claim_{guard_};
};

}  // namespace

Weights gradient(Tape& tape) {
    Adjoints adjoints(tape);
    tape.reverse(one_row(tape.context.algebra.one(), tape.context.guard), adjoints);
    return std::move(adjoints.derivatives);
}

}  // namespace fptkc::dp
