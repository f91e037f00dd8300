// What becomes of the models that a kernel visits. A model is a row of bits and has a key, such as
// its cost. Models are counted by key, and on request tallied by column or picked by rank.
#pragma once

#include <deque>

#include "common/bits.hpp"
#include "common/interned.hpp"
#include "numbers/limbs.hpp"

namespace fptkc {

// The coefficient times the number of places under the mask where a limb differs from `flips`.
struct MaskedSum {
    uint64_t limb, mask, flips, coefficient;
};

// See `Request` in fptkc/engines/visiting.py.
struct Request {
    size_t limbs = 0;
    std::vector<std::vector<MaskedSum>> sums;
    bool tallies = false;
    std::vector<std::pair<Words, Words>> picks;
    std::vector<MaskedSum> loss;
    uint64_t tolerance = 0;

    bool reads_rows() const { return tallies || !picks.empty(); }
};

// For one thread. Ranks count the models of a key in the order in which they come.
class alignas(64) Accumulator {
public:
    Accumulator(const Request& request, Guard& guard)
        : request(request),
          stride_(1 + request.tallies * 64 * request.limbs),
          memory_(guard),
          keys_(guard),
          key_(std::max<size_t>(request.sums.size(), 1)),
          picked_(request.picks.size()) {
        for (const auto& [key, ranks] : request.picks) number_of(key);
    }

    // For models of which nothing else is asked.
    void count(WordSpan key, uint64_t models) { entry(number_of(key))[0] += models; }

    // A model whose key is the request's sums.
    void add(const uint64_t* row) {
        auto sum_of = [&](const std::vector<MaskedSum>& terms) {
            uint64_t sum = 0;
            for (const auto [limb, mask, flips, coefficient] : terms)
                sum += coefficient * std::popcount((row[limb] ^ flips) & mask);
            return sum;
        };
        const uint64_t loss = sum_of(request.loss);
        if (loss > (least_loss_ = std::min(least_loss_, loss)) + request.tolerance) return;
        for (size_t i = 0; i < request.sums.size(); ++i) key_[i] = sum_of(request.sums[i]);
        add(key_, row);
    }

    void add(WordSpan key, const uint64_t* row) {
        const size_t number = number_of(key);
        uint64_t* const own = entry(number);
        if (next_pick(number) == own[0]++) keep(number, row);
        for (size_t limb = 0; request.tallies && limb < request.limbs; ++limb)
            each_bit(row[limb], [&](size_t bit) { ++own[1 + 64 * limb + bit]; });
    }

    // The models in the set bits of `lanes`. `column(c, i)` gives their values in word i.
    template <class Column>
    void add_sliced(WordSpan key, WordSpan lanes, size_t columns, Column&& column) {
        const size_t number = number_of(key);
        uint64_t* const own = entry(number);
        for (size_t i = 0; i < lanes.size(); ++i) {
            const uint64_t first = std::exchange(own[0], own[0] + std::popcount(lanes[i]));
            while (next_pick(number) < own[0]) {
                uint64_t left = lanes[i];
                for (uint64_t rank = first; rank < next_pick(number); ++rank) left &= left - 1;
                Words row(request.limbs);
                for (size_t c = 0; c < columns; ++c)
                    row[c / 64] |= (column(c, i) >> std::countr_zero(left) & 1) << c % 64;
                keep(number, row.data());
            }
        }
        for (size_t c = 0; request.tallies && c < columns; ++c) {
            uint64_t ones = 0;
            for (size_t i = 0; i < lanes.size(); ++i)
                ones += std::popcount(lanes[i] & column(c, i));
            own[1 + c] += ones;
        }
    }

    // Calls `visit(key, words)`: with the picked rows, or else with the count and the tallies.
    template <class Visit>
    void each(Visit&& visit) {
        for (size_t i = 0; i < picked_.size(); ++i) visit(keys_[i], WordSpan(picked_[i].rows));
        for (size_t i = 0; picked_.empty() && i < keys_.size(); ++i) {
            if (entry(i)[0]) visit(keys_[i], WordSpan(entry(i), stride_));
        }
    }

    const Request& request;

private:
    struct Picked {
        Words rows;
        size_t count = 0;
    };
    static constexpr size_t most_indexed = 1 << 12, bytes_in_python = 200;

    uint64_t* entry(size_t number) { return &entries_[number * stride_]; }

    size_t number_of(WordSpan key) {
        const bool is_indexed = key.size() == 1 && key[0] < index_.size() && index_[key[0]];
        return is_indexed ? index_[key[0]] - 1 : look_up(key);
    }

    [[gnu::noinline]] size_t look_up(WordSpan key) {
        const size_t number = keys_.add(key);
        if (number * stride_ < entries_.size()) return number;
        memory_.add(bytes_in_python + 8 * (stride_ + key.size()));
        memory_.make_room(entries_, stride_);
        entries_.resize(entries_.size() + stride_);
        if (key.size() == 1 && key[0] < most_indexed) {
            index_.resize(std::max<size_t>(index_.size(), key[0] + 1));
            index_[key[0]] = number + 1;
        }
        return number;
    }

    uint64_t next_pick(size_t number) const {
        if (number >= picked_.size()) return UINT64_MAX;
        const Words& ranks = request.picks[number].second;
        return picked_[number].count < ranks.size() ? ranks[picked_[number].count] : UINT64_MAX;
    }

    [[gnu::noinline]] void keep(size_t number, const uint64_t* row) {
        Picked& picked = picked_[number];
        picked.rows.insert(picked.rows.end(), row, row + request.limbs);
        ++picked.count;
    }

    const size_t stride_;  // of an entry: its count and its tallies
    MemoryClaim memory_;
    Interned<uint64_t> keys_;
    std::vector<uint32_t> index_;  // by small key: its number plus one, or 0
    Words entries_, key_;
    uint64_t least_loss_ = UINT64_MAX;
    std::vector<Picked> picked_;
};

// One for each thread.
using Accumulators = std::deque<Accumulator>;

}  // namespace fptkc
