// Any formula as a tree (see domains/tree.hpp): decisions in a fixed order, with propagation.
//
// An option is a literal's index. Variables outside the order are
// hidden: a path that leaves some open ends in a leaf only if a model has that path.
#pragma once

#include <array>

#include "sampling/beliefs.hpp"
#include "sampling/oracle.hpp"
#include "sampling/tour.hpp"

namespace fptkc::sampling {

class Decisions {
public:
    struct State {
        State(const Decisions& tree, Guard& guard)
            : solver(tree.instance_.solver(guard)), nodes(tree.size()), guard(guard) {
            if (tree.beliefs_) outlooks = tree.beliefs_->at_root;
            is_alive = solver->propagate();
        }

        struct Node {
            size_t place = 0, changes = 0;  // in the order, and of the outlooks
            double steering = 0;  // the log of what the step here did to the constraints' chances
            Model model, other;   // with the path, and with its other branch
        };

        std::unique_ptr<sat::Solver> solver;
        std::unique_ptr<Oracle> oracle;
        std::vector<Node> nodes;  // by level
        std::vector<Literal> path;
        std::vector<Beliefs::Outlook> outlooks;
        std::vector<std::pair<uint32_t, Beliefs::Outlook>> changes;
        bool is_alive;
        Guard& guard;
    };

    // Without `trust` in beliefs, it has none. With `prunes`, no branch is taken that has no model.
    Decisions(const Problem& problem, std::span<const int32_t> order, std::vector<Real> weights,
              double trust, bool prunes, Guard& guard)
        : weights(std::move(weights)),
          instance_(problem, guard),
          order_(order.begin(), order.end()),
          prunes_(prunes) {
        if (trust)
            log_factors_ = beliefs_.emplace(instance_, this->weights, trust, guard).log_factors;
        for (size_t v = log_factors_.size(); v <= instance_.variables; ++v) {
            const Real high = this->weights[2 * v], low = this->weights[2 * v + 1];
            const bool is_coin = !high.is_one() && !low.is_one();
            log_factors_.push_back(is_coin ? log_of(high + low) : 0);
        }
    }

    size_t size() const { return order_.size() + 2; }
    std::array<uint32_t, 1> children(uint32_t level) const { return {level + 1}; }
    bool has_classes(uint32_t) const { return false; }
    bool is_hidden(uint32_t, const State&) const { return false; }
    bool is_leaf(uint32_t level, const State& s) const {
        return level && s.nodes[level].place == order_.size();
    }
    void describe(uint32_t, const State&, domains::Subproblem&, uint64_t&) const {}
    void each_domain(uint32_t, const State&, auto&&) const {}

    void list(uint32_t level, const State& s, domains::Subproblem& found, bool) const {
        if (!level) return found.branches.assign(1, {});
        const Literal literal = Literal::of(order_[s.nodes[level].place]);
        found.branches.assign({{literal.index}, {(~literal).index}});
    }

    bool take(uint32_t level, Option option, State& s, uint64_t& work) const {
        const uint32_t decided = level ? level - 1 : 0;
        State::Node &node = s.nodes[level], &child = s.nodes[level + 1];
        s.solver->backtrack(decided);
        s.path.resize(decided);
        if (level) s.path.push_back({option}), s.solver->decide({option});
        const bool is_alive = s.is_alive && s.solver->propagate();
        work += std::exchange(s.solver->work, 0);
        if (!is_alive) return false;
        const sat::Trail& trail = s.solver->trail();
        child = {.place = node.place, .model = {}, .other = {}};
        while (child.place < order_.size() && !trail.is_open(Literal::of(order_[child.place])))
            ++child.place;
        const bool is_partial = trail.literals.size() <= instance_.variables;
        if (prunes_ || (child.place == order_.size() && is_partial)) {
            if (!s.oracle) s.oracle = std::make_unique<Oracle>(instance_, s.guard);
            const bool is_known = node.model && (*node.model)[{option}] > 0;
            if (!is_known && !(node.other && (*node.other)[{option}] > 0))
                node.other = s.oracle->solve(s.path), work += 10'000;
            if (!(child.model = is_known ? node.model : node.other)) return false;
        }
        if (beliefs_) steer(level, s, work);
        return true;
    }

    void each_taken(uint32_t level, Option, const State& s, auto&& visit) const {
        for (const Literal x : taken(level, s)) visit(x.index);
    }

    // The log of how the last step has changed what is expected of the open variables.
    double log_outlook(uint32_t level, const State& s) const {
        double log = s.nodes[level + 1].steering;
        for (const Literal x : taken(level, s)) log -= log_factors_[x.variable()];
        return log;
    }

    // Plain Monte Carlo: the sum of so many numbers in [0, 1], each of which has as its mean the
    // chance that independent coins with these weights give a solution.
    double toss(uint64_t times, uint64_t seed, State& s) const {
        std::vector<double> chances(weights.size(), 1);
        for (const Variable v : order_) {
            const Literal x = Literal::of(v);
            const Real total = weights[x.index] + weights[(~x).index];
            for (const Literal y : {x, ~x})
                chances[y.index] = std::exp(log_of(weights[y.index]) - log_of(total));
        }
        std::mt19937_64 random(seed);
        double sum = 0;
        for (uint64_t work = 0; times--; s.guard.tick(std::exchange(work, 0) + 50)) {
            double chance = 1;
            Literal next = Instance::truth;
            for (uint32_t level = 0; chance && take(level, next.index, s, work); ++level) {
                for (const Literal x : taken(level, s).subspan(1)) chance *= chances[x.index];
                if (is_leaf(level + 1, s)) {
                    sum += chance;
                    break;
                }
                next = Literal::of(order_[s.nodes[level + 1].place]);
                next = next ^ (std::uniform_real_distribution<>()(random) >= chances[next.index]);
            }
        }
        return sum;
    }

    const std::vector<Real> weights;  // by option

private:
    // It begins with the decision, or at the root with the constant.
    static Literals taken(uint32_t level, const State& s) { return s.solver->trail().since(level); }

    void steer(uint32_t level, State& s, uint64_t& work) const {
        for (; s.changes.size() > s.nodes[level].changes; s.changes.pop_back())
            s.outlooks[s.changes.back().first] = s.changes.back().second;
        State::Node& child = s.nodes[level + 1];
        for (const Literal x : taken(level, s)) {
            for (const Beliefs::Use& use : beliefs_->uses[x.variable()]) {
                Beliefs::Outlook& outlook = s.outlooks[use.constraint];
                if (beliefs_->is_met(use.constraint, outlook)) continue;
                s.changes.emplace_back(use.constraint, outlook);
                outlook = beliefs_->after(outlook, use, use.literal == x);
                child.steering += outlook.log_chance - s.changes.back().second.log_chance;
                work += 50;
            }
        }
        child.changes = s.changes.size();
    }

    const Instance instance_;
    const std::vector<Variable> order_;
    std::vector<double> log_factors_;  // by variable: what it is worth while it is open
    const bool prunes_;
    std::optional<Beliefs> beliefs_;
};

}  // namespace fptkc::sampling
