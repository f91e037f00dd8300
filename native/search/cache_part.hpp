// A part of the cache: counts under their whole keys. When memory runs short, it forgets.
#pragma once

#include <mutex>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::search {

class alignas(64) CachePart {
public:
    // The bytes and the evictions of all the parts of a cache.
    struct Capacity {
        const int64_t most;
        std::atomic<int64_t> taken = 0, evictions = 0;
    };

    CachePart(Capacity& capacity, Guard& guard) : capacity_(capacity), guard_(guard) {}

    static uint64_t hash(WordSpan key);
    // Its lowest bits choose no slot and tag none.
    static uint64_t unused_bits(uint64_t hash) { return hash >> (64 - tag_shift); }

    // The value, which lasts until the next `store`; or an empty span.
    WordSpan find(WordSpan key, uint64_t hash);

    // For a key that is not there, and a value that is not empty.
    void store(WordSpan key, uint64_t hash, WordSpan value);

    // Of the older half, only the entries that were hit since the last time stay, and count as new.
    void evict();

    std::mutex mutex;

private:
    // An entry is this word, the key and the value.
    struct Header {
        uint64_t key_words : 32, value_words : 31, was_hit : 1;
    };
    // A slot is 0, or holds bits of the hash, a page's number plus one, and a place in that page.
    static constexpr int place_bits = 16, page_bits = 22, tag_shift = place_bits + page_bits;

    bool may_take(int64_t bytes) const;
    void account(int64_t bytes);
    bool make_room(size_t words);
    void index(uint64_t hash, size_t page, size_t place);
    void reindex(size_t slots);

    Capacity& capacity_;
    Guard& guard_;
    int64_t bytes_ = 0;
    size_t entries_ = 0;
    std::vector<Words> pages_;  // the oldest first
    Words slots_;
};

}  // namespace fptkc::search
