// A model over values as a tree (see tree.hpp), compiled by engines/domains/program.py.
//
// Each level but the root has a variable, and no constraint joins two children. Once the variable
// has a value, the level's instructions run. Only one writes each register, so nothing is undone.
#pragma once

#include <algorithm>
#include <utility>

#include "common/bits.hpp"
#include "domains/tree.hpp"

namespace fptkc::domains {

// Each begins with x = c * r[a] + d * r[b] + k. A set has `q` words, and `p` is its earlier state.
struct Instruction {
    enum Code : int64_t {
        sum,
        lookup,
        within,
        differ,
        times,
        quotient,
        rest,
        least,
        greatest,
        require,
        cover,
        mask,
        exclude,
        insert
    } code;
    int64_t out, a, b, c, d, k, p, q, used, used_words;
};

// A number, or a set of some `words`. If it has a `group`, it holds that group's values.
struct Slot {
    int32_t first, words, group;
};

struct Level {
    Slot value, domain;
    Option first;  // that of its value 0
    bool is_hidden;
    std::vector<Instruction> instructions;
    std::vector<Slot> context;  // What the subtree reads from above, by group, with its own last.
    std::vector<uint32_t> children;
};

struct Program {
    struct State : Words {
        explicit State(const Program& program) : Words(program.initial) {}
    };

    std::vector<Level> levels;
    Words initial;
    std::vector<int64_t> tables;
    // For each group: the words of a set, and the sets of values that the model treats alike.
    std::vector<std::pair<size_t, Words>> classes;

    size_t size() const { return levels.size(); }
    std::span<const uint32_t> children(uint32_t level) const { return levels[level].children; }
    bool has_classes(uint32_t level) const { return levels[level].domain.group >= 0; }
    bool is_hidden(uint32_t level, const State&) const { return levels[level].is_hidden; }
    bool is_leaf(uint32_t level, const State&) const {
        return levels[level].children.empty() && levels[level].instructions.empty();
    }
    void each_taken(uint32_t, Option option, const State&, auto&& visit) const { visit(option); }
    void each_domain(uint32_t level, const State& s, auto&& visit) const {
        const Level& own = levels[level];
        const WordSpan left(&s[own.domain.first], own.domain.words);
        if (!own.is_hidden) visit(left, [&](size_t value) { return own.first + value; });
    }

    bool take(uint32_t level, Option option, State& s, uint64_t& work) const {
        const Level& own = levels[level];
        int64_t* const r = reinterpret_cast<int64_t*>(s.data());
        r[own.value.first] = option - own.first;
        work += 10;
        for (const Instruction& i : own.instructions) {
            const int64_t a = r[i.a], b = r[i.b], x = i.c * a + i.d * b + i.k;
            int64_t *const out = r + i.out, left = 0;
            work += 4;
            switch (i.code) {
                using enum Instruction::Code;
                case sum:
                    *out = std::clamp(x, i.p, i.q);
                    continue;
                case lookup:
                    *out = tables[x];
                    continue;
                case within:
                    for (int64_t j = i.p; j < i.q; j += 2)
                        left |= (tables[j] <= x) & (x <= tables[j + 1]);
                    *out = left;
                    continue;
                case differ:
                    *out = a != b;
                    continue;
                case times:
                    *out = a * b;
                    continue;
                case quotient:
                    *out = b ? a / b - (a % b && (a < 0) != (b < 0)) : 0;
                    continue;
                case rest:
                    *out = b ? a % b + (a % b && (a < 0) != (b < 0)) * b : 0;
                    continue;
                case least:
                    *out = std::min(a, b);
                    continue;
                case greatest:
                    *out = std::max(a, b);
                    continue;
                case require:
                    left = x;
                    break;
                case cover:
                    for (int64_t j = i.p; j < i.q; j += 2)
                        left |= tables[j + 1] & -int64_t{!(tables[j] & a)};
                    left = (left | b) == x;
                    work += (i.q - i.p) / 4;
                    break;
                case mask:
                    for (int64_t j = 0; j < i.q; ++j) left |= out[j] = r[i.p + j] & tables[x + j];
                    break;
                case exclude:
                    for (int64_t j = 0; j < i.q; ++j)
                        left |= out[j] =
                            r[i.p + j] & ~bits_from(x + 64 * j, r + i.used, i.used_words);
                    break;
                case insert:
                    for (int64_t j = 0; j < i.q; ++j) out[j] = r[i.p + j] | word_of(x, j);
                    left = out[x >> 6] != r[i.p + (x >> 6)];
            }
            if (!left) return false;
        }
        return true;
    }

