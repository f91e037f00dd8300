// Runs a schedule of steps on groups of rows. See batches/schedule.py.
#pragma once

#include <cfenv>
#include <memory>

#include "batches/lanes.hpp"
#include "batches/steps.hpp"
#include "common/parallel.hpp"

namespace fptkc::batches {

enum Action { forward, backward, clear, seed };
enum Question { total, gradient, slopes, marginals, most_probable, sample };

// The numbers are addresses of cells, or negative if not needed. Going back, `out` is the adjoint
// of the step's table, and `to_a` and `to_b` are those of its operands. `clear` has a size in `a`.
struct Instruction {
    Action action;
    Step step;
    int64_t out, a, b, to_a, to_b;
};

struct Schedule {
    Question question;
    std::span<const Scaled> constants;
    std::span<const int32_t> weighed, given, asked;
    std::vector<Instruction> instructions;
    int64_t once, cells, root, adjoints, totals;
};

// Matrices with a row for each row. Without `unless`, false weighs 1 less the weight of true.
struct Batch {
    size_t rows;
    const double *weights, *unless;
    const uint8_t* bits;
    double* answers;
    uint64_t seed;  // of the first row
};

// The cells of one thread. They hold on to what depends on no input.
struct Workspace {
    std::unique_ptr<void, decltype(&std::free)> cells{nullptr, std::free};
    size_t ready_for = 0;        // The size of the numbers for which `once` has run.
    int wide_for = 0, wait = 0;  // After each failure, doubles wait longer for their next try.
};

template <class Number, size_t Lanes>
class Group {
public:
    Group(const Schedule& schedule, Workspace& space, Guard& guard, const std::atomic<bool>& stop)
        : s_(schedule), space_(space), guard_(guard), stop_(stop) {}

    // Answers the rows from `first` on. Returns whether all doubles stayed in their range.
    bool answer(const Batch& batch, size_t first) {
        if (std::fetestexcept(out_of_range)) std::feclearexcept(out_of_range);
        if (space_.ready_for != sizeof(Number)) {
            space_.ready_for = 0;
            for (size_t cell = 0; cell < s_.constants.size(); ++cell)
                fill(cell, s_.constants[cell]);
            run(std::span(s_.instructions).first(s_.once));
            if (is_plain && !in_range()) return false;
            space_.ready_for = sizeof(Number);
        }
        load(batch, first);
        run(std::span(s_.instructions).subspan(s_.once));
        for (size_t lane = 0; lane < Lanes && first + lane < batch.rows; ++lane) {
            store(batch, first + lane, lane);
        }
        return in_range();
    }

private:
    static constexpr int out_of_range = FE_UNDERFLOW | FE_OVERFLOW;
    static constexpr bool is_plain = sizeof(Number) == 8 * Lanes;

    bool in_range() const { return !spoiled_ && !std::fetestexcept(out_of_range); }

    void fill(size_t cell, Scaled x) {
        for (size_t lane = 0; lane < Lanes; ++lane) cells_[cell].set(lane, x);
    }

    void load(const Batch& batch, size_t first) {
        for (const int32_t v : s_.given) {
            for (const int32_t cell : {2 * v, 2 * v + 1}) fill(cell, s_.constants[cell]);
        }
        for (size_t lane = 0; lane < Lanes; ++lane) {
            const size_t row = std::min(first + lane, batch.rows - 1);
            for (size_t at = row * s_.weighed.size(); const int32_t v : s_.weighed) {
                const double weight = batch.weights[at];
                cells_[2 * v].set(lane, {batch.unless ? batch.unless[at] : 1 - weight});
                cells_[2 * v + 1].set(lane, {weight});
                ++at;
            }
            exclude(cells_, batch, row, lane);
        }
    }

    // Zeroes the literals that contradict what is given.
    void exclude(Number* literals, const Batch& batch, size_t row, size_t lane) const {
        const uint8_t* bit = batch.bits + row * s_.given.size();
        for (const int32_t v : s_.given) literals[2 * v + !*bit++].set(lane, {0});
    }

    void run(std::span<const Instruction> instructions) {
        const auto tick = [this](size_t work) {
            if ((work_ += work) < 1 << 16) return;
            if (stop_) throw LimitExceeded("another thread has stopped");
            work_ = 0, spoiled_ = !in_range();  // Python may clear the flags.
            guard_.poll();
        };
        const auto at = [&](int64_t address) { return address < 0 ? nullptr : cells_ + address; };
        for (const Instruction& next : instructions) {
            if (next.action == seed) fill(next.out, {1});
            if (next.action == clear) std::fill_n(at(next.out), next.a, Number{});
            if (next.action > backward) continue;
            Number *out = at(next.out), *a = at(next.a), *b = at(next.b);
            Number *to_a = at(next.to_a), *to_b = at(next.to_b);
            const auto sum_up = [&]<bool Max>() {
                if (next.step.has_two_weights()) return next.step.mix<Max>(out, a, b, tick);
                next.step.each(false, tick, [=](size_t cell, Shift shift, const auto& terms) {
                    Number sum;
                    for (const Pair x : terms) sum.template add<Max>(a[shift(x).a], b[shift(x).b]);
                    out[cell] = sum;
                });
            };
            if (next.action == backward) {
                next.step.each(true, tick, [=](size_t cell, Shift shift, const auto& terms) {
                    const Number adjoint = out[cell];
                    for (const Pair x : terms) {
                        if (to_a) to_a[shift(x).a].add(adjoint, b[shift(x).b]);
                        if (to_b) to_b[shift(x).b].add(adjoint, a[shift(x).a]);
                    }
                });
            } else if (s_.question == most_probable) {
                sum_up.template operator()<true>();
            } else {
                sum_up.template operator()<false>();
            }
        }
    }

