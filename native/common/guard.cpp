#include "common/guard.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

namespace fptkc {

Guard::~Guard() {
#ifdef __GLIBC__
    constexpr int64_t negligible = 256 << 10;
    if (peak_ > std::clamp(bytes_ / 8, negligible, most_kept_)) malloc_trim(0);
#endif
}

void Guard::expect_many_blocks(int threads) {
    // glibc keeps up to this much of what each thread has freed.
    constexpr int64_t kept_for_a_thread = 64 << 20;
    scarce_ = threads * kept_for_a_thread > bytes_ / 4;
    most_kept_ = 16 << 20;
}

void Guard::discard(void* block, size_t bytes) const {
    if (!scarce_ || peak_ < bytes_ / 8) return;
    static const uintptr_t page = sysconf(_SC_PAGESIZE);
    const auto address = reinterpret_cast<uintptr_t>(block);
    const uintptr_t begin = (address + page - 1) / page * page,
                    end = (address + bytes) / page * page;
    if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_DONTNEED);
}

void* Guard::resize(void* block, size_t bytes, size_t new_bytes) const {
    // glibc copies a block up to this size, and remaps a larger one.
    constexpr size_t largest_copied = 32 << 20, at_a_time = 256 << 10;
    if (!scarce_ || new_bytes <= bytes || bytes < at_a_time || bytes > largest_copied)
        return std::realloc(block, new_bytes);
    auto* const moved = static_cast<char*>(std::malloc(new_bytes));
    if (!moved) return nullptr;
    for (size_t done = 0; done < bytes; done += at_a_time) {
        char* const some = static_cast<char*>(block) + done;
        const size_t size = std::min(at_a_time, bytes - done);
        std::memcpy(moved + done, some, size);
        discard(some, size);
    }
    std::free(block);
    return moved;
}

void Guard::poll() {
    if (std::this_thread::get_id() != caller_ || std::chrono::steady_clock::now() < due_) return;
    check_();
    due_ = std::chrono::steady_clock::now() + interval;
}

void Guard::claim(int64_t bytes) {
    const int64_t claimed = claimed_ += bytes;
    if (claimed > bytes_) {
        claimed_ -= bytes;
        throw MemoryExceeded();
    }
    int64_t peak = peak_;
    while (claimed > peak && !peak_.compare_exchange_weak(peak, claimed)) {
    }
}

}  // namespace fptkc
