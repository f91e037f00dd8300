// The tables of a plan: forward to the total, and backward to its derivatives.
#pragma once

#include <sys/mman.h>

#include <memory>
#include <utility>

#include "common/parallel.hpp"
#include "common/vector_unit.hpp"
#include "dense/product.hpp"

namespace fptkc::dense {

// An axis of an input: its variable, its length, and the index that each of the values picks.
using Picks = std::tuple<int, size_t, std::vector<int>>;

template <class T>
struct Table {
    std::unique_ptr<T[]> cells;
    size_t capacity = 0;
    int64_t exponent = 0;  // Doubles stand for themselves times 2 to this power.
};

template <class T>
class Tables {
public:
    Tables(const Plan& plan, int jobs, size_t unit, Guard& guard)
        : plan_(plan), jobs_(jobs), unit_(unit), guard_(guard) {
        std::feclearexcept(FE_ALL_EXCEPT);
        const T one(1);
        add_input({}, &one);
    }

    // The next input, from entries in the order of its own axes.
    void add_input(const std::vector<Picks>& axes, const T* entries) {
        const size_t index = tables.size();
        const Axes& own = plan_.axes[index];
        std::vector<std::vector<size_t>> shifts;
        for (int axis : own) shifts.emplace_back(plan_.sizes[axis]);
        std::vector<size_t> sources{0};
        size_t stride = 1;
        for (auto axis = axes.rbegin(); axis != axes.rend(); stride *= std::get<1>(*axis++)) {
            const auto& [variable, _, picks] = *axis;
            const size_t at = std::ranges::find(own, plan_.place[variable]) - own.begin();
            auto& shift = at < own.size() ? shifts[at] : sources;
            for (size_t value = 0; value < picks.size(); ++value)
                shift[value] += picks[value] * stride;
        }
        for (auto shift = shifts.rbegin(); shift != shifts.rend(); ++shift) {
            const size_t block = sources.size();
            sources.resize(block * shift->size());
            for (size_t value = shift->size(); value--;) {
                for (size_t i = 0; i < block; ++i)
                    sources[value * block + i] = sources[i] + (*shift)[value];
            }
        }
        Table<T> table = allocate(sources.size());
        std::ranges::transform(sources, table.cells.get(), [&](size_t i) { return entries[i]; });
        rescale(table, sources.size());
        tables.push_back(std::move(table));
    }

    // The axes from `maximized` on take their greatest term.
    void forward(int maximized, bool keeps_all) {
        for (const auto [first, second, summed] : plan_.steps) {
            tables.push_back(product(first, second, tables.size(), summed >= maximized));
            if (!keeps_all) release(first), release(second);
        }
    }

    // Puts in the place of each of the first `wanted` inputs the total's derivative by it.
    void backward(size_t wanted) {
        std::vector<bool> needed(plan_.inputs);
        std::fill_n(needed.begin() + 1, wanted, true);
        for (const Step& step : plan_.steps)
            needed.push_back(needed[step.first] || needed[step.second]);
        tables.back().cells[0] = T(1), tables.back().exponent = 0;
        for (size_t table = tables.size(); table-- > plan_.inputs; release(table)) {
            const auto [first, second, _] = plan_.steps[table - plan_.inputs];
            Table<T> by_first, by_second;
            if (needed[first]) by_first = product(table, second, first);
            release(second);
            if (needed[second]) by_second = product(table, first, second);
            release(first);
            if (first) tables[first] = std::move(by_first);
            if (second) tables[second] = std::move(by_second);
        }
    }

    // The entry of a table at the variables' values.
    const T& at(int table, std::span<const int> values) const {
        size_t index = 0;
        for (int axis : plan_.axes[table])
            index = index * plan_.sizes[axis] + values[plan_.order[axis]];
        return tables[table].cells[index];
    }

    std::vector<Table<T>> tables;

private:
    // The product of two tables, with the axes of a third.
    Table<T> product(int first, int second, int shape, bool by_maximum = false) {
        Table<T> made = allocate(plan_.cells[shape]);
        const auto& axes = plan_.axes;
        const Loops loops(united(united(axes[first], axes[second]), axes[shape]), axes[shape],
                          plan_);
        Walk a(loops, axes[first], tables[first].cells.get(), plan_);
        Walk b(loops, axes[second], tables[second].cells.get(), plan_);
        const Walk c(loops, axes[shape], made.cells.get(), plan_);
        if (is_double<T>) a.spread(plan_.cells[first]), b.spread(plan_.cells[second]);
        const size_t tiles = c.kept.size(), terms = c.tile.size() * c.summed.size();
        const size_t share = 1 + (is_double<T> ? 1 << 17 : 1 << 11) / terms;
        std::atomic<bool> stop = false;
        parallel_for(jobs_, (tiles + share - 1) / share, guard_, stop, [&](size_t task, int) {
            const size_t start = task * share, end = std::min(start + share, tiles);
            auto some = [&](auto) { fill(a, b, c, start, end, by_maximum, guard_); };
            if constexpr (is_double<T>) {
                on_vector_unit(unit_, some);
                require_in_range();
            } else {
                some(0);
            }
        });
        made.exponent = tables[first].exponent + tables[second].exponent;
        rescale(made, plan_.cells[shape]);
        return made;
    }

    // Keeps the greatest double near 1. A sample tells whether a pass is needed.
    void rescale(Table<T>& table, size_t size) {
        if constexpr (is_double<T>) {
            double *cells = table.cells.get(), greatest = 0;
            for (size_t i = 0; i < size; i += size / 61 | 1)
                greatest = std::max(greatest, cells[i]);
            if (greatest > 0x1p-64 && greatest < 0x1p64) return;
            greatest = *std::max_element(cells, cells + size);
            if (!greatest || (greatest > 0x1p-16 && greatest < 0x1p16)) return;
            const double factor = std::ldexp(1, -std::ilogb(greatest));
            for (size_t i = 0; i < size; ++i) cells[i] *= factor;
            table.exponent += std::ilogb(greatest);
            require_in_range();
        }
    }

    // Fresh pages cost more than the step that fills them, so the last large block is used again.
    Table<T> allocate(size_t size) {
        if (size <= spare_.capacity && 4 * size > spare_.capacity) return std::exchange(spare_, {});
        if (size > spare_.capacity) spare_ = {};
        Table<T> table{std::unique_ptr<T[]>(new T[size]), size};
#ifdef MADV_HUGEPAGE
        const uintptr_t start = (uintptr_t(table.cells.get()) + 4095) & -4096;
        const size_t bytes = size * sizeof(T);
        if (bytes > 1 << 21) madvise((void*)start, bytes - 4096, MADV_HUGEPAGE);
#endif
        return table;
    }

    void release(int table) {
        Table<T> freed = table ? std::move(tables[table]) : Table<T>();
        if (is_double<T> && freed.cells && freed.capacity > 1 << 13) {
            spare_ = {std::move(freed.cells), freed.capacity};
        }
    }

    const Plan& plan_;
    int jobs_;
    size_t unit_;
    Guard& guard_;
    Table<T> spare_;
};

}  // namespace fptkc::dense