    void store(const Batch& batch, size_t row, size_t lane) {
        Number* adjoints = cells_ + s_.adjoints;
        const Scaled whole = cells_[s_.root].get(lane);
        double* answer = batch.answers + row * (s_.asked.size() + s_.totals);
        if (s_.totals > 0) answer[s_.asked.size()] = whole.log();
        if (s_.totals > 1) answer[s_.asked.size() + 1] = whole.value();
        if (!whole.mantissa) {
            std::fill_n(answer, s_.asked.size(), NAN);
        } else if (s_.question >= most_probable) {
            const auto taken = walk(lane, batch.seed + row);
            for (const int32_t cell : s_.asked) *answer++ = taken[cell];
        } else if (s_.question != marginals) {
            exclude(adjoints, batch, row, lane);
            const Scaled inverse = Scaled{1} / whole;
            const auto by = [&](int32_t cell) {
                return (adjoints[cell].get(lane) * inverse).value();
            };
            for (const int32_t cell : s_.asked) {
                *answer++ = s_.question == slopes ? by(cell) - by(cell - 1) : cell ? by(cell) : 0;
            }
        } else {
            for (const int32_t cell : s_.asked) {
                const Scaled part = adjoints[cell].get(lane) * cells_[cell].get(lane);
                *answer++ = std::min((part / whole).value(), 1.0);
            }
        }
    }

    // From the root down, takes each cell's greatest term, or one at random by its share.
    std::vector<uint8_t> walk(size_t lane, uint64_t seed) const {
        const auto mixed = [](uint64_t x) {  // SplitMix64
            x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9, x = (x ^ x >> 27) * 0x94d049bb133111eb;
            return x ^ x >> 31;
        };
        std::vector<uint8_t> taken(s_.constants.size());
        std::vector<int64_t> open{s_.root};
        for (uint64_t state = mixed(seed); !open.empty();) {
            const int64_t address = open.back();
            open.pop_back();
            if (size_t(address) < taken.size()) {
                taken[address] = true;
                continue;
            }
            // No room is used twice, so the steps' addresses ascend.
            const auto& by =
                std::ranges::upper_bound(s_.instructions, address, {}, &Instruction::out)[-1];
            by.step.at(address - by.out, [&](size_t, Shift shift, const auto& terms) {
                const Scaled whole = cells_[address].get(lane);
                double left = (mixed(state += 0x9e3779b97f4a7c15) >> 11) * 0x1p-53, most = 0;
                Pair chosen{};
                for (const Pair x : terms) {
                    const auto [a, b] = shift(x);
                    const double share =
                        (cells_[by.a + a].get(lane) * cells_[by.b + b].get(lane) / whole).value();
                    if (share > most) chosen = {a, b};
                    if (s_.question == most_probable) most = std::max(most, share);
                    if (s_.question == sample && (left -= share) < 0) break;
                }
                open.insert(open.end(), {by.a + chosen.a, by.b + chosen.b});
            });
        }
        return taken;
    }

    const Schedule& s_;
    Workspace& space_;
    Guard& guard_;
    const std::atomic<bool>& stop_;
    Number* const cells_ = static_cast<Number*>(space_.cells.get());
    size_t work_ = 0;
    bool spoiled_ = false;
};

// Answers a batch with a thread for each workspace: in doubles, and where they fail, in wide ones.
template <size_t Lanes>
void replay(const Schedule& schedule, const Batch& batch, std::span<Workspace* const> spaces,
            Guard& guard) {
    std::atomic<bool> stop = false;
    const size_t groups = (batch.rows + Lanes - 1) / Lanes;
    parallel_for(spaces.size(), groups, guard, stop, [&](size_t group, int worker) {
        Workspace& space = *spaces[worker];
        if (!space.cells)
            space.cells.reset(std::aligned_alloc(64, (schedule.cells * Lanes / 4 + 1) * 64));
        if (!space.cells) throw std::bad_alloc();
        const auto answer = [&](auto unit) {
            constexpr size_t bytes = decltype(unit)::bytes;
            if (space.wide_for-- == 0) {
                Group<Doubles<bytes, Lanes>, Lanes> plain(schedule, space, guard, stop);
                space.wide_for = 0;
                if (plain.answer(batch, group * Lanes)) return void(space.wait = 0);
                space.wide_for = space.wait, space.wait = std::min(4 * space.wait + 1, 1000);
            }
            Group<WideDoubles<bytes, Lanes>, Lanes>(schedule, space, guard, stop)
                .answer(batch, group * Lanes);
        };
        if constexpr (Lanes == 2) {
            on_unit<0>(answer);
        } else {
            on_vector_unit(vector_units().size() - 1, answer);
        }
    });
}

}  // namespace fptkc::batches
