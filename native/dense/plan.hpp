// Bucket elimination as a list of steps, each of which multiplies two dense tables.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <span>

#include "common/guard.hpp"

namespace fptkc::dense {

// Variables by their places in the elimination order, ascending. The last changes fastest, so a
// step sums over the outermost axis, and all tables agree on the order of the axes that they share.
using Axes = std::vector<int>;

inline Axes united(const Axes& first, const Axes& second) {
    Axes both;
    std::ranges::set_union(first, second, std::back_inserter(both));
    return both;
}

// The product of two tables, with the `summed` axis taken out unless that is -1.
struct Step {
    int first, second, summed;
};

// Table 0 is the number 1. The inputs follow it, and then the result of each step. Each table but
// the first is read by one step, and the last is the answer.
struct Plan {
    // Each variable with more than one value must be in some scope.
    Plan(std::span<const int> counts, const std::vector<std::vector<int>>& scopes,
         std::span<const int> order, Guard& guard)
        : order(order.begin(), order.end()), place(order.size()), inputs(1 + scopes.size()) {
        for (int variable : order) {
            place[variable] = sizes.size();
            sizes.push_back(counts[variable]);
        }
        std::vector<std::vector<int>> buckets(order.size() + 1);
        auto put = [&](int table) {
            auto& bucket = buckets[axes[table].empty() ? order.size() : axes[table][0]];
            if (bucket.empty() || axes[bucket.back()] != axes[table] || table < int(inputs)) {
                return bucket.push_back(table);
            }
            bucket.back() = multiply(bucket.back(), table, -1);  // One need not wait in memory.
        };
        add({});
        for (const auto& scope : scopes) {
            Axes own;
            for (int variable : scope) {
                if (counts[variable] > 1) own.push_back(place[variable]);
            }
            std::ranges::sort(own);
            own.erase(std::unique(own.begin(), own.end()), own.end());
            put(add(own));
        }
        for (size_t axis = 0; axis < order.size(); ++axis) {
            if (!buckets[axis].empty()) put(eliminate(buckets[axis], axis, guard));
        }
        eliminate(buckets.back(), -1, guard);
    }

    double cells_of(const Axes& own) const {
        double product = 1;
        for (int axis : own) product *= sizes[axis];
        return product;
    }

    // Rough nanoseconds, the most bytes at once, and the bytes of all tables. For whole numbers,
    // `bits` has the length of each input's entries.
    std::tuple<double, double, double> cost(std::vector<double> bits) const {
        const bool whole = !bits.empty();
        bits.insert(bits.begin(), 0);
        bits.resize(axes.size());
        auto bytes = [&](size_t table) {
            return cells[table] * (whole ? 64 + bits[table] / 8 : 8);
        };
        double work = 0, held = 0;
        for (size_t table = 0; table < inputs; ++table) held += bytes(table);
        double most = held, all = held;
        for (size_t table = inputs; const auto [first, second, summed] : steps) {
            const double terms = summed < 0 ? 1 : sizes[summed];
            const double left = 1 + bits[first] / 64, right = 1 + bits[second] / 64;
            bits[table] = bits[first] + bits[second] + std::log2(terms);
            work += cells[table] * (terms + 1) * (whole ? 30 + left * right + left + right : 0.5);
            most = std::max(most, held += bytes(table));
            held -= bytes(first) * (first > 0) + bytes(second) * (second > 0);
            all += bytes(table++);
        }
        return {work, most, all};
    }

    std::vector<int> order, place, sizes;  // The sizes go by place.
    size_t inputs;
    std::vector<Axes> axes;
    std::vector<double> cells;
    std::vector<Step> steps;

private:
    int add(const Axes& own) {
        cells.push_back(cells_of(own));
        axes.push_back(own);
        return axes.size() - 1;
    }

    int multiply(int first, int second, int summed) {
        Axes own = united(axes[first], axes[second]);
        std::erase(own, summed);
        steps.push_back({first, second, summed});
        return add(own);
    }

    // The smallest table joins whichever of the next few it enlarges least, until two are left.
    int eliminate(const std::vector<int>& bucket, int axis, Guard& guard) {
        std::deque<int> tables(bucket.begin(), bucket.end());
        auto is_larger = [&](int a, int b) {
            return std::tie(cells[a], a) > std::tie(cells[b], b);
        };
        std::ranges::sort(tables, is_larger);
        while (tables.size() > 2) {
            guard.tick(1000);
            const int smallest = tables.back();
            tables.pop_back();
            const auto near = tables.end() - std::min<size_t>(tables.size(), 8);
            const auto partner = std::ranges::min_element(near, tables.end(), {}, [&](int table) {
                return cells_of(united(axes[table], axes[smallest]));
            });
            const int product = multiply(smallest, *partner, -1);
            tables.erase(partner);
            tables.insert(std::ranges::lower_bound(tables, product, is_larger), product);
        }
        tables.resize(2);
        return multiply(tables[0], tables[1], axis);
    }
};

}  // namespace fptkc::dense
