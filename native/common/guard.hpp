// How a kernel keeps to its limits and stays interruptible.
#pragma once

#include <algorithm>
#include <atomic>
#include <cassert>
#include <chrono>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <thread>
#include <vector>

namespace fptkc {

// Reaches Python as a LimitError.
struct LimitExceeded : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// Reaches Python as a MemoryLimitError.
struct MemoryExceeded : LimitExceeded {
    MemoryExceeded() : LimitExceeded("the work needs more memory than the limit allows") {}
};

class Guard {
public:
    // `check` throws to stop the kernel: on Ctrl-C, or at the time or memory limit.
    Guard(std::function<void()> check, int64_t bytes) : check_(std::move(check)), bytes_(bytes) {}
    // The allocator may keep what the kernel has freed, and a budget would count that as in use.
    // So if the kernel took a good part of its room, the freed memory goes back to the system.
    ~Guard();

    // Counts rough nanoseconds of work, and polls once in a while. For the calling thread only.
    void tick(uint64_t work = 1) {
        work_ += work;
        if (work_ >= 1 << 15) {
            work_ = 0;
            poll();
        }
    }

    // Runs the check if it is due. On any thread but the caller's it does nothing.
    void poll();

    // Accounts for memory before it is taken; throws MemoryExceeded if it does not fit.
    void claim(int64_t bytes);
    void release(int64_t bytes) { claimed_ -= bytes; }
    // For a kernel that is resumed: this thread is now the caller, and `bytes` more may be taken.
    void renew(int64_t bytes) {
        caller_ = std::this_thread::get_id();
        bytes_ = claimed_ + bytes;
    }
    // For a kernel whose `threads` free many blocks, which the allocator is the slowest to return.
    void expect_many_blocks(int threads);
    // Gives back the pages of a block that is about to be freed, if the room is that scarce.
    void discard(void* block, size_t bytes) const;
    // Like realloc. If the room is that scarce, a block that moves leaves no pages behind.
    void* resize(void* block, size_t bytes, size_t new_bytes) const;
    int64_t bytes_left() const { return bytes_ - claimed_; }
    int64_t peak_bytes() const { return peak_; }

private:
    std::function<void()> check_;
    int64_t bytes_, most_kept_ = INT64_MAX;
    bool scarce_ = false;
    std::atomic<int64_t> claimed_ = 0, peak_ = 0;
    uint64_t work_ = 0;
    std::thread::id caller_ = std::this_thread::get_id();
    std::chrono::steady_clock::time_point due_ = std::chrono::steady_clock::now() + interval;
    static constexpr std::chrono::milliseconds interval{20};
};

// Memory taken from a guard, and given back when the claim goes out of scope.
class MemoryClaim {
public:
    explicit MemoryClaim(Guard& guard, int64_t bytes = 0) : guard_(guard) { add(bytes); }
    MemoryClaim(const MemoryClaim&) = delete;
    ~MemoryClaim() { guard_.release(bytes_); }

    void add(int64_t bytes) {
        guard_.claim(bytes);
        bytes_ += bytes;
    }

    // Makes sure that `more` items can be appended without an allocation that nobody claimed.
    template <class T>
    void make_room(std::vector<T>& items, size_t more) {
        if (items.size() + more <= items.capacity()) return;
        const size_t capacity = std::max(items.size() + more, items.capacity() * 3 / 2 + 16);
        add((capacity - items.capacity()) * sizeof(T));
        items.reserve(capacity);
    }

private:
    Guard& guard_;
    int64_t bytes_ = 0;
};

}  // namespace fptkc
