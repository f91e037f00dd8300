// Several counters on one search. While a thread has nothing to do, a counter hands over the bottom
// of its stack. None ever waits for a value: it goes into a partial result, which the last to
// deliver completes. With one thread nothing is handed over, so no timing affects the route.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "common/parallel.hpp"
#include "search/counter.hpp"

namespace fptkc::search {

template <class Semiring>
class ParallelSearch final : public Search {
public:
    ParallelSearch(const Instance& instance, Guide guide, std::vector<bool> shown,
                   const Valuation& valuation, int64_t cache_bytes, Guard& guard)
        : instance_(instance),
          guide_(std::move(guide)),
          shown_(std::move(shown)),
          valuation_(valuation),
          cache_(cache_bytes, guard),
          guard_(guard) {
        workers_.emplace_back(*this).counter.start();
    }

    bool advance(double allowance, int threads) override {
        while (std::ssize(workers_) < threads &&
               instance_.tuning.memory_per_worker * instance_.bytes < guard_.bytes_left()) {
            guard_.claim(instance_.bytes);
            workers_.emplace_back(*this);
        }
        threads_ = std::clamp<size_t>(threads, 1, workers_.size());
        cache_.is_shared = threads_ > 1;
        cache_.shrink();
        left_ = std::clamp(allowance, 1.0, 1e18);
        parallel_for(threads_, threads_, guard_, stop_, [&](size_t index, int) { work(index); });
        return result_.has_value();
    }

    Words result() const override {
        if (!result_) throw std::logic_error("the search is not done");
        return words_of<Semiring>(*result_);
    }

    std::vector<uint8_t> draw(size_t count, std::span<const int32_t> seed) override {
        if constexpr (std::is_same_v<Semiring, Circuits>) {
            return workers_[0].counter.draw(result_.value(), count, seed);
        }
        throw std::logic_error("the search has made no gates");
    }

    double progress() const override {
        double left = 0;
        for (const auto& [job, target] : queue_) left += job.share;
        for (const Worker& worker : workers_) {
            if (worker.counter.is_busy()) left += worker.share * (1 - worker.counter.progress());
        }
        return std::max(1 - left, 0.0);
    }

    std::pair<Interval, uint64_t> bounds() const override {
        if constexpr (has_bounds<Value>) {
            if (result_) return {Interval::at(*result_), 0};
            Unexplored<Value> unexplored(instance_, valuation_, workers_[0].counter.residual());
            std::unordered_map<const PartialResult*, std::array<Interval, 2>> known{{nullptr, {}}};
            for (const PartialResult& each : partials_) {
                if (each.awaited)
                    known[&each] = {Interval::at(each.sum), Interval::at(each.product)};
            }
            auto put = [&](Target target, Interval value) {
                Interval& into = known.at(target.partial)[target.is_factor];
                into = target.is_factor ? into * value : into + value;
            };
            for (const auto& [job, target] : queue_)
                put(target, unexplored(job.words, job.branch ? nullptr : &job.model, job.branch));
            for (const Worker& worker : workers_) {
                if (worker.counter.is_busy()) put(worker.target, worker.counter.bounds(unexplored));
            }
            // A partial result is younger than the one that it goes into.
            for (auto each = partials_.rbegin(); each != partials_.rend(); ++each) {
                if (each->awaited) put(each->target, known[&*each][0] * known[&*each][1]);
            }
            return {known[nullptr][0], unexplored.work + partials_.size()};
        }
        return {};
    }

    Statistics statistics() const override {
        Statistics total{};
        for (const Worker& worker : workers_) worker.counter.add_to(total);
        total.evictions = cache_.evictions();
        total.handovers = handovers_;
        return total;
    }

private:
    using Value = typename Semiring::Value;

    // Where a value goes: into a partial result's product or sum, or else into the final result.
    struct PartialResult;
    struct Target {
        PartialResult* partial = nullptr;
        bool is_factor = false;
    };
    struct PartialResult {
        Value product, sum;
        int awaited;
        Target target;
    };

