// An unbiased estimate of a tree's sum (see domains/tree.hpp), from a random part of the tree.
//
// A tour goes depth first. It enters each branch with some probability, and divides the branch's
// sum by that (Knuth, "Estimating the Efficiency of Backtrack Programs"). A path's importance is
// its weight over its probability, times what the tree's `log_outlook` expects of the rest, if it
// has one. A path that is far more important than the mean tour at its level goes on along several
// branches, and one that is far less may end (Grassberger, "Pruned-Enriched Rosenbluth Method").
// Each choice has fresh random numbers, so neither a guess nor an earlier tour can bias it.
#pragma once

#include <chrono>
#include <cmath>
#include <optional>
#include <random>

#include "common/bits.hpp"
#include "common/guard.hpp"
#include "domains/tree.hpp"
#include "numbers/doubles.hpp"

namespace fptkc::sampling {

using domains::Option;

// The `estimate` of a sum, and that of the leaves that were `reached`, which bounds it from below.
struct Tally {
    Real estimate, reached;

    void add(Tally other) { estimate.add(other.estimate), reached.add(other.reached); }
    Tally operator*(Tally other) const {
        return {estimate * other.estimate, reached * other.reached};
    }
};

// What Python holds of a tour, whatever its tree.
struct Sampler {
    virtual ~Sampler() = default;
    // The mean of the tours' estimates, and the most that one reached. After `seconds`, ever fewer
    // paths go on.
    virtual Tally run(uint64_t tours, double seconds, uint64_t seed) = 0;
};

template <class Tree>
class Tour final : public Sampler {
public:
    // The `weights` are by option, or none if all are 1.
    Tour(const Tree& tree, typename Tree::State state, std::vector<Real> weights, Guard& guard)
        : tree_(tree),
          state_(std::move(state)),
          weights_(std::move(weights)),
          log_totals_(tree.size(), -INFINITY),
          frames_(tree.size()),
          guard_(guard) {}

