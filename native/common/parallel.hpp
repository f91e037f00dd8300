// Independent tasks on several threads, while the caller keeps polling its guard.
#pragma once

#include <atomic>
#include <future>
#include <vector>

#include "common/guard.hpp"

namespace fptkc {

// Calls `task(index, worker)` for each index below `count`; `worker` is below `jobs`. The first
// exception sets `stop`, which long tasks should watch, and is rethrown once all have returned.
template <class Task>
void parallel_for(int jobs, size_t count, Guard& guard, std::atomic<bool>& stop, Task&& task) {
    std::atomic<size_t> next = 0;
    std::exception_ptr failure;
    auto catching = [&](auto&& action) {
        try {
            action();
        } catch (...) {
            if (!stop.exchange(true)) failure = std::current_exception();
        }
    };
    auto work = [&](int worker) {
        catching([&] {
            for (size_t index; !stop && (index = next++) < count; guard.poll()) task(index, worker);
        });
    };
    std::vector<std::future<void>> workers;
    for (int worker = 1; worker < jobs && static_cast<size_t>(worker) < count; ++worker) {
        try {
            workers.push_back(std::async(std::launch::async, work, worker));
        } catch (const std::system_error&) {
            break;  // No more threads are to be had; those we have will do.
        }
    }
    work(0);
    for (auto& worker : workers) {
        while (worker.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) {
            if (!stop) catching([&] { guard.poll(); });
        }
    }
    stop = false;
    if (failure) std::rethrow_exception(failure);
}

}  // namespace fptkc
