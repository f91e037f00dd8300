#include "common/guard.hpp"

#include <sys/mman.h>
#include <unistd.h>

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
    // glibc keeps up to this much for each further thread, out of the reach of malloc_trim.
    constexpr int64_t kept_for_a_thread = 64 << 20;
    scarce_ = (threads - 1) * kept_for_a_thread > bytes_ / 4;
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
