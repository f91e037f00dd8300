// Rewrites of a formula's flat scopes: runs of numbers that each end in 0. `others` lists, in
// increasing order, the runs that are not clauses. Python rewrites those.
#pragma once

#include <span>

#include "common/guard.hpp"
#include "common/union_find.hpp"

namespace fptkc::simplify {

// Calls `visit(index, run, is_clause)` for each run.
template <class Visit>
void each_run(std::span<const int32_t> scopes, std::span<const int32_t> others, Guard& guard,
              Visit&& visit) {
    int32_t index = 0;
    for (auto start = scopes.begin(); start < scopes.end(); ++index) {
        const auto end = std::find(start, scopes.end(), 0);
        const bool is_other = !others.empty() && others[0] == index;
        others = others.subspan(is_other);
        visit(index, std::span(start, end), !is_other);
        guard.tick(5 * (end - start) + 5);
        start = end + 1;
    }
}

// The clauses that the true literals leave open, without their false literals.
inline std::vector<int32_t> condition(int32_t variables, std::span<const int32_t> scopes,
                                      std::span<const int32_t> others,
                                      std::span<const int32_t> literals, Guard& guard) {
    guard.claim(8 * scopes.size() + 2 * size_t(variables));
    std::vector<bool> marks(2 * size_t(variables) + 1);
    for (const int32_t literal : literals) marks.at(variables + literal) = true;
    auto is_true = [&](int32_t literal) -> bool { return marks[variables + literal]; };
    std::vector<int32_t> open;
    open.reserve(scopes.size());
    each_run(scopes, others, guard, [&](int32_t, auto run, bool is_clause) {
        if (!is_clause || std::ranges::any_of(run, is_true)) return;
        std::ranges::copy_if(run, std::back_inserter(open),
                             [&](int32_t x) { return !is_true(-x); });
        open.push_back(0);
    });
    return open;
}

struct Part {
    std::vector<int32_t> variables;  // in increasing order; the part numbers them from 1
    std::vector<int32_t> clauses, others;
};

// The connected components. Those of at most `small` variables, and runs that are empty, all go
// into the first part. Variables that occur nowhere are in none.
inline std::vector<Part> components(int32_t variables, std::span<const int32_t> scopes,
                                    std::span<const int32_t> others, int32_t small, Guard& guard) {
    guard.claim(12 * scopes.size() + 20 * size_t(variables));
    UnionFind sets(variables + size_t{1});
    std::vector<bool> occurs(variables + size_t{1});
    each_run(scopes, others, guard, [&](int32_t, auto run, bool) {
        const uint32_t root = run.empty() ? 0 : sets.root(std::abs(run[0]));
        for (const int32_t literal : run) {
            occurs[std::abs(literal)] = true;
            sets.link(sets.root(std::abs(literal)), root);
        }
    });
    std::vector<int32_t> size(occurs.size());
    for (int32_t v = 1; v <= variables; ++v) ++size[sets.root(v)];

    std::vector<Part> parts(1);
    std::vector<int32_t> part_of(size.size()), number(size.size());
    for (int32_t v = 1; v <= variables; ++v, guard.tick(5)) {
        if (!occurs[v]) continue;
        const int32_t root = sets.root(v);
        if (size[root] > small && !part_of[root]) {
            part_of[root] = static_cast<int32_t>(parts.size());
            parts.emplace_back();
        }
        auto& members = parts[part_of[root]].variables;
        members.push_back(v);
        number[v] = static_cast<int32_t>(members.size());
    }
    each_run(scopes, others, guard, [&](int32_t index, auto run, bool is_clause) {
        Part& part = parts[run.empty() ? 0 : part_of[sets.root(std::abs(run[0]))]];
        if (!is_clause) return part.others.push_back(index);
        for (const int32_t x : run) part.clauses.push_back(x > 0 ? number[x] : -number[-x]);
        part.clauses.push_back(0);
    });
    return parts;
}

}  // namespace fptkc::simplify
