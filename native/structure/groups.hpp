// Groups of literals of which at most one is true, or exactly one.
//
// At-most-one groups are the cliques of the graph in which binary clauses join clashing literals.
// A clique that is also a clause is an exactly-one group.
#pragma once

#include "common/problem.hpp"
#include "sat/literal.hpp"

namespace fptkc::structure {

// Runs of literals that end in 0.
struct Groups {
    std::vector<int32_t> exactly_one, at_most_one;
};

// Clauses that are `covered` are ignored, and those of the groups become so.
class ExclusionGraph {
public:
    ExclusionGraph(const Problem& problem, std::vector<uint8_t>& covered, Guard& guard)
        : problem_(problem),
          covered_(covered),
          guard_(guard),
          edges_(problem.variables()),
          work_left_(work_per_literal * (problem.incidences() + problem.constraints())) {
        guard.claim(int64_t{48} * problem.variables() + int64_t{32} * problem.constraints());
        for (int32_t c = 0; c < problem.constraints(); ++c) {
            const auto pair = problem.literals(c);
            if (!is_open_clause(c) || pair.size() != 2) continue;
            const Literal a = Literal::from_signed(-pair[0]), b = Literal::from_signed(-pair[1]);
            edges_[a].push_back({b, c});
            edges_[b].push_back({a, c});
        }
        for (auto& edges : edges_) {
            std::ranges::sort(edges);
            spend(40 * edges.size());
        }
    }

    // With `one_hot_only` there are no at-most-ones, and an exactly-one may have two literals.
    Groups extract(bool one_hot_only) {
        Groups groups;
        std::vector<Literal> clause;
        const size_t fewest = one_hot_only ? 2 : 3;
        for (int32_t c = 0; c < problem_.constraints() && work_left_ > 0; ++c) {
            if (!is_open_clause(c) || problem_.literals(c).size() < fewest) continue;
            clause.clear();
            for (const int32_t x : problem_.literals(c)) clause.push_back(Literal::from_signed(x));
            if (!is_clique(clause)) continue;
            take(clause, groups.exactly_one);
            covered_[c] = true;
        }
        if (one_hot_only) return groups;
        for (Literal x = Literal::of(1); x.variable() <= Variable(problem_.variables());
             ++x.index) {
            for (const Edge& edge : edges_[x]) {
                if (!is_new(edge) || edge.other < x || work_left_ <= 0) continue;
                const auto clique = grown(x, edge.other);
                // A group must stand for at least as many clauses as it has literals.
                size_t clauses = 0;
                each_edge(clique, [&](const Edge& inner) { clauses += is_new(inner); });
                if (clique.size() > 2 && clauses >= clique.size()) take(clique, groups.at_most_one);
            }
        }
        return groups;
    }

private:
    static constexpr int64_t work_per_literal = 2000;

    struct Edge {
        Literal other;
        int32_t clause;
        auto operator<=>(const Edge&) const = default;
    };

    void spend(size_t work) { work_left_ -= work, guard_.tick(work); }
    bool is_open_clause(int32_t c) { return problem_.rule(c).kind == Kind::clause && !covered_[c]; }
    bool is_new(const Edge& edge) { return !covered_[edge.clause]; }

    // More than one if the clause is repeated.
    std::span<const Edge> between(Literal a, Literal b) {
        spend(25);
        return std::ranges::equal_range(edges_[a], b, {}, &Edge::other);
    }

    bool is_clique(Literals literals) {
        auto has_too_few = [&](Literal x) { return edges_[x].size() + 1 < literals.size(); };
        if (std::ranges::any_of(literals, has_too_few)) return false;
        for (size_t i = 0; i < literals.size(); ++i) {
            for (const Literal other : literals.first(i)) {
                if (between(literals[i], other).empty()) return false;
            }
        }
        return true;
    }

    template <class Visit>
    void each_edge(Literals clique, Visit&& visit) {
        for (size_t i = 0; i < clique.size(); ++i) {
            for (const Literal other : clique.first(i))
                std::ranges::for_each(between(clique[i], other), visit);
        }
    }

    // A maximal clique with a and b. Literals whose clauses no group has taken yet are preferred.
    std::vector<Literal> grown(Literal a, Literal b) {
        if (edges_[a].size() > edges_[b].size()) std::swap(a, b);
        std::vector<Literal> clique{a, b}, candidates, others;
        for (const Edge& edge : edges_[a]) {
            const auto closing = between(b, edge.other);
            if (!closing.empty())
                (is_new(edge) && is_new(closing[0]) ? candidates : others).push_back(edge.other);
        }
        candidates.insert(candidates.end(), others.begin(), others.end());
        while (!candidates.empty()) {
            clique.push_back(candidates[0]);
            std::erase_if(candidates, [&](Literal x) { return between(clique.back(), x).empty(); });
        }
        std::ranges::sort(clique);
        return clique;
    }

    void take(Literals clique, std::vector<int32_t>& runs) {
        each_edge(clique, [&](const Edge& edge) { covered_[edge.clause] = true; });
        for (const Literal literal : clique) runs.push_back(literal.to_signed());
        runs.push_back(0);
    }

    const Problem& problem_;
    std::vector<uint8_t>& covered_;
    Guard& guard_;
    ByLiteral<std::vector<Edge>> edges_;
    int64_t work_left_;
};

}  // namespace fptkc::structure
