// The inner loop: one dense table as the product of two, summed over the axes that it lacks.
//
// The innermost axes form a tile that stays in the first cache. The result's other axes are shared
// out among the threads, so no sum depends on their number.
#pragma once

#include <cfenv>

#include "dense/plan.hpp"
#include "numbers/integer.hpp"

namespace fptkc::dense {

template <class T>
constexpr bool is_double = std::is_same_v<T, double>;

// Every rounding of a double is within 2^-53 unless the processor has raised one of these flags.
inline void require_in_range() {
    if (std::fetestexcept(FE_UNDERFLOW | FE_OVERFLOW)) throw std::overflow_error("out of range");
}

// Where a table has each combination of values of some axes, the last changing fastest.
template <class Offset>
std::vector<Offset> offsets(std::span<const int> over, const Axes& own, const Plan& plan) {
    std::vector<Offset> found{0};
    size_t stride = 1, left = own.size();
    for (auto axis = over.rbegin(); axis != over.rend(); ++axis) {
        while (left && own[left - 1] > *axis) stride *= plan.sizes[own[--left]];
        const Offset step = left && own[left - 1] == *axis ? stride : 0;
        const size_t block = found.size();
        found.resize(block * plan.sizes[*axis]);
        for (size_t i = block; i < found.size(); ++i) found[i] = found[i - block] + step;
    }
    return found;
}

// The loops' axes: those of the result outside the tile, the others outside it, and the tile's.
struct Loops {
    Loops(const Axes& all, const Axes& result, const Plan& plan) {
        auto is_kept = [&](int axis) { return std::ranges::binary_search(result, axis); };
        size_t split = all.size();
        for (size_t cells = 1; split; cells *= plan.sizes[all[--split]]) {
            const bool fits = cells * plan.sizes[all[split - 1]] <= 768;
            if (cells >= 32 && !(fits && (split > 1 || is_kept(all[0])))) break;
        }
        for (size_t i = 0; i < all.size(); ++i) {
            (i >= split ? tile : is_kept(all[i]) ? kept : summed).push_back(all[i]);
        }
    }

    Axes kept, summed, tile;
};

// How the loops run through one table.
template <class T>
struct Walk {
    Walk(const Loops& loops, const Axes& own, T* cells, const Plan& plan)
        : cells(cells),
          kept(offsets<size_t>(loops.kept, own, plan)),
          summed(offsets<size_t>(loops.summed, own, plan)),
          tile(offsets<uint32_t>(loops.tile, own, plan)) {}

    bool is_contiguous() const { return tile.back() == tile.size() - 1; }

    // Calls `use` with a function from a place in one tile to its entry.
    void with_reader(size_t outer, size_t term, auto&& use) const {
        const T* start = cells + kept[outer] + summed[term];
        if (is_contiguous()) return use([=](size_t i) -> const T& { return start[i]; });
        if (!tile.back()) return use([one = *start](size_t) -> const T& { return one; });
        use([=, at = tile.data()](size_t i) -> const T& { return start[at[i]]; });
    }

    // A small table is copied so that its tiles are contiguous, and need no gathering.
    void spread(size_t size) {
        const size_t block = tile.back() + 1, uses = kept.size() * summed.size();
        if (is_contiguous() || block == 1 || size / block > std::min<size_t>(64, uses / 4)) return;
        for (size_t start = 0; start < size; start += block) {
            for (uint32_t offset : tile) copy.push_back(cells[start + offset]);
        }
        for (size_t& offset : kept) offset = offset / block * tile.size();
        for (size_t& offset : summed) offset = offset / block * tile.size();
        std::iota(tile.begin(), tile.end(), 0);
        cells = copy.data();
    }

    T* cells;
    std::vector<T> copy;
    std::vector<size_t> kept, summed;
    std::vector<uint32_t> tile;
};

// Adds a term to a sum, or keeps the greater. Wide floats are only ever added.
template <class T>
void merge(T& sum, const T& term, bool by_maximum) {
    if constexpr (is_double<T>) {
        sum = by_maximum ? std::max(sum, term) : sum + term;
    } else if (!by_maximum) {
        sum.add(term);
    } else if constexpr (std::is_same_v<T, Integer>) {
        if (sum.compare_magnitude(term) < 0) sum = term;
    }
}

// Four terms are read before any is written, so that the compiler makes a vector of them.
inline void accumulate(std::span<double> sums, auto a, auto b, bool is_first, bool by_maximum,
                       Guard&) {
    auto in_fours = [=](auto merged) {
        size_t i = 0;
        for (double four[4]; i + 4 <= sums.size(); i += 4) {
            for (size_t k = 0; k < 4; ++k) four[k] = merged(sums[i + k], a(i + k) * b(i + k));
            for (size_t k = 0; k < 4; ++k) sums[i + k] = four[k];
        }
        for (; i < sums.size(); ++i) sums[i] = merged(sums[i], a(i) * b(i));
    };
    if (is_first) return in_fours([](const double&, double term) { return term; });
    if (!by_maximum) return in_fours(std::plus());
    in_fours([](double sum, double term) { return std::max(sum, term); });
}

template <class T>
void accumulate(std::span<T> sums, auto a, auto b, bool is_first, bool by_maximum, Guard& guard)
    requires(!is_double<T>)
{
    if (is_first) std::ranges::fill(sums, T());
    T term;
    Guard own([] {}, INT64_MAX);  // Only the caller's thread may tick the shared one.
    for (size_t i = 0; i < sums.size(); ++i) {
        if (a(i).is_zero() || b(i).is_zero()) continue;
        (term = a(i)).multiply(b(i), own);
        merge(sums[i], term, by_maximum);
    }
    guard.poll();
}

// Fills some tiles of `c`. With `by_maximum` the greatest term takes the place of the sum.
template <class T>
void fill(const Walk<T>& a, const Walk<T>& b, const Walk<T>& c, size_t start, size_t end,
          bool by_maximum, Guard& guard) {
    std::vector<T> scratch(c.is_contiguous() ? 0 : c.tile.size());
    for (size_t outer = start; outer < end; ++outer) {
        const std::span<T> result(c.cells + c.kept[outer], c.tile.back() + 1);
        const std::span<T> sums = scratch.empty() ? result : scratch;
        for (size_t term = 0; term < c.summed.size(); ++term) {
            a.with_reader(outer, term, [&](auto x) {
                b.with_reader(outer, term,
                              [&](auto y) { accumulate(sums, x, y, !term, by_maximum, guard); });
            });
        }
        if (!scratch.empty()) std::ranges::fill(result, T());
        for (size_t i = 0; i < scratch.size(); ++i) merge(result[c.tile[i]], sums[i], by_maximum);
    }
}

}  // namespace fptkc::dense
