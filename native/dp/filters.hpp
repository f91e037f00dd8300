// The instructions of a pass that drop or alter entries, each as one tight loop over a batch. An
// entry is a key, and a tag that says where its value comes from.
#pragma once

#include "common/bits.hpp"
#include "dp/apply.hpp"

namespace fptkc::dp {

constexpr int from_shift = 48, label_shift = 56;  // the paired row lies lowest

// `Fixed` is the number of words of a key, or 0 for any. A filter returns how many entries stay.
template <size_t Fixed>
class Filters {
protected:
    Filters(const Pass& pass, const Context& context, Meter& meter)
        : pass_(pass), context_(context), meter_(meter) {}

    size_t words() const { return Fixed ? Fixed : pass_.words; }
    size_t size() const { return words() + 1; }
    static uint32_t at(uint32_t word) { return Fixed == 1 ? 0 : word; }
    static uint64_t get(Field field, const uint64_t* entry) {
        return (entry[at(field.word)] >> field.shift) & field.low_mask();
    }
    void copy(uint64_t* to, const uint64_t* from) const {
        for (size_t w = 0; w < size(); ++w) to[w] = from[w];
    }

    static bool is_test(const Instruction& instruction) {
        return std::holds_alternative<Bits>(instruction) ||
               std::holds_alternative<Forbid>(instruction);
    }

    // Entries are dearer to move than to test, so a few tests share one move.
    size_t filter(std::span<const Instruction> tests, uint64_t* entries, size_t count) const {
        return keep(entries, count, [&](uint64_t* some, size_t few) {
            uint64_t alive = ~uint64_t{0};
            for (const Instruction& each : tests) {
                const auto* bits = std::get_if<Bits>(&each);
                alive &= bits ? test(*bits, some, few) : test(std::get<Forbid>(each), some, few);
            }
            return alive;
        });
    }

    size_t filter(const Transition& step, uint64_t* entries, size_t count) const {
        const Field state = step.state, input = step.input, guard = step.guard;
        auto by = [&](auto next) {
            return keep(entries, count, [=, length = size()](uint64_t* some, size_t few) {
                return select(few, [=](size_t i) {
                    uint64_t* entry = some + i * length;
                    const uint64_t from = get(state, entry);
                    const int64_t to = next(get(guard, entry), from, get(input, entry));
                    entry[at(state.word)] ^= (from ^ to) << state.shift;
                    return to != Rule::dead;
                });
            });
        };
        if (const int32_t* table = step.tabulated.data(); !step.tabulated.empty()) {
            return by([=](uint64_t on, uint64_t from, uint64_t value) {
                return table[(on << input.bits | value) << state.bits | from];
            });
        }
        if (!step.memo)
            return by(
                [&](bool on, int64_t from, int64_t value) { return step.next(on, from, value); });
        const std::lock_guard lock(step.memo->mutex);
        return by([&](bool on, uint64_t from, uint64_t value) -> int64_t {
            const bool guard_is_true = on != step.guard_flip;
            if (!guard_is_true && !step.rule->reified) return 0;
            const auto [known, is_new] =
                step.memo->known[on].try_emplace(from << 32 | value, Rule::dead);
            if (!is_new) return known->second;
            try {
                meter_.spend(3000);
                return known->second =
                           context_.opaque_transition(*step.operation, guard_is_true, from, value);
            } catch (...) {
                step.memo->known[on].erase(known);  // An abandoned pass is run again.
                throw;
            }
        });
    }

    void filter(const Label& label, uint64_t* entries, size_t count) const {
        const Field variable = label.variable;
        const int shift = label_shift + label.bit;
        for (uint64_t* entry = entries; entry != entries + count * size(); entry += size()) {
            entry[words()] |= get(variable, entry) << shift;
        }
    }

    const Pass& pass_;
    const Context& context_;
    Meter& meter_;

private:
    // Keeps the entries that `choose` selects, and may alter, of up to 64 at a time.
    template <class Choose>
    size_t keep(uint64_t* entries, size_t count, Choose choose) const {
        uint64_t* kept = entries;
        for (size_t done = 0; done < count; done += 64) {
            uint64_t* const some = entries + done * size();
            const size_t few = std::min<size_t>(64, count - done);
            const uint64_t alive = choose(some, few);
            if (kept == some && alive == ~uint64_t{0} >> (64 - few)) {
                kept += few * size();
            } else {
                each_bit(alive, [&](size_t i) { copy(kept, some + i * size()), kept += size(); });
            }
        }
        return (kept - entries) / size();
    }

    uint64_t test(const Bits bits, uint64_t* entries, size_t count) const {
        return select(count, [&, length = size()](size_t i) {
            uint64_t* entry = entries + i * length;
            const Bits::Case& each = bits.cases[get(bits.selector, entry)];
            const uint64_t word = entry[at(bits.word)];
            entry[at(bits.word)] = (word & each.keep) ^ each.flip;
            return (word & each.need) == each.want;
        });
    }

    uint64_t test(const Forbid& forbid, const uint64_t* entries, size_t count) const {
        uint64_t alive = 0;
        for (const Forbid::Part part : forbid.parts) {
            alive |= select(count, [&, length = size()](size_t i) {
                return (entries[i * length + at(part.word)] & part.mask) != part.pattern;
            });
        }
        return alive;
    }
};

}  // namespace fptkc::dp
