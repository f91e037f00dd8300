// Work is counted, in rough nanoseconds, and not timed, so that results repeat.
#pragma once

#include "common/guard.hpp"

namespace fptkc::simplify {

class Effort {
public:
    // A technique may now do that much work. The guard must outlive it.
    void allow(Guard& guard, int64_t work) {
        guard_ = &guard;
        limit_ = spent_ + work;
    }

    void spend(size_t work) {
        spent_ += int64_t(work);
        guard_->tick(work);
    }

    void claim(size_t bytes) { guard_->claim(int64_t(bytes)); }
    Guard& guard() { return *guard_; }
    bool exhausted() const { return spent_ >= limit_; }
    int64_t spent() const { return spent_; }

private:
    Guard* guard_ = nullptr;
    int64_t spent_ = 0, limit_ = 0;
};

}  // namespace fptkc::simplify
