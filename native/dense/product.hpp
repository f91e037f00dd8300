// The inner loop: one dense table as the product of two, summed over the axes that it lacks.
//
// The innermost axes form a tile that stays in the first cache. The result's other axes are shared
// out among the threads, so no sum depends on their number.
#pragma once

#include <cfenv>

#include "common/parallel.hpp"
#include "common/vector_unit.hpp"
#include "dense/plan.hpp"
#include "numbers/integer.hpp"
#include "numbers/real.hpp"

namespace fptkc::dense {

template <class T>
constexpr bool is_double = std::is_same_v<T, double>;

// Every rounding of a double is within 2^-53 unless the processor has raised one of these flags.
inline void require_in_range() {
    if (std::fetestexcept(FE_UNDERFLOW | FE_OVERFLOW)) throw std::overflow_error("out of range");
}

inline bool is_less(const Integer& a, const Integer& b) { return a.compare_magnitude(b) < 0; }
inline bool is_less(Real a, Real b) {
    return b.mantissa &&
           (!a.mantissa || std::tie(a.exponent, a.mantissa) < std::tie(b.exponent, b.mantissa));
}

template <class T>
struct View {
    const Axes& axes;
    T* cells;
};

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
    Axes kept, summed, tile;
};

// How the loops run through one table.
struct Walk {
    Walk(const Loops& loops, const Axes& own, const Plan& plan)
        : kept(offsets<size_t>(loops.kept, own, plan)),
          summed(offsets<size_t>(loops.summed, own, plan)),
          tile(offsets<uint32_t>(loops.tile, own, plan)) {}

    bool is_contiguous() const { return tile.back() == tile.size() - 1; }

    // Calls `use` with a function from a place in the tile to its double.
    void with_reader(const double* cells, auto&& use) const {
        if (is_contiguous()) return use([=](size_t i) { return cells[i]; });
        if (!tile.back()) return use([one = *cells](size_t) { return one; });
        use([=, at = tile.data()](size_t i) { return cells[at[i]]; });
    }

    // A small table is copied so that its tiles are contiguous, and need no gathering.
    void spread(const double*& cells, size_t size, std::vector<double>& copy) {
        const size_t block = tile.back() + 1, blocks = size / block;
        if (is_contiguous() || block == 1 || blocks > 64 ||
            4 * blocks > kept.size() * summed.size())
            return;
        for (size_t start = 0; start < size; start += block) {
            for (uint32_t offset : tile) copy.push_back(cells[start + offset]);
        }
        for (size_t& offset : kept) offset = offset / block * tile.size();
        for (size_t& offset : summed) offset = offset / block * tile.size();
        std::iota(tile.begin(), tile.end(), 0);
        cells = copy.data();
    }

    std::vector<size_t> kept, summed;
    std::vector<uint32_t> tile;
};

// Four terms are read before any is written, so that the compiler makes a vector of them.
inline void in_fours(double* sums, size_t length, auto a, auto b, auto merge) {
    size_t i = 0;
    for (double four[4]; i + 4 <= length; i += 4) {
        for (size_t k = 0; k < 4; ++k) four[k] = merge(sums[i + k], a(i + k) * b(i + k));
        for (size_t k = 0; k < 4; ++k) sums[i + k] = four[k];
    }
    for (; i < length; ++i) sums[i] = merge(sums[i], a(i) * b(i));
}

template <class T>
class Product {
public:
    // With `by_maximum` the greatest term takes the place of the sum.
    Product(View<const T> a, View<const T> b, View<T> c, bool by_maximum, const Plan& plan,
            Guard& guard)
        : loops_(loops_for(united(united(a.axes, b.axes), c.axes), c.axes, plan)),
          a_(loops_, a.axes, plan),
          b_(loops_, b.axes, plan),
          c_(loops_, c.axes, plan),
          first_(a.cells),
          second_(b.cells),
          result_(c.cells),
          by_maximum_(by_maximum),
          guard_(guard) {
        if constexpr (is_double<T>) {
            a_.spread(first_, plan.cells_of(a.axes), copies_[0]);
            b_.spread(second_, plan.cells_of(b.axes), copies_[1]);
        }
    }

