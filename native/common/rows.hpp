// Rows of varying length in one array: row r is items[offsets[r] .. offsets[r + 1]).
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace fptkc {

template <class Item>
struct Rows {
    // A counting sort: `each(emit)` calls emit(row, item) for every entry, and is run twice.
    template <class Each>
    static Rows grouped(size_t count, Each&& each) {
        Rows rows;
        rows.offsets.assign(count + 2, 0);
        each([&](size_t row, const Item&) { ++rows.offsets[row + 2]; });
        std::partial_sum(rows.offsets.begin(), rows.offsets.end(), rows.offsets.begin());
        rows.items.resize(rows.offsets.back());
        each([&](size_t row, const Item& item) { rows.items[rows.offsets[row + 1]++] = item; });
        rows.offsets.pop_back();
        return rows;
    }

    void end_row() { offsets.push_back(std::ssize(items)); }
    size_t size() const { return offsets.size() - 1; }
    std::span<const Item> operator[](size_t row) const {
        assert(row < size());
        return {items.data() + offsets[row], items.data() + offsets[row + 1]};
    }

    std::vector<int64_t> offsets{0};
    std::vector<Item> items;
};

}  // namespace fptkc
