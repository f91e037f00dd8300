// A hash index over the keys of a block that is being filled.
#pragma once

#include <bit>

#include "common/bits.hpp"
#include "dp/block.hpp"

namespace fptkc::dp {

// `Fixed` is the number of key words where the compiler should know it, and otherwise 0.
template <size_t Fixed>
class RowIndex {
public:
    RowIndex(Block& block, size_t expected_rows) : block_(block), slots_(block.keys.guard()) {
        rebuild(expected_rows);
    }

    // Call before adding up to `more` rows.
    void prepare(size_t more) {
        block_.reserve(block_.rows + more + 1);
        const size_t slots = mask_ + 1;
        if ((block_.rows + more) * (slots > cached ? 2 : 3) > slots) rebuild(block_.rows + more);
    }

    size_t home(const uint64_t* key) const {
        uint64_t hash = 0;
        for (size_t w = 0; w < words(); ++w) hash = mix(hash, key[w]);
        return hash >> shift_;
    }
    void prefetch(size_t slot) const { __builtin_prefetch(&slots_[slot]); }

    // Finds or appends each of `count` keys, `spacing` words apart, and writes its row to `found`.
    void insert(const uint64_t* key, size_t spacing, size_t count, uint32_t* found) {
        for (size_t done = 0; done < count; done += 64) {
            insert_few(key + done * spacing, spacing, std::min<size_t>(64, count - done),
                       found + done);
        }
    }

    // The row of one key, which is appended if it is new.
    uint32_t add(const uint64_t* key) {
        uint32_t row;
        prepare(1);
        insert(key, 0, 1, &row);
        return row;
    }

    static constexpr uint32_t absent = ~uint32_t{0};
    uint32_t find(const uint64_t* key) const {
        for (size_t slot = home(key);; slot = (slot + 1) & mask_) {
            const uint32_t row = slots_[slot];
            if (row == absent) return row;
            uint64_t difference = 0;
            for (size_t w = 0; w < words(); ++w) difference |= key[w] ^ block_.key(row)[w];
            if (!difference) return row;
        }
    }

private:
    static constexpr size_t cached = size_t{1} << 17;

    size_t words() const { return Fixed ? Fixed : block_.words; }

    // Each key first claims its home slot, or assumes that the row there is its own. Only then are
    // the keys compared, all at once, and the few that were wrong probe on.
    void insert_few(const uint64_t* __restrict key, size_t spacing, size_t count,
                    uint32_t* __restrict found) {
        uint32_t* const __restrict slots = slots_.data();
        uint64_t* const __restrict keys = block_.keys.data();
        const size_t length = words(), mask = mask_;
        auto append = [&](size_t row, size_t i) {
            for (size_t w = 0; w < length; ++w) keys[row * length + w] = key[i * spacing + w];
        };
        auto differs = [&](size_t row, size_t i) {
            uint64_t difference = 0;
            for (size_t w = 0; w < length; ++w)
                difference |= keys[row * length + w] ^ key[i * spacing + w];
            return difference != 0;
        };
        assert(count <= 64 && block_.rows + count <= mask_);
        size_t homes[64];
        for (size_t i = 0; i < count; ++i) prefetch(homes[i] = home(key + i * spacing));
        uint32_t rows = static_cast<uint32_t>(block_.rows);
        uint64_t claimed = 0;
        for (size_t i = 0; i < count; ++i) {
            const uint32_t there = slots[homes[i]], is_new = there >> 31;
            found[i] = slots[homes[i]] = there & (rows | (is_new - 1));
            claimed |= uint64_t{is_new} << i;
            rows += is_new;
        }
        rows = static_cast<uint32_t>(block_.rows);
        each_bit(claimed, [&](size_t i) { append(rows++, i); });
        each_bit(select(count, [&](size_t i) { return differs(found[i], i); }), [&](size_t i) {
            size_t slot = (homes[i] + 1) & mask;
            while (slots[slot] != absent && differs(slots[slot], i)) slot = (slot + 1) & mask;
            if (slots[slot] == absent) append(slots[slot] = rows++, i);
            found[i] = slots[slot];
        });
        block_.rows = rows;
    }

    void rebuild(size_t rows) {
        const size_t slots = std::bit_ceil(std::max<size_t>(rows * (rows > cached / 8 ? 3 : 6), 8));
        Guard& guard = slots_.guard();
        slots_ = Buffer<uint32_t>(guard);
        slots_ = Buffer<uint32_t>(guard, slots);
        mask_ = slots - 1;
        shift_ = 64 - std::countr_zero(slots);
        for (size_t done = 0; done < slots; done += cached) {
            std::fill_n(&slots_[done], std::min(cached, slots - done), absent);
            if (done) guard.poll();
        }
        for (size_t row = 0; row < block_.rows; ++row) {
            if (row + 16 < block_.rows) prefetch(home(block_.key(row + 16)));
            size_t slot = home(block_.key(row));
            while (slots_[slot] != absent) slot = (slot + 1) & mask_;
            slots_[slot] = static_cast<uint32_t>(row);
            if (row % cached == cached - 1) guard.poll();
        }
    }

    Block& block_;
    Buffer<uint32_t> slots_;
    size_t mask_ = 0;
    int shift_ = 0;
};

}  // namespace fptkc::dp
