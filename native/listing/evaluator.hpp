// Runs a program on blocks of 1,024 assignments. Each thread has an evaluator of its own.
//
// A block is left at the first stage that kills it, and so are all blocks that agree with it in the
// bits that were read. A stage redoes only the gates whose inputs changed since it last ran.
#pragma once

#include <cmath>
#include <cstring>
#include <random>

#include "common/accumulator.hpp"
#include "common/bits.hpp"
#include "common/vectors.hpp"
#include "listing/program.hpp"

namespace fptkc::listing {

// It differs from every block in the highest bit, so that all gates are computed the first time.
constexpr uint64_t no_block = ~uint64_t{0};

inline uint64_t ones(WordSpan words) {
    uint64_t count = 0;
    for (const uint64_t word : words) count += std::popcount(word);
    return count;
}

class Evaluator {
public:
    Evaluator(const Program& program, size_t unit, Guard& guard)
        : program_(program),
          unit_(unit),
          guard_(guard),
          memory_(guard, bytes(program)),
          slots_(program.instructions.size()),
          last_(program.stages.size(), no_block),
          key_(program.key.size() / 64 + 1) {}

    static size_t bytes(const Program& program) {
        return (sizeof(Block) + 8) * program.instructions.size();
    }

    // Visits the models of these blocks.
    void run(uint64_t start, uint64_t stop, Accumulator& accumulator) {
        uint64_t alike;  // the blocks that have the same fate
        auto record = [&](WordSpan lanes, size_t first) {
            if (!accumulator.request.reads_rows())
                return accumulator.count(key_, alike * ones(lanes));
            auto column = [&](size_t c, size_t i) {
                const Signal x = program_.columns[c];
                return slots_[x / 2].bits[first + i] ^ -uint64_t{x & 1};
            };
            for (uint64_t i = 0; i < alike; ++i)
                accumulator.add_sliced(key_, lanes, program_.columns.size(), column);
        };
        on_vector_unit(unit_, [&](auto unit) {
            for (uint64_t block = start; block < stop; block += alike) {
                const bool alive = survives<decltype(unit)>(block);
                const uint8_t level = program_.stages[passed_ - alive].level;
                alike = std::min(stop, ((block >> level) + 1) << level) - block;
                if (alive) each_key(record);
            }
        });
    }

    // For the average block: the work in a full run, the work if it is run alone, and its models.
    struct Forecast {
        double in_order, alone, models;
    };

    // A gate runs no more often than its stage is reached, and no more often than its level
    // changes.
    Forecast forecast(size_t block_bits, size_t samples) {
        std::mt19937_64 random;
        std::vector<size_t> died_at(last_.size() + 1);
        double keys = 0, models = 0;
        for (size_t i = 0; i < samples; ++i) {
            if (survives<Unit<16>>(random() & ((uint64_t{1} << block_bits) - 1))) {
                each_key([&](WordSpan lanes, size_t) { ++keys, models += ones(lanes); });
            }
            ++died_at[passed_];
            guard_.tick(program_.operands.size());
        }
        const double per_operand = std::array{3.0, 1.7, 1.1}[unit_], per_stage = 10;
        const size_t digits = program_.key.size();
        const double per_column = digits ? 2 : 6;
        const double per_key =
            (digits > 12 ? 80 : 10) + 1.5 * digits + per_column * program_.columns.size();
        const double counting = per_key * keys / samples;
        Forecast found{std::ldexp(counting, -program_.stages.back().level), counting,
                       models / samples};
        double left = samples, unseen = 0.5;  // Blocks that no sample stands for die out slowly.
        for (size_t s = 0, at = 0; s < last_.size(); left -= died_at[s++]) {
            const double reach = (left ? left : unseen *= 0.9) / samples;
            auto charge = [&](double work, int level) {
                found.in_order += work * std::min(reach, std::ldexp(1, -level));
                found.alone += work * reach;
            };
            charge(per_stage, program_.stages[s].level);
            for (; at < program_.stages[s].end; ++at) {
                const auto [kind, level, first, end] = program_.instructions[at];
                charge(per_operand * (2 + end - first), level);
            }
        }
        return found;
    }

private:
    static constexpr size_t words = (size_t{1} << lane_inputs) / 64;
    struct alignas(64) Block {
        std::array<uint64_t, words> bits;
    };