    // Each set of a group's values splits its classes in two, and only the sizes of the parts enter
    // the key. So that is the same after any permutation within the classes.
    void describe(uint32_t level, const State& s, Subproblem& found, uint64_t& work) const {
        found.key.assign(1, level);
        int32_t group = -1;
        for (const Slot& slot : levels[level].context) {
            const uint64_t* const held = &s[slot.first];
            if (slot.group < 0) {
                for (int32_t j = 0; j < std::max(slot.words, 1); ++j)
                    append(held[j] << 1 ^ int64_t(held[j]) >> 63, found.key);
                continue;
            }
            const auto& [words, whole] = classes[slot.group];
            Words& parts = found.classes;
            if (std::exchange(group, slot.group) != slot.group) parts = whole;
            auto word = [&](size_t j) { return slot.words ? held[j] : word_of(*held, j); };
            for (size_t at = 0, end = parts.size(); at < end; at += words) {
                uint64_t inside = 0, outside = 0;
                for (size_t j = 0; j < words; ++j) {
                    inside += std::popcount(parts[at + j] & word(j));
                    outside |= parts[at + j] & ~word(j);
                }
                append(inside, found.key);
                for (size_t j = 0; inside && outside && j < words; ++j) {
                    parts.push_back(parts[at + j] & word(j));
                    parts[at + j] &= ~word(j);
                }
            }
            work += 8 * parts.size();
        }
        work += 10 + 20 * found.key.size();
    }

    // The values left, or one of each class that `describe` has found.
    void list(uint32_t level, const State& s, Subproblem& found, bool by_class) const {
        const Level& own = levels[level];
        const auto [first, words, _] = own.domain;
        found.branches.clear();
        for (int32_t j = 0; !by_class && j < words; ++j)
            each_bit(j, s[first + j],
                     [&](uint32_t value) { found.branches.push_back({own.first + value}); });
        for (size_t at = 0; by_class && at < found.classes.size(); at += words) {
            Branch branch{0, 0};
            for (int32_t j = words; j--;) {
                const uint64_t members = found.classes[at + j] & s[first + j];
                if (members) branch.option = own.first + 64 * j + std::countr_zero(members);
                branch.multiplicity += std::popcount(members);
            }
            if (branch.multiplicity) found.branches.push_back(branch);
        }
    }

    Words saved(uint32_t level, const State& s) const {
        Words kept;
        for (const auto [first, words, _] : levels[level].context)
            kept.insert(kept.end(), &s[first], &s[first] + std::max(words, 1));
        return kept;
    }
    void restore(uint32_t level, const Words& kept, State& s) const {
        for (size_t at = 0; const auto [first, words, _] : levels[level].context) {
            for (int32_t j = 0; j < std::max(words, 1); ++j) s[first + j] = kept[at++];
        }
    }

private:
    static uint64_t word_of(uint64_t member, uint64_t word) {
        return uint64_t{word == member / 64} << member % 64;
    }

    // The 64 bits of a set from any place on, even one outside it.
    static uint64_t bits_from(int64_t place, const int64_t* set, uint64_t words) {
        auto word = [&](uint64_t j) -> uint64_t { return j < words ? set[j] : 0; };
        return word(place >> 6) >> (place & 63) | word((place >> 6) + 1) << 1 << (~place & 63);
    }

    // In bytes of seven bits, under a leading 1 in each word.
    static void append(uint64_t number, Words& key) {
        for (bool goes_on = true; goes_on; number >>= 7) {
            goes_on = number > 127;
            if (key.size() == 1 || key.back() >> 56) key.push_back(1);
            key.back() = key.back() << 8 | goes_on << 7 | (number & 127);
        }
    }
};

}  // namespace fptkc::domains
