// Top-down counting: branch, propagate, split into components, and remember each one's count.
// The stack is explicit, so a search can pause after any step.
#pragma once

#include "search/blocked.hpp"
#include "search/cache.hpp"
#include "search/job.hpp"
#include "search/model_finder.hpp"
#include "search/renaming.hpp"
#include "search/search.hpp"
#include "search/shortcuts.hpp"

namespace fptkc::search {

// Its usual share of a component's work: it fills the cache, and is the likelier to have models.
constexpr double first_branch = 0.75;

template <class Semiring>
class Counter {
public:
    using Value = typename Semiring::Value;

    Counter(const Instance& instance, const Guide& guide, const std::vector<bool>& shown,
            const Valuation& valuation, Guard& arithmetic_guard, Cache& cache, Guard& guard)
        : tuning_(instance.tuning),
          guard_(guard),
          memory_(guard),
          values_(instance, valuation, arithmetic_guard),
          solver_(instance.variables, instance.truth, instance.sums, guard, tuning_.gauss_jordan),
          residual_(instance, shown, solver_, guard),
          branching_(instance, guide, residual_, solver_),
          finder_(instance, solver_, residual_, branching_),
          blocked_(instance, residual_, solver_),
          shortcuts_(instance, values_, residual_, solver_, guard),
          renaming_(instance, guide.width, valuation.weights, residual_, solver_.work, cache,
                    guard),
          cache_(cache),
          projects_(std::ranges::count(shown, false) > 0) {
        instance.load(solver_, guard);
    }

    // Takes up the whole instance. The root is a frame with one branch and no decision.
    void start() {
        const bool consistent = solver_.propagate();
        open_root(residual_.whole());
        if (consistent) seek_model();
    }

    void take(const Job& job) {
        assert(!is_busy() && !seeking_);
        solver_.backtrack(0);
        solver_.work += job.context.size() + solver_.trail().origins.size() / 8;
        const Trail& trail = solver_.trail();
        bool consistent = solver_.propagate();
        for (const Literal literal : job.context) {
            if (consistent && trail.is_open(literal)) {
                solver_.decide(literal);
                consistent = solver_.propagate();
            }
            consistent &= trail.is_true(literal);
        }
        if (!consistent || (job.branch && trail.is_true(*job.branch)))
            throw std::logic_error("a job does not agree with its model");
        finder_.adopt(job.model);
        open_root(job.words);
        if (!job.branch) return seek_model();
        if (trail.is_open(*job.branch)) open_last_branch(*job.branch);
    }

    // Works for about that many nanoseconds' worth, or until the result is there.
    void advance(double allowance) {
        const uint64_t end = solver_.work + static_cast<uint64_t>(std::max(allowance, 1.0));
        while (is_busy() && solver_.work < end) step(end);
        guard_.poll();
    }

    // Drops the root, and with it all but the current branch of the frame above, the next root.
    Handover<Value> hand_over() {
        assert(can_hand_over());
        Frame &root = frames_[0], &next = frames_[1];
        const Trail& trail = solver_.trail();
        const size_t above = trail.level() < next.level ? 0 : trail.since(next.level).size();
        auto job = [&](std::vector<ComponentWord> words, std::optional<Literal> branch,
                       double share) {
            return Job{{trail.literals.begin(), trail.literals.end() - above},
                       finder_.model_before(next.flips),
                       std::move(words),
                       branch,
                       share};
        };
        const auto first = component_words_.begin() + starts_[root.component + 1];
        const auto own = component_words_.begin() + starts_[next.component];
        const auto end = component_words_.begin() + starts_[next.component + 1];
        const double all = component_words_.begin() + root.parts_end - first,
                     share = (end - own) / all, last = share * (1 - first_branch);
        Handover<Value> given{std::move(root.product), std::exchange(next.sum, {}), {}, {}, last};
        if (first != own) given.parts = job(united({first, own}), {}, (own - first) / all);
        if (!std::exchange(next.is_last_branch, true)) {
            given.branch = job({own, end}, ~next.decision, last);
            given.share_of_the_rest = share - last;
        }
        frames_.erase(frames_.begin());
        return given;
    }

    std::vector<uint8_t> draw(Gate root, size_t count, std::span<const int32_t> seed) {
        return values_.draw(root, count, seed, residual_, shortcuts_.tables, guard_);
    }

    bool is_busy() const { return !frames_.empty(); }
    bool can_hand_over() const { return frames_.size() > 1; }
    const Value& result() const { return result_; }
    Semiring& values() { return values_; }
    const Residual& residual() const { return residual_; }
    uint64_t work() const { return solver_.work; }