    template <class Unit>
    bool run_stage(size_t index, uint64_t block) {
        using Vector = typename Unit::Vector;
        constexpr size_t parts = words / Unit::words;
        const Program::Stage& stage = program_.stages[index];
        const size_t width = std::bit_width(std::exchange(last_[index], block) ^ block);
        const Signal* const operands = program_.operands.data();
        const Program::Instruction* const instructions = program_.instructions.data();
        Block* const slots = slots_.data();
        // Calls `use(part, vector)` for each part of an operand.
        auto read = [slots](Signal x, auto&& use) {
            static constexpr uint64_t signs[] = {0, ~uint64_t{0}};
#pragma GCC unroll 8
            for (size_t i = 0; i < parts; ++i) {
                Vector part;
                std::memcpy(&part, slots[x / 2].bits.data() + i * Unit::words, sizeof part);
                part ^= signs[x % 2];
                use(i, part);
            }
        };
        for (size_t at = stage.start[width], stop = stage.end; at < stop; ++at) {
            const auto [kind, level, first, end] = instructions[at];
            Vector result[parts] = {};
            if (kind == Gate::conjunction) {
#pragma GCC unroll 8
                for (Vector& part : result) part = ~part;
                for (size_t j = first; j < end; ++j) {
                    read(operands[j], [&](size_t i, const Vector& x) { result[i] &= x; });
                }
            } else if (kind == Gate::parity) {
                for (size_t j = first; j < end; ++j) {
                    read(operands[j], [&](size_t i, const Vector& x) { result[i] ^= x; });
                }
            } else if (kind == Gate::majority) {
                Vector either[parts];
                read(operands[first],
                     [&](size_t i, const Vector& x) { result[i] = either[i] = x; });
                read(operands[first + 1],
                     [&](size_t i, const Vector& x) { result[i] &= x, either[i] |= x; });
                read(operands[first + 2],
                     [&](size_t i, const Vector& x) { result[i] |= either[i] & x; });
            } else if (first >= lane_inputs) {
#pragma GCC unroll 8
                for (Vector& part : result) part -= block >> level & 1;
            } else {
                for (size_t w = 0; w < words; ++w) {
                    slots[at].bits[w] = first < 6 ? rows_with_bit[first] : -(w >> (first - 6) & 1);
                }
                continue;
            }
#pragma GCC unroll 8
            for (size_t i = 0; i < parts; ++i) {
                const Vector part = result[i];
                std::memcpy(slots[at].bits.data() + i * Unit::words, &part, sizeof part);
            }
        }
        Vector alive{};
        read(2 * (stage.end - 1), [&](size_t, const Vector& x) { alive |= x; });
        return any(alive);
    }

    template <class Unit>
    bool survives(uint64_t block) {
        const size_t width = std::bit_width(std::exchange(block_, block) ^ block);
        size_t passed = std::min<size_t>(passed_, program_.first_stage[width]);
        while (passed < last_.size() && run_stage<Unit>(passed, block)) ++passed;
        return (passed_ = passed) == last_.size();
    }

    // Calls `visit(lanes, first word)` for sets of the block's models that share the key in `key_`.
    template <class Visit>
    void each_key(Visit&& visit) {
        const Block& alive = slots_.back();
        const Signals& digits = program_.key;
        if (digits.empty()) return visit(WordSpan(alive.bits), 0);
        for (size_t w = 0; w < words; ++w) {
            for (uint64_t left = alive.bits[w], alike; (alike = left); left ^= alike) {
                const int lane = std::countr_zero(left);
                for (size_t first = 0; first < digits.size(); first += 64) {
                    key_[first / 64] =
                        select(std::min<size_t>(digits.size() - first, 64), [&](size_t i) {
                            const Signal x = digits[first + i];
                            const uint64_t word = slots_[x / 2].bits[w], bit = word >> lane & 1;
                            alike &= word ^ (bit - 1);
                            return bit ^ (x & 1);
                        });
                }
                visit(WordSpan(&alike, 1), w);
            }
        }
    }

    const Program& program_;
    size_t unit_;
    Guard& guard_;
    MemoryClaim memory_;
    std::vector<Block> slots_;
    std::vector<uint64_t> last_;  // by stage: the block on which it last ran
    uint64_t block_ = 0;
    size_t passed_ = 0;  // the stages that `block_` has passed
    Words key_;
};

}  // namespace fptkc::listing