    struct Worker {
        explicit Worker(ParallelSearch& search)
            : arithmetic_guard([&search] { search.guard_.poll(); }, 0),
              counter(search.instance_, search.guide_, search.shown_, search.valuation_,
                      arithmetic_guard, search.cache_, search.guard_) {}

        Guard arithmetic_guard;  // for the arithmetic, since two threads cannot tick one guard
        Counter<Semiring> counter;
        Target target;
        double share = 1;
        bool is_running = false;
    };

    void work(size_t thread) {
        // Taking up a job may assign all variables, so a large instance has longer slices.
        const double slice =
            instance_.tuning.least_slice * std::max(instance_.variables / 2e3, 1.0);
        std::unique_lock lock(mutex_);
        while (!result_ && left_ > 0 && !stop_) {
            Worker* const worker = available(thread);
            if (!worker) {
                changed_.wait_for(lock, std::chrono::milliseconds(2));
                lock.unlock();
                guard_.poll();
                lock.lock();
                continue;
            }
            std::optional<Job> job;
            if (!worker->counter.is_busy()) {
                std::tie(job, worker->target) = std::move(queue_.front());
                worker->share = job->share;
                queue_.pop_front();
            }
            const double allowance = std::min(slice, left_);
            worker->is_running = true;
            lock.unlock();
            worker->arithmetic_guard.renew(guard_.bytes_left());
            const uint64_t before = worker->counter.work();
            if (job) worker->counter.take(*job);
            worker->counter.advance(allowance);
            lock.lock();
            worker->is_running = false;
            left_ -= worker->counter.work() - before;
            worker->counter.is_busy() ? hand_over(*worker) : deliver(*worker);
        }
        changed_.notify_all();
    }

    // A worker that has been left with a job, or else one for the queue. A thread prefers its own.
    Worker* available(size_t thread) {
        Worker* idle = nullptr;
        for (size_t i = 0; i < workers_.size(); ++i) {
            Worker& worker = workers_[(thread + i) % workers_.size()];
            if (worker.is_running) continue;
            if (worker.counter.is_busy()) return &worker;
            if (!idle && !queue_.empty()) idle = &worker;
        }
        return idle;
    }

    void hand_over(Worker& worker) {
        while (open_jobs_ < threads_ && worker.counter.can_hand_over()) {
            Handover<Value> given = worker.counter.hand_over();
            PartialResult& partial = partials_.emplace_back(
                PartialResult{std::move(given.factor), std::move(given.term), 1, worker.target});
            auto post = [&](std::optional<Job>& job, bool is_factor) {
                if (!job) return;
                job->share *= worker.share;
                queue_.emplace_back(std::move(*job), Target{&partial, is_factor});
                ++partial.awaited, ++open_jobs_, ++handovers_;
                changed_.notify_one();
            };
            post(given.parts, true);
            post(given.branch, false);
            worker.target = {&partial, false};
            worker.share *= given.share_of_the_rest;
        }
    }

    void deliver(Worker& worker) {
        assert(open_jobs_ > 0);
        --open_jobs_;
        Semiring& values = worker.counter.values();
        Value value = worker.counter.result();
        for (Target target = worker.target; target.partial; target = target.partial->target) {
            PartialResult& partial = *target.partial;
            target.is_factor ? values.multiply(partial.product, value)
                             : values.add(partial.sum, value);
            assert(partial.awaited > 0);
            if (--partial.awaited) return;
            value = std::exchange(partial.product, {});
            values.multiply(value, std::exchange(partial.sum, {}));
        }
        assert(!open_jobs_ && queue_.empty());
        result_ = std::move(value);
    }

    const Instance& instance_;
    const Guide guide_;
    const std::vector<bool> shown_;
    const Valuation& valuation_;
    Cache cache_;
    Guard& guard_;

    std::mutex mutex_;  // for all that follows, but the counter of a running worker
    std::condition_variable changed_;
    std::deque<Worker> workers_;
    std::deque<std::pair<Job, Target>> queue_;
    std::deque<PartialResult> partials_;
    std::optional<Value> result_;
    size_t threads_ = 1, open_jobs_ = 1;
    double left_ = 0;  // of the allowance
    uint64_t handovers_ = 0;
    std::atomic<bool> stop_ = false;
};

}  // namespace fptkc::search
