// At-most-one groups are the cliques of the graph in which binary clauses join clashing literals.
// A clique that is also a clause is an exactly-one group.
#include <algorithm>

#include "simplify/structure.hpp"

namespace fptkc::simplify {

namespace {

class ExclusionGraph {
public:
    explicit ExclusionGraph(Cnf& cnf) : cnf_(cnf), edges_(cnf.variables()) {
        cnf.effort.claim(size_t{48} * cnf.variables() + size_t{32} * cnf.end());
        for (ClauseId c = 0; c < cnf.end(); ++c) {
            const Literals pair = cnf.literals(c);
            if (!cnf.clause(c).live || pair.size() != 2) continue;
            edges_[~pair[0]].push_back({~pair[1], c});
            edges_[~pair[1]].push_back({~pair[0], c});
        }
        for (Literal x = Literal::of(1); x.variable() <= cnf.variables(); ++x.index) {
            std::ranges::sort(edges_[x]);
            cnf.effort.spend(40 * edges_[x].size());
        }
    }

    Groups extract() {
        Groups groups;
        for (ClauseId c = 0; c < cnf_.end() && !cnf_.effort.exhausted(); ++c) {
            if (!cnf_.clause(c).live || cnf_.clause(c).size < 3 || !is_clique(cnf_.literals(c)))
                continue;
            take(cnf_.literals(c), groups.exactly_one);
            cnf_.remove(c);
        }
        for (Literal x = Literal::of(1); x.variable() <= cnf_.variables(); ++x.index) {
            for (const Edge& edge : edges_[x]) {
                if (!is_new(edge) || edge.other < x || cnf_.effort.exhausted()) continue;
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
    struct Edge {
        Literal other;
        ClauseId clause;
        auto operator<=>(const Edge&) const = default;
    };

    bool is_new(const Edge& edge) { return cnf_.clause(edge.clause).live; }

    // More than one if the clause is repeated.
    std::span<const Edge> between(Literal a, Literal b) {
        cnf_.effort.spend(25);
        return std::ranges::equal_range(edges_[a], b, {}, &Edge::other);
    }

    bool is_clique(Literals literals) {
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
        each_edge(clique, [&](const Edge& edge) { cnf_.remove(edge.clause); });
        for (const Literal literal : clique) runs.push_back(literal.to_signed());
        runs.push_back(0);
    }

    Cnf& cnf_;
    ByLiteral<std::vector<Edge>> edges_;
};

}  // namespace

Groups extract_groups(Cnf& cnf) { return ExclusionGraph(cnf).extract(); }

}  // namespace fptkc::simplify