    void run(int jobs, size_t unit) {
        const size_t tiles = c_.kept.size(), terms = c_.tile.size() * c_.summed.size();
        const size_t share = 1 + (is_double<T> ? 1 << 17 : 1 << 11) / terms;
        std::atomic<bool> stop = false;
        parallel_for(jobs, (tiles + share - 1) / share, guard_, stop, [&](size_t task, int) {
            const size_t start = task * share, end = std::min(start + share, tiles);
            if constexpr (is_double<T>) {
                on_vector_unit(unit, [&](auto) { fill(start, end); });
                require_in_range();
            } else {
                fill(start, end);
            }
        });
    }

private:
    static Loops loops_for(const Axes& all, const Axes& result, const Plan& plan) {
        size_t split = all.size(), cells = 1;
        auto is_kept = [&](int axis) { return std::ranges::binary_search(result, axis); };
        while (split && (cells < 32 || (cells * plan.sizes[all[split - 1]] <= 768 &&
                                        (split > 1 || is_kept(all[0]))))) {
            cells *= plan.sizes[all[--split]];
        }
        Loops loops{{}, {}, {all.begin() + split, all.end()}};
        for (int axis : std::span(all).first(split))
            (is_kept(axis) ? loops.kept : loops.summed).push_back(axis);
        return loops;
    }

    void fill(size_t start, size_t end) {
        const size_t length = c_.tile.size();
        std::vector<T> scratch(c_.is_contiguous() ? 0 : length);
        for (size_t tile = start; tile < end; ++tile) {
            T* const result = result_ + c_.kept[tile];
            T* const sums = scratch.empty() ? result : scratch.data();
            for (size_t term = 0; term < c_.summed.size(); ++term) {
                accumulate(sums, first_ + a_.kept[tile] + a_.summed[term],
                           second_ + b_.kept[tile] + b_.summed[term], !term);
            }
            if (scratch.empty()) continue;
            std::fill_n(result, c_.tile.back() + 1, T());
            for (size_t i = 0; i < length; ++i) combine(result[c_.tile[i]], sums[i]);
        }
    }

    void combine(T& sum, const T& term) const {
        if constexpr (is_double<T>) {
            sum = by_maximum_ ? std::max(sum, term) : sum + term;
        } else if (!by_maximum_) {
            sum.add(term);
        } else if (is_less(sum, term)) {
            sum = term;
        }
    }

    void accumulate(T* sums, const T* first, const T* second, bool is_first) const {
        const size_t length = c_.tile.size();
        if constexpr (is_double<T>) {
            auto apply = [&](auto merge) {
                a_.with_reader(first, [&](auto a) {
                    b_.with_reader(second, [&](auto b) { in_fours(sums, length, a, b, merge); });
                });
            };
            if (is_first) return apply([](const double&, double term) { return term; });
            if (by_maximum_)
                return apply([](double sum, double term) { return std::max(sum, term); });
            apply(std::plus());
        } else {
            if (is_first) std::fill_n(sums, length, T());
            T term;
            Guard own([] {}, INT64_MAX);  // Only the caller's thread may tick the shared one.
            for (size_t i = 0; i < length; ++i) {
                const T &a = first[a_.tile[i]], &b = second[b_.tile[i]];
                if (a.is_zero() || b.is_zero()) continue;
                term = a;
                term.multiply(b, own);
                combine(sums[i], term);
            }
            guard_.poll();
        }
    }

    Loops loops_;
    Walk a_, b_, c_;
    const T *first_, *second_;
    T* result_;
    std::vector<double> copies_[2];
    bool by_maximum_;
    Guard& guard_;
};

}  // namespace fptkc::dense
