// The moves from a state, which the way forward and the way back both follow.
#pragma once

#include "layers/sweep.hpp"

namespace fptkc::layers {

constexpr size_t slots_per_task = 1 << 11;
// Units of work: reading a state, and for each word of a successor, making and inserting it.
constexpr size_t work_per_row = 25, work_per_word = 14, work_per_pair = 4;

inline uint64_t hash_of(const uint64_t* state, size_t words, uint64_t seed) {
    for (size_t i = 0; i < words; ++i) {
        const Wide product = Wide{seed ^ state[i]} * 0x9E3779B97F4A7C15;
        seed = static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
    }
    seed *= 0xD6E8FEB86659FD93;
    return seed ^ seed >> 32;
}

inline bool is_zero(const uint64_t* count, size_t limbs) {
    uint64_t bits = 0;
    for (size_t i = 0; i < limbs; ++i) bits |= count[i];
    return !bits;
}

// Makes each swap that raises the state, until none does. Returns the pairs that it looked at.
template <size_t Width>
size_t sort_blocks(const Step& step, uint64_t* state, std::vector<uint32_t>* made) {
    const uint64_t* pairs = step.pairs.data();
    auto word = [&](uint64_t place) -> uint64_t& { return state[Width == 1 ? 0 : place / 64]; };
    auto field = [&](uint64_t place, uint64_t mask) { return word(place) >> place % 64 & mask; };
    size_t looked = 0;
    for (size_t swap = 0, quiet = 0, swaps = step.ends.size(); quiet < swaps; ++quiet) {
        const uint64_t *pair = pairs + (swap ? step.ends[swap - 1] : 0),
                       *end = pairs + step.ends[swap];
        for (; pair < end && field(pair[0], pair[2]) == field(pair[1], pair[2]); pair += 3) {
            ++looked;
        }
        looked += 2;
        if (pair < end && field(pair[0], pair[2]) < field(pair[1], pair[2])) {
            if (made) made->push_back(swap);
            for (quiet = 0; pair < end; pair += 3, ++looked) {
                const uint64_t change = field(pair[0], pair[2]) ^ field(pair[1], pair[2]);
                word(pair[0]) ^= change << pair[0] % 64;
                word(pair[1]) ^= change << pair[1] % 64;
            }
        }
        swap = (swap ? swap : swaps) - 1;
    }
    return looked;
}

// Calls `visit(row, option, next)` for each move from these slots, and returns the work. The next
// state has room after it for a count. The `swaps` that sorted it are noted if they are wanted.
template <size_t Width, class Visit>
size_t Sweep::each_move(const Step& given, WordSpan slots, std::vector<uint32_t>* swaps,
                        Visit&& visit) const {
    const Step step = given;
    const size_t words = Width ? Width : words_, limbs = Width ? 1 : limbs_;
    const size_t options = step.needs.size() / words;
    uint64_t fixed[2 * Width + 1];
    Words any(Width ? 0 : 2 * words + next_limbs_);
    uint64_t *base = Width ? fixed : any.data(), *next = base + words;
    std::vector<uint32_t> fitting(options + 1), filled(slots_per_task + 1);
    size_t parents = 0, tried = 0, looked = 0;
    for (size_t at = 0; at < slots.size(); at += words + limbs) {
        filled[parents] = at / (words + limbs);
        parents += !is_zero(&slots[at + words], limbs);
    }
    for (size_t parent = 0; parent < parents; ++parent) {
        const uint64_t* row = &slots[filled[parent] * (words + limbs)];
        uint64_t shut = 0;
        for (size_t w = 0; w < words; ++w) {
            base[w] = row[w] | step.opens[w] | step.guards[w];
            shut |= step.gate[w] & ~base[w];
        }
        const size_t open = shut ? step.ungated : options;
        size_t found = 0;
        for (size_t option = 0; option < open; ++option) {
            uint64_t wrong = 0;
            for (size_t w = 0; w < words; ++w) {
                const size_t at = option * words + w;
                const uint64_t left = (base[w] - step.takes[at]) ^ step.guards[w];
                wrong |= (step.needs[at] & ~base[w]) |
                         ((left | (left - step.floors[w])) & step.guards[w]) |
                         ((left + step.offsets[w]) & step.overflows[w]);
            }
            fitting[found] = option;
            found += !wrong;
        }
        tried += open;
        for (size_t i = 0; i < found; ++i) {
            const size_t option = fitting[i];
            for (size_t w = 0; w < words; ++w) {
                next[w] = (base[w] - step.takes[option * words + w]) & step.keeps[w];
            }
            for (size_t at = 0; at < step.clamps.size(); at += 3) {
                uint64_t& word = next[Width == 1 ? 0 : step.clamps[at]];
                const uint64_t mask = step.clamps[at + 1];
                word = (word & ~mask) | std::min(word & mask, step.clamps[at + 2]);
            }
            if (swaps) swaps->clear();
            if (!step.ends.empty()) looked += sort_blocks<Width>(step, next, swaps);
            visit(row, option, next);
        }
        if (parent % 64 == 63) guard_.poll();
    }
    return parents * work_per_row + 2 * tried * words + looked * work_per_pair;
}

}  // namespace fptkc::layers
