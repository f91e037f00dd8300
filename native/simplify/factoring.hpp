// Where each of some literals excludes each of some others, one new variable for "any of the first"
// says so in far fewer clauses, and parts the two sides (after Manthey, Heule and Biere, "Automated
// Reencoding of Boolean Formulas"). It is defined as their disjunction, so no count changes.
#pragma once

#include <queue>

#include "simplify/cnf.hpp"

namespace fptkc::simplify {

using Side = std::vector<Literal>;

// Less gain does not make up for one more variable.
constexpr int64_t least_gain = 2;

// The clauses that go, less those that come. One more defines the new variable.
inline int64_t gain(size_t first, size_t second) {
    return int64_t(first * second - first - second);
}

class Factoring {
public:
    Factoring(Variable variables, std::span<const int32_t> clauses, Guard& guard)
        : guard_(guard), variables_(variables), excluded_(variables), shared_(variables) {
        guard.claim(int64_t{160} * variables + 24 * clauses.size());
        each_clause(clauses, [&](const Side& clause) {
            guard.tick(20 * clause.size());
            if (clause.size() != 2 || clause[0].variable() == clause[1].variable())
                return write(clause);
            exclude(~clause[0], ~clause[1]);
        });
        for (Literal x = Literal::of(1); x.variable() <= variables_; ++x.index) {
            std::ranges::sort(excluded_[x]);
            excluded_[x].erase(std::ranges::unique(excluded_[x]).begin(), excluded_[x].end());
            enqueue(x);
        }
    }

    // The variables, and the clauses as runs that end in 0. It stops after about that much work.
    std::pair<int32_t, std::vector<int32_t>> run(int64_t work) {
        while (!queue_.empty() && work_ < work) {
            const auto [degree, x] = queue_.top();
            queue_.pop();
            degree == excluded_[x].size() ? factor_around(x, work) : enqueue(x);
        }
        for (Literal x = Literal::of(1); x.variable() <= variables_; ++x.index) {
            for (const Literal other : excluded_[x]) {
                if (x < other) write({~x, ~other});
            }
        }
        return {int32_t(variables_), std::move(output_)};
    }

private:
    void exclude(Literal a, Literal b) { excluded_[a].push_back(b), excluded_[b].push_back(a); }
    void enqueue(Literal x) {
        if (excluded_[x].size() > 1) queue_.emplace(excluded_[x].size(), x);
    }
    void spend(size_t work) { work_ += work, guard_.tick(work); }
    void write(const Side& clause) {
        for (const Literal x : clause) output_.push_back(x.to_signed());
        output_.push_back(0);
    }

    // Grows one side from x, greedily. The other is what all of its members exclude.
    void factor_around(Literal x, int64_t work) {
        Side own{x}, others = excluded_[x];
        while (work_ < work) {
            const auto [next, common] = most_alike(own, others);
            if (gain(own.size() + 1, common) <= gain(own.size(), others.size())) break;
            own.push_back(next);
            std::erase_if(
                others, [&](Literal y) { return !std::ranges::binary_search(excluded_[next], y); });
        }
        if (gain(own.size(), others.size()) < least_gain) return;
        std::ranges::sort(own);
        own.size() <= others.size() ? replace(own, others) : replace(others, own);
        enqueue(x);
    }

    // The literal that excludes most of the others, and how many. Of two, the one with fewer more.
    std::pair<Literal, size_t> most_alike(const Side& own, const Side& others) {
        met_.clear();
        for (const Literal y : others) {
            spend(10 + 2 * excluded_[y].size());
            for (const Literal z : excluded_[y]) {
                if (!shared_[z]++) met_.push_back(z);
            }
        }
        for (const Literal x : own) shared_[x] = 0;
        auto rank = [&](Literal z) { return std::pair(shared_[z], -std::ssize(excluded_[z])); };
        const Literal best = std::ranges::max(met_, {}, rank);
        const size_t common = shared_[best];
        for (const Literal z : met_) shared_[z] = 0;
        spend(8 * met_.size());
        return {best, common};
    }

    // Both sides are sorted, and so the lists stay: the new variable is the greatest.
    void replace(const Side& first, const Side& second) {
        const Literal any = Literal::of(++variables_);
        guard_.claim(160 + 24 * (first.size() + second.size()));
        excluded_.grow(variables_);
        shared_.grow(variables_);
        auto relink = [&](const Side& side, const Side& across, Literal instead) {
            for (const Literal x : side) {
                spend(10 * excluded_[x].size());
                std::erase_if(excluded_[x],
                              [&](Literal y) { return std::ranges::binary_search(across, y); });
                exclude(x, instead);
            }
            enqueue(instead);
        };
        relink(first, second, ~any);
        relink(second, first, any);
        Side definition = first;
        definition.push_back(~any);
        write(definition);
    }

    Guard& guard_;
    Variable variables_;
    ByLiteral<Side> excluded_;
    ByLiteral<uint32_t> shared_;
    std::priority_queue<std::pair<size_t, Literal>> queue_;
    Side met_;
    std::vector<int32_t> output_;
    int64_t work_ = 0;
};

}  // namespace fptkc::simplify