    // The weighted backtrack estimator (Kilby, Slaney, Thiebaux and Walsh, "Estimating Search Tree
    // Size"), in which each part stands for its share of the words.
    double progress() const {
        double done = frames_.empty(), share = 1;
        for (size_t depth = 1; depth < frames_.size() && share > 1e-18; ++depth) {
            const Frame &parent = frames_[depth - 1], &frame = frames_[depth];
            share /= parent.parts_end - starts_[parent.component + 1];
            done += share * (parent.parts_end - starts_[frame.component + 1]);
            share *= starts_[frame.component + 1] - starts_[frame.component];
            if (frame.is_last_branch) done += share * first_branch;
            share *= frame.is_last_branch ? 1 - first_branch : first_branch;
        }
        return done;
    }

    // On the value of its job, from the top frame down. Each part has a model, which is the one
    // that was held when its branch was split.
    Interval bounds(Unexplored<Value>& unexplored) const {
        ByLiteral<int8_t> model = finder_.model_before(finder_.flips.size());
        size_t end = components(), flips = finder_.flips.size();
        Interval found = Interval::at(Real::one());
        for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame) {
            const ComponentWords own = component(frame->component);
            found = found * Interval::at(frame->product);
            for (size_t part = frame->component + 1; part < end; ++part)
                found = found * unexplored(component(part), &model);
            if (seeking_ && frame == frames_.rbegin()) found = unexplored(own, nullptr);
            found = found + Interval::at(frame->sum);
            if (!frame->is_last_branch) found = found + unexplored(own, nullptr, ~frame->decision);
            if (frame + 1 == frames_.rend()) break;
            finder_.undo(model, frame->flips, std::exchange(flips, frame->flips));
            found = found & unexplored(own, &model);
            end = frame->component;
        }
        return found;
    }

    void add_to(Statistics& total) const {
        total.work += solver_.work;
        total.decisions += decisions_;
        total.conflicts += solver_.conflicts;
        total.hits += hits_;
        total.renamed_hits += renaming_.hits;
        total.table_runs += shortcuts_.table_runs;
    }

private:
    // A component being counted. The parts of its current branch lie above it on the stack.
    struct Frame {
        size_t component = 0, key = 0, renamed_key = 0, parts_end = 0;
        size_t flips = 0;  // of the model, before its decision
        uint64_t hash = 0;
        CostRecord record{};
        uint32_t level = 0;  // of its decision
        Literal decision{};
        bool is_last_branch = false;
        Value sum{}, product{};
    };

    size_t components() const { return starts_.size() - 1; }
    ComponentWords component(size_t index) const {
        return std::span(component_words_)
            .subspan(starts_[index], starts_[index + 1] - starts_[index]);
    }
    void keep_components(size_t count) {
        starts_.resize(count + 1);
        component_words_.resize(starts_.back());
    }

    void open_root(ComponentWords words) {
        frames_.assign(1, {.is_last_branch = true});
        keys_.clear();
        finder_.flips.clear();
        component_words_.assign(words.begin(), words.end());
        starts_ = {0, component_words_.size()};
    }

    void open_last_branch(Literal literal) {
        solver_.decide(literal);
        solver_.propagate() ? seek_model() : finder_.learn_and_leave();
    }

    void step(uint64_t limit) {
        Frame& frame = frames_.back();
        if (seeking_) {
            const ModelFinder::Outcome outcome = finder_.seek(limit);
            seeking_ = outcome == ModelFinder::Outcome::paused;
            if (outcome == ModelFinder::Outcome::found) split();
            if (outcome == ModelFinder::Outcome::none) residual_.unload();
        } else if (components() > frame.component + 1 && !values_.is_zero(frame.product)) {
            enter_part();
        } else {
            close_branch();
        }
    }

    void seek_model() {
        residual_.load(component(frames_.back().component));
        repair_model();
    }

    void repair_model() {
        residual_.apply(solver_.trail().since(frames_.back().level));
        memory_.make_room(finder_.flips, solver_.trail().origins.size());
        finder_.begin(frames_.back().level);
        seeking_ = true;
    }

