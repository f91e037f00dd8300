// Where each column lies in a table's keys. A column keeps its place, so keys are never repacked.
#pragma once

#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace fptkc::dp {

// Up to 63 adjacent bits within one word. A field of no bits always reads 0.
struct Field {
    uint32_t word = 0;
    uint8_t shift = 0, bits = 0;

    uint64_t low_mask() const { return (uint64_t{1} << bits) - 1; }
    uint64_t mask() const { return low_mask() << shift; }
    uint64_t get(const uint64_t* key) const { return (key[word] >> shift) & low_mask(); }
    void set(uint64_t* key, uint64_t value) const {
        assert(value <= low_mask());
        key[word] = (key[word] & ~mask()) | value << shift;
    }
    bool operator==(const Field&) const = default;
};

struct Layout {
    Field allocate(uint64_t largest) {
        Field field{0, 0, static_cast<uint8_t>(std::bit_width(largest))};
        assert(field.bits < 64);
        for (; field.bits; ++field.word) {
            if (field.word == used.size()) used.push_back(0);
            uint64_t starts = ~used[field.word];
            for (int bit = 1; bit < field.bits; ++bit) starts &= ~used[field.word] >> bit;
            if (!starts) continue;
            field.shift = static_cast<uint8_t>(std::countr_zero(starts));
            used[field.word] |= field.mask();
            break;
        }
        return field;
    }
    void release(Field field) {
        assert((used[field.word] & field.mask()) == field.mask());
        used[field.word] &= ~field.mask();
    }
    size_t words() const {
        size_t count = used.size();
        while (count > 1 && !used[count - 1]) --count;
        return count;
    }

    std::vector<uint64_t> used{0};  // the bits that are taken; the others are 0 in every key
    std::unordered_map<int32_t, Field> columns;  // by name: a variable, or ~constraint
    // Between a join and its combines: the other side's states.
    std::unordered_map<int32_t, Field> incoming;
};

}  // namespace fptkc::dp
