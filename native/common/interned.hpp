// Sequences that are stored once each, and numbered in the order in which they first came.
#pragma once

#include <bit>
#include <utility>

#include "common/guard.hpp"
#include "common/rows.hpp"

namespace fptkc {

template <class Item>
class Interned {
public:
    static constexpr size_t most = size_t{1} << 30;

    explicit Interned(Guard& guard) : guard_(guard), memory_(guard), slots_(16) {}

    uint32_t size() const { return static_cast<uint32_t>(rows_.size()); }
    std::span<const Item> operator[](uint32_t number) const { return rows_[number]; }

    // The number plus one, or 0 if they were never added.
    uint32_t find(std::span<const Item> items) const { return slots_[locate(items).first].after; }

    uint32_t add(std::span<const Item> items) {
        const auto [place, hash] = locate(items);
        if (slots_[place].after) return slots_[place].after - 1;
        if (size() + size_t{1} == most) throw MemoryExceeded();
        memory_.make_room(rows_.items, items.size());
        memory_.make_room(rows_.offsets, 1);
        rows_.items.insert(rows_.items.end(), items.begin(), items.end());
        rows_.end_row();
        slots_[place] = {hash, size()};
        if (size_t{2} * size() > slots_.size()) grow();
        return size() - 1;
    }

private:
    struct Slot {
        uint32_t hash = 0, after = 0;  // the number plus one, or 0 for an empty slot
    };

    // The slot that has the items or is to have them, and their hash.
    std::pair<size_t, uint32_t> locate(std::span<const Item> items) const {
        uint64_t mixed = items.size();
        for (const Item item : items) mixed = (std::rotl(mixed, 29) ^ item) * 0x9e3779b97f4a7c15;
        const auto hash = static_cast<uint32_t>((mixed ^ mixed >> 32) * 0xd6e8feb86659fd93 >> 32);
        for (size_t place = hash;; ++place) {
            const Slot slot = slots_[place &= slots_.size() - 1];
            if (!slot.after ||
                (slot.hash == hash && std::ranges::equal(rows_[slot.after - 1], items)))
                return {place, hash};
        }
    }

    void grow() {
        memory_.add(slots_.size() * sizeof(Slot));
        const MemoryClaim meanwhile(guard_, slots_.size() * sizeof(Slot));
        size_t moved = 0;
        for (const Slot slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
            if (++moved % 4096 == 0) guard_.poll();
            if (!slot.after) continue;
            size_t place = slot.hash & (slots_.size() - 1);
            while (slots_[place].after) place = (place + 1) & (slots_.size() - 1);
            slots_[place] = slot;
        }
    }

    Guard& guard_;
    MemoryClaim memory_;
    Rows<Item> rows_;
    std::vector<Slot> slots_;
};

}  // namespace fptkc