    void split() {
        Frame& frame = frames_.back();
        residual_.apply(solver_.trail().since(frame.level));
        if (projects_ && tuning_.blocked_clauses) blocked_.remove();
        const Parts& parts = residual_.split();
        frame.product = values_.leaf(parts.fixed, parts.free);
        for (const size_t end : parts.ends) starts_.push_back(component_words_.size() + end);
        memory_.make_room(component_words_, parts.words.size());
        component_words_.insert(component_words_.end(), parts.words.begin(), parts.words.end());
        frame.parts_end = component_words_.size();
        solver_.work += 60;
    }

    // Takes the top component from the cache or by a shortcut, or opens the branch that the model
    // is in.
    void enter_part() {
        const size_t index = components() - 1, key = keys_.size();
        memory_.make_room(keys_, 2 * component(index).size());
        residual_.write_key(component(index), keys_);
        const uint64_t hash = CachePart::hash(WordSpan(keys_).subspan(key));
        solver_.work += 100;
        if (cache_.find(WordSpan(keys_).subspan(key), hash, words_)) {
            ++hits_;
            solver_.work += 5 + 5 * words_.size();
            return leave_part(index, key, values_.read(words_));
        }
        residual_.load(component(index));
        Frame frame{.component = index, .key = key, .flips = finder_.flips.size(), .hash = hash};
        if (Leaves<Semiring>::is_anonymous && renaming_.find(frame.renamed_key, keys_, words_)) {
            residual_.unload();
            keys_.resize(frame.renamed_key);
            cache_.store(WordSpan(keys_).subspan(key), hash, words_);
            return leave_part(index, key, values_.read(words_));
        }
        if (auto count = shortcuts_.count(frame.record, !renaming_.is_symmetric())) {
            residual_.unload();
            frame.sum = std::move(*count);
            return finish(frame);
        }
        ++decisions_;
        const auto chosen = renaming_.choose();
        frame.decision = finder_.literal(chosen ? *chosen : branching_.choose());
        assert(residual_.has(frame.decision.variable()));
        assert(residual_.is_shown(frame.decision.variable()));
        solver_.decide(frame.decision);
        frame.level = solver_.trail().level();
        if (!solver_.propagate()) throw std::logic_error("the search lost its model");
        memory_.make_room(frames_, 1);
        frames_.push_back(std::move(frame));
        projects_ ? repair_model() : split();
    }

    void leave_part(size_t index, size_t key, const Value& value) {
        assert(index + 1 == components() && index > frames_.back().component);
        keep_components(index);
        keys_.resize(key);
        values_.multiply(frames_.back().product, value);
    }

    void close_branch() {
        Frame& frame = frames_.back();
        values_.add(frame.sum, std::exchange(frame.product, {}));
        keep_components(frame.component + 1);
        solver_.work += 30;
        if (frames_.size() == 1) {
            result_ = std::move(frame.sum);
            return frames_.clear();
        }
        assert(frame.level > 0 && solver_.trail().level() + 1 >= frame.level);
        solver_.backtrack(frame.level - 1);
        finder_.restore(frame.flips);
        if (!std::exchange(frame.is_last_branch, true)) return open_last_branch(~frame.decision);
        const Frame done = std::move(frame);
        frames_.pop_back();
        finish(done);
    }

    void finish(const Frame& done) {
        shortcuts_.record_cost(done.record);
        // A value for each literal is kept only if it took long, so that the cache grows no faster
        // than a count's.
        const uint64_t bytes = is_witnessed<Value> ? values_.heap_bytes(done.sum) : 0;
        solver_.work += bytes / 2;
        if (solver_.work - done.record.start >= tuning_.work_per_cached_byte * bytes) {
            words_.clear();
            values_.write(done.sum, words_);
            renaming_.store(done.renamed_key, keys_, words_);
            cache_.store(WordSpan(keys_).subspan(done.key), done.hash, words_);
            solver_.work += 170 + 20 * words_.size();
        }
        leave_part(done.component, done.key, done.sum);
    }

    const Tuning& tuning_;
    Guard& guard_;
    MemoryClaim memory_;
    Leaves<Semiring> values_;
    sat::Solver solver_;
    Residual residual_;
    Branching branching_;
    ModelFinder finder_;
    BlockedClauses blocked_;
    Shortcuts<Semiring> shortcuts_;
    Renaming renaming_;
    Cache& cache_;
    const bool projects_;

    std::vector<Frame> frames_;
    std::vector<ComponentWord> component_words_;  // the stack of components,
    std::vector<size_t> starts_;                  // and where each begins and the last ends
    Words keys_, words_;
    bool seeking_ = false;  // the top frame's branch has no model yet
    uint64_t decisions_ = 0, hits_ = 0;
    Value result_{};
};

}  // namespace fptkc::search
