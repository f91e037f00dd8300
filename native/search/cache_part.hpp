// A part of the cache: counts under their whole keys. When memory runs short, it forgets.
#pragma once

#include <bit>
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

    static uint64_t hash(WordSpan key) {
        uint64_t hash = key.size();
        for (const uint64_t word : key) {
            const auto product = Wide{hash ^ word} * 0x9e3779b97f4a7c15;
            hash = static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
        }
        return hash * 0xd6e8feb86659fd93;
    }

    // Its lowest bits choose no slot and tag none.
    static uint64_t unused_bits(uint64_t hash) { return hash >> (64 - tag_shift); }

    // The value, which lasts until the next `store`; or an empty span.
    // The hash's high bits choose the slot, and its low bits tell most other keys apart.
    WordSpan find(WordSpan key, uint64_t hash) {
        if (slots_.empty()) return {};
        const size_t mask = slots_.size() - 1;
        for (size_t i = hash >> std::countl_zero(mask); slots_[i]; i = (i + 1) & mask) {
            const uint64_t slot = slots_[i];
            if ((slot ^ hash << tag_shift) >> tag_shift) continue;
            auto& page = pages_[(slot >> place_bits) % (1 << page_bits) - 1];
            uint64_t* const entry = page.data() + slot % (1 << place_bits);
            auto header = std::bit_cast<Header>(*entry);
            if (!std::ranges::equal(key, WordSpan(entry + 1, header.key_words))) continue;
            header.was_hit = true;
            *entry = std::bit_cast<uint64_t>(header);
            return {entry + 1 + key.size(), header.value_words};
        }
        return {};
    }

    // For a key that is not there, and a value that is not empty.
    void store(WordSpan key, uint64_t hash, WordSpan value) {
        assert(!value.empty() && hash == CachePart::hash(key));
        const size_t words = 1 + key.size() + value.size();
        if (!make_room(words)) {
            evict();
            if (!make_room(words)) return;
        }
        auto& page = pages_.back();
        index(hash, pages_.size() - 1, page.size());
        page.push_back(std::bit_cast<uint64_t>(Header{key.size(), value.size(), false}));
        page.insert(page.end(), key.begin(), key.end());
        page.insert(page.end(), value.begin(), value.end());
    }

    // Of the older half, only the entries that were hit since the last time stay, and count as new.
    void evict() {
        ++capacity_.evictions;
        const size_t old = (pages_.size() + 1) / 2;
        for (size_t p = 0; p < old; ++p) {
            guard_.poll();
            const Words page = std::move(pages_[p]);
            Words kept;
            for (auto entry = page.begin(); entry != page.end();) {
                auto header = std::bit_cast<Header>(*entry);
                const auto end = entry + 1 + header.key_words + header.value_words;
                if (header.was_hit) {
                    header.was_hit = false;
                    kept.push_back(std::bit_cast<uint64_t>(header));
                    kept.insert(kept.end(), entry + 1, end);
                }
                entry = end;
            }
            kept.shrink_to_fit();
            account(8 * (static_cast<int64_t>(kept.capacity()) -
                         static_cast<int64_t>(page.capacity())));
            if (!kept.empty()) pages_.push_back(std::move(kept));
        }
        pages_.erase(pages_.begin(), pages_.begin() + old);
        reindex(pages_.empty() ? 0 : slots_.size());
    }

    std::mutex mutex;

private:
    // An entry is this word, the key and the value.
    struct Header {
        uint64_t key_words : 32, value_words : 31, was_hit : 1;
    };
    // A slot is 0, or holds bits of the hash, a page's number plus one, and a place in that page.
    static constexpr int place_bits = 16, page_bits = 22, tag_shift = place_bits + page_bits;

    bool may_take(int64_t bytes) const {
        const int64_t taken = capacity_.taken + bytes;
        return taken <= capacity_.most && guard_.bytes_left() - bytes >= taken / 2;
    }

    void account(int64_t bytes) {
        bytes > 0 ? guard_.claim(bytes) : guard_.release(-bytes);
        bytes_ += bytes;
        assert(bytes_ >= 0);
        capacity_.taken += bytes;
    }

    bool make_room(size_t words) {
        if (3 * entries_ >= 2 * slots_.size()) {
            const size_t slots = std::max<size_t>(16, 2 * slots_.size());
            if (!may_take(8 * (slots - slots_.size()))) return false;
            reindex(slots);
        }
        if (!pages_.empty() && pages_.back().size() + words <= pages_.back().capacity())
            return true;
        // Pages grow with the cache, so that small searches stay small. A huge entry has its own.
        const size_t size = std::max(words, std::clamp<size_t>(bytes_ / 64, 16, 1 << place_bits));
        if (pages_.size() + 1 >= 1 << page_bits || !may_take(8 * size)) return false;
        account(8 * size);
        pages_.emplace_back().reserve(size);
        return true;
    }

    void index(uint64_t hash, size_t page, size_t place) {
        const size_t mask = slots_.size() - 1;
        assert(entries_ < mask && place < 1 << place_bits);
        size_t i = hash >> std::countl_zero(mask);
        while (slots_[i]) i = (i + 1) & mask;
        slots_[i] = hash << tag_shift | (page + 1) << place_bits | place;
        ++entries_;
    }

    void reindex(size_t slots) {
        account(8 * (static_cast<int64_t>(slots) - static_cast<int64_t>(slots_.size())));
        slots_ = Words();
        slots_.resize(slots);
        entries_ = 0;
        for (size_t p = 0; p < pages_.size(); ++p) {
            guard_.poll();
            for (size_t place = 0; place < pages_[p].size();) {
                const auto header = std::bit_cast<Header>(pages_[p][place]);
                index(hash(WordSpan(pages_[p]).subspan(place + 1, header.key_words)), p, place);
                place += size_t{1} + header.key_words + header.value_words;
            }
        }
    }

    Capacity& capacity_;
    Guard& guard_;
    int64_t bytes_ = 0;
    size_t entries_ = 0;
    std::vector<Words> pages_;  // the oldest first
    Words slots_;
};

}  // namespace fptkc::search
