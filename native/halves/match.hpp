// Equations: the halves are joined on a hash of their sums, and each match is then tested exactly.
#pragma once

#include <array>

#include "common/accumulator.hpp"
#include "halves/rows.hpp"
#include "halves/windows.hpp"

namespace fptkc::halves {

// What a true variable, or some of them, add. Keys add modulo the modulus, and parities by XOR.
struct Entry {
    int64_t key;
    uint64_t parity;
    Assignment values;
};

class Matcher {
public:
    // The variables form four lists of those `sizes`: outer and inner of the left half, and of the
    // right. In a model, the left's key and parity equal those of the right with `target` added.
    Matcher(std::span<const Entry> variables, std::array<size_t, 4> sizes, Entry target,
            int64_t modulus, std::vector<Row> rows, size_t capacity, Guard& guard)
        : modulus_(modulus), rows_(std::move(rows)), capacity_(capacity) {
        MemoryClaim claim(guard);
        for (size_t list = 0; list < 4; ++list) {
            auto entries =
                listed(variables.first(sizes[list]), list == 2 ? target : Entry{}, guard);
            variables = variables.subspan(sizes[list]);
            const bool inner = list % 2;
            std::ranges::sort(entries, [&](const Entry& a, const Entry& b) {
                guard.tick();
                return a.key < b.key;
            });
            // An outer key comes twice, so that one of its two sums with an inner key is the
            // residue.
            for (size_t i = inner ? 0 : entries.size(); i-- > 0;) {
                entries.push_back(entries[i]);
                entries.back().key -= modulus;
            }
            claim.add(entries.size() * sizeof(Entry));
            auto fill = [&](auto& half, auto member) {
                auto& column = inner ? half.inner : half.outer;
                column.reserve(entries.size());
                for (const Entry& entry : entries) column.push_back(entry.*member);
            };
            Side& side = sides_[list / 2];
            fill(side.keys, &Entry::key);
            fill(side.values, &Entry::values);
            fill(side.parities, &Entry::parity);
        }
    }

    // Visits the models whose left key is from `low` up to `high`.
    void visit(int64_t low, int64_t high, Accumulator& found, Guard& guard,
               const std::atomic<bool>& stop) const {
        const size_t slots = 4 * std::bit_ceil(capacity_);
        const MemoryClaim claim(guard, slots * sizeof(uint32_t) + capacity_ * sizeof(Kept));
        std::vector<uint32_t> heads(slots);  // as `next`
        std::vector<Kept> kept;
        kept.reserve(capacity_);
        Words scratch;
        size_t tests = 0;
        auto test = [&](Assignment values) {
            if (++tests % 4096 == 0) guard.poll();
            for (const Row& row : rows_) {
                if (!row.holds(values, scratch)) return;
            }
            const uint64_t row[] = {uint64_t(values), uint64_t(values >> 64)};
            found.add(row);
        };
        Windows left(sides_[0].keys, low), right(sides_[1].keys, low);
        const auto &lefts = sides_[0].values, &rights = sides_[1].values;
        auto look_up = [&] {
            each_hash(sides_[1], right, [&](uint64_t hash, size_t i, size_t j) {
                for (uint32_t at = heads[hash & (slots - 1)]; at && !stop; at = kept[at - 1].next) {
                    const Kept& other = kept[at - 1];
                    if (other.hash != hash) continue;
                    test(lefts.outer[other.outer] | lefts.inner[other.inner] | rights.outer[i] |
                         rights.inner[j]);
                }
            });
            std::ranges::fill(heads, 0);
            kept.clear();
            guard.poll();
        };
        sweep(left, right, low, high, capacity_, guard, stop,
              [&](int64_t, int64_t, uint64_t, uint64_t) {
                  each_hash(sides_[0], left, [&](uint64_t hash, uint32_t i, uint32_t j) {
                      kept.push_back(
                          {hash, i, j, std::exchange(heads[hash & (slots - 1)], kept.size() + 1)});
                      if (kept.size() == capacity_ && !stop) look_up();
                  });
                  if (!kept.empty()) look_up();
              });
    }

private:
    struct Side {
        Half<int64_t> keys;
        Half<uint64_t> parities;
        Half<Assignment> values;
    };
    // A sum of the left. `next` is one more than the index of another in its slot, or 0.
    struct Kept {
        uint64_t hash;
        uint32_t outer, inner, next;
    };

    static void each_hash(const Side& side, const Windows<int64_t>& windows, auto&& visit) {
        windows.each([&](int64_t key, size_t i, size_t j) {
            const uint64_t both = key ^ side.parities.outer[i] ^ side.parities.inner[j];
            visit(std::rotl(both * 0x9e3779b97f4a7c15, 32), i, j);
        });
    }

    // The assignments to some variables, less those that break a row that has no other variable.
    // The variables that such rows tie together are listed on their own first.
    std::vector<Entry> listed(std::span<const Entry> variables, Entry start, Guard& guard) const {
        MemoryClaim claim(guard);
        auto extend = [&](std::vector<Entry>& entries, std::span<const Entry> by) {
            const size_t size = entries.size();
            if (by.empty()) return entries.clear();
            claim.make_room(entries, size * (by.size() - 1));
            entries.resize(size * by.size());
            for (size_t k = by.size(); k-- > 0; guard.poll()) {
                for (size_t i = 0; i < size; ++i) {
                    const int64_t key = entries[i].key + by[k].key;
                    entries[k * size + i] = {key < modulus_ ? key : key - modulus_,
                                             entries[i].parity ^ by[k].parity,
                                             entries[i].values | by[k].values};
                }
            }
        };
        std::vector<Entry> entries{start}, tied{Entry{}};
        Assignment all = 0, seen = 0;
        for (const Entry& variable : variables) all |= variable.values;
        Words scratch;
        for (const Entry& variable : variables) {
            extend(tied, std::array{Entry{}, variable});
            seen |= variable.values;
            bool is_open = false;
            for (const Row& row : rows_) {
                if (row.scope() & ~all) continue;
                if (row.scope() & ~seen) {
                    is_open |= (row.scope() & seen) != 0;
                } else if (row.scope() & variable.values) {
                    std::erase_if(tied,
                                  [&](const Entry& x) { return !row.holds(x.values, scratch); });
                }
            }
            if (is_open) continue;
            extend(entries, tied);
            tied.assign(1, Entry{});
        }
        return entries;
    }

    int64_t modulus_;
    std::vector<Row> rows_;
    size_t capacity_;
    std::array<Side, 2> sides_;
};

}  // namespace fptkc::halves
