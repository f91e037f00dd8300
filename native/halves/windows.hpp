// The sums of a half, a range of keys at a time, from two lists that are far shorter than the half.
// After Schroeppel and Shamir, "A T = O(2^(n/2)), S = O(2^(n/4)) algorithm for certain NP-complete
// problems", with ranges that fit the cache in the place of their heaps.
#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "common/guard.hpp"

namespace fptkc::halves {

// A half's keys are the sums of one `outer` and one `inner` key. The inner ones ascend.
template <class Key>
struct Half {
    std::vector<Key> outer, inner;
};

// For each outer key, the inner keys with which it falls into the current range.
template <class Key>
class Windows {
public:
    // The first range starts at `low`. The `offset` is added to every sum.
    Windows(const Half<Key>& half, Key low, Key offset = 0)
        : from(half.outer.size()), to(from), half_(half), offset_(offset) {
        reach(low);
        advance();
    }

    // Ends the range before `high`, and says how many sums it has.
    uint64_t reach(Key high) {
        const Key* keys = half_.inner.data();
        const size_t size = half_.inner.size();
        uint64_t count = 0, open = 1;
        for (size_t i = 0; i < from.size(); ++i) {
            const Key bound = high - offset_ - half_.outer[i];
            size_t at = from[i];
            if (at < size && keys[at] < bound) {
                size_t step = length_;
                for (; at + step < size && keys[at + step] < bound; step *= 2) at += step;
                for (step = std::min(step, size - at); step > 1; step -= step / 2) {
                    at += keys[at + step / 2] < bound ? step / 2 : 0;
                }
                ++at, ++open;
            }
            to[i] = at;
            count += at - from[i];
        }
        length_ = std::min<size_t>(count / open * 5 / 4 + 4, 256);
        return count;
    }

    // Starts the next range where this one ends.
    void advance() { from = to; }

    // Calls `visit(key, outer index, inner index)` for each sum in the range.
    template <class Visit>
    void each(Visit&& visit) const {
        const Key* keys = half_.inner.data();
        for (size_t i = 0; i < from.size(); ++i) {
            const Key outer = offset_ + half_.outer[i];
            for (size_t j = from[i], end = to[i]; j < end; ++j) visit(outer + keys[j], i, j);
        }
    }

    std::vector<uint32_t> from, to;

private:
    const Half<Key>& half_;
    Key offset_;
    size_t length_ = 64;  // a little more than most windows have
};

// Calls `visit(low, high, left count, right count)` for ranges that cover the keys from `low` up
// to `end`. In each, both halves have at most `capacity` sums, unless it is one key wide.
template <class Key, class Visit>
void sweep(Windows<Key>& left, Windows<Key>& right, Key low, Key end, uint64_t capacity,
           Guard& guard, const std::atomic<bool>& stop, Visit&& visit) {
    for (Key width = end - low; low < end && !stop; guard.poll()) {
        width = std::min(width, end - low);
        const uint64_t lefts = left.reach(low + width), rights = right.reach(low + width);
        const uint64_t most = std::max(lefts, rights);
        if (most > capacity && width > 1) {
            width = std::max<Key>(width / static_cast<Key>(most / capacity + 1), 1);
            continue;
        }
        visit(low, low + width, lefts, rights);
        left.advance();
        right.advance();
        low += width;
        if (most < capacity / 3 && width < end - low) width *= 2;
    }
}

}  // namespace fptkc::halves