    Tally run(uint64_t tours, double seconds, uint64_t seed) override {
        using Clock = std::chrono::steady_clock;
        const auto began = Clock::now();
        random_.seed(seed);
        top_ = nullptr, threshold_ = 1;
        Tally all;
        for (uint64_t tour = 0; tour < tours; ++tour, ++tours_) {
            for (enter(0, 0); top_;) {
                advance(*top_);
                if (work_ < 100'000) continue;
                guard_.poll();
                const std::chrono::duration<double> time = Clock::now() - began;
                threshold_ = std::exp(std::clamp(8 * (time.count() / seconds - 1), 0.0, 100.0));
                work_ = 0;
            }
            all.estimate.add(result_.estimate);
            if (log_of(result_.reached) > log_of(all.reached)) all.reached = result_.reached;
        }
        return {all.estimate * real_of(1.0 / tours), all.reached};
    }

private:
    struct Choice {
        domains::Branch branch;
        Real weight{};
        double log_importance = 0, probability = 1;
    };
    struct Frame {
        Frame* parent = nullptr;
        std::vector<Choice> choices;  // The last is the current one.
        uint32_t level = 0, child = 0;
        bool is_open = false;
        std::optional<Option> taken;  // by the state, which then need not take it again
        Tally sum, product;
    };

    void advance(Frame& frame) {
        const auto children = tree_.children(frame.level);
        if (frame.is_open && frame.child < children.size())
            return enter(children[frame.child++], frame.choices.back().log_importance);
        if (frame.is_open) return close(frame);
        if (frame.choices.empty()) return top_ = frame.parent, deliver(frame.sum);
        const Choice& next = frame.choices.back();
        frame.is_open = std::exchange(frame.taken, {}) == next.branch.option ||
                        tree_.take(frame.level, next.branch.option, state_, work_);
        frame.child = 0;
        frame.product = {next.weight * real_of(1 / next.probability), next.weight};
        if (!frame.is_open) frame.choices.pop_back();
    }

    void close(Frame& frame) {
        frame.is_open = false;
        frame.choices.pop_back();
        if (!tree_.is_hidden(frame.level, state_)) return frame.sum.add(frame.product);
        frame.choices.clear();
        frame.sum = {Real::one(), Real::one()};
    }

    void deliver(Tally value) {
        if (!top_) {
            result_ = value;
        } else if (value.reached.is_zero()) {
            top_->is_open = false;
            top_->choices.pop_back();
        } else {
            top_->product = top_->product * value;
        }
    }

    void enter(uint32_t level, double log_importance) {
        if (tree_.is_leaf(level, state_)) return deliver(leaf(level));
        Frame& frame = frames_[level];
        frame.parent = std::exchange(top_, &frame);
        frame.level = level, frame.is_open = false, frame.sum = {}, frame.taken.reset();
        frame.choices.clear();
        if (tree_.has_classes(level)) tree_.describe(level, state_, listed_, work_);
        tree_.list(level, state_, listed_, tree_.has_classes(level));
        work_ += 100;
        if (tree_.is_hidden(level,
                            state_)) {  // Whether there is a solution must be known for sure.
            for (const auto branch : listed_.branches)
                frame.choices.push_back({branch, Real::one()});
            return;
        }
        weigh(frame, log_importance);
        if (!frame.choices.empty()) select(frame);
    }

    // Lists the branches that are alive.
    void weigh(Frame& frame, double log_importance) {
        for (const domains::Branch branch : listed_.branches) {
            frame.taken.reset();
            if (!tree_.take(frame.level, branch.option, state_, work_)) continue;
            Real weight(branch.multiplicity);
            if (!weights_.empty()) {
                tree_.each_taken(frame.level, branch.option, state_,
                                 [&](Option taken) { weight = weight * weights_[taken]; });
            }
            if (weight.is_zero()) continue;
            double log = log_importance + (weight.is_one() ? 0 : log_of(weight));
            if constexpr (requires { &Tree::log_outlook; })
                log += tree_.log_outlook(frame.level, state_);
            frame.choices.push_back({branch, weight, log});
            frame.taken = branch.option;
        }
    }

    // Systematic sampling. Between a half and twice the mean, a path takes exactly one branch.
    void select(Frame& frame) {
        auto& choices = frame.choices;
        const double most = std::ranges::max(choices, {}, &Choice::log_importance).log_importance;
        double total = 0;
        for (Choice& each : choices)
            total += each.probability = std::exp(each.log_importance - most);
        const double own = most + std::log(total);
        double& all = log_totals_[frame.level];
        all = log_sum(all, own);
        const double units = tours_ * std::exp(own - all) / threshold_;
        const double paths = units < 0.5 ? units : std::max(std::floor(units), 1.0);
        double position = std::uniform_real_distribution<>()(random_);
        size_t kept = 0;
        for (Choice each : choices) {
            each.probability = std::clamp(paths * each.probability / total, least_probability, 1.0);
            if ((position += each.probability) < 1) continue;
            position -= 1;
            each.log_importance -= std::log(each.probability);
            choices[kept++] = each;
        }
        choices.resize(kept);
    }

    Tally leaf(uint32_t level) {
        Real product = Real::one();
        tree_.each_domain(level, state_, [&](WordSpan left, auto&& option_at) {
            Real sum;
            for (uint32_t j = 0; j < left.size(); ++j) {
                each_bit(j, left[j], [&](size_t bit) {
                    sum.add(weights_.empty() ? Real::one() : weights_[option_at(bit)]);
                });
            }
            product = product * sum;
        });
        return {product, product};
    }

    // A random double resolves this probability well, so it keeps every branch within reach.
    static constexpr double least_probability = 1e-6;

    const Tree& tree_;
    typename Tree::State state_;
    const std::vector<Real> weights_;
    std::vector<double> log_totals_;  // by level: the importance of all paths so far
    std::vector<Frame> frames_;       // by level
    Guard& guard_;
    Frame* top_ = nullptr;
    Tally result_;
    domains::Subproblem listed_;
    std::mt19937_64 random_;
    double tours_ = 1, threshold_ = 1;
    uint64_t work_ = 0;
};

}  // namespace fptkc::sampling
