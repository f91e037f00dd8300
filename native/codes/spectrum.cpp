// How many words of a short code have each weight, in a time that hardly depends on its length.
//
// A word's weight is one byte. The first basis words select the byte of a vector, the next seven
// one of the 128 vectors of a block, and the others, in Gray order, the block.
//
// The places fall into 128 groups by what those seven words hold there. A vector of the block
// complements some groups and keeps the others, so the block's weights are the Walsh-Hadamard
// transform of the groups' weights: seven additions a vector. The bytes are then turned into bit
// planes, and each weight near the mean is counted by carry-save adders, with no store by index.
#include <array>
#include <cstring>

#include "codes/words.hpp"
#include "common/bits.hpp"
#include "common/vectors.hpp"

namespace fptkc::codes {

namespace {

constexpr size_t places = 256, block_bits = 7, block = 1 << block_bits, batches = block / 8;
constexpr size_t bins = 32;  // weights of one parity

template <size_t Count, class Bytes>
void transform(Bytes (&x)[Count]) {
#pragma GCC unroll 4
    for (size_t step = 1; step < Count; step *= 2) {
#pragma GCC unroll 16
        for (size_t i = 0; i < Count; ++i) {
            if (i & step) continue;
            const Bytes sum = x[i] + x[i + step];
            x[i + step] = x[i] - x[i + step];
            x[i] = sum;
        }
    }
}

// Afterwards x[b] holds bit b of all the bytes.
template <class Vector>
void to_planes(Vector (&x)[8]) {
    constexpr uint64_t masks[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f};
#pragma GCC unroll 3
    for (size_t level = 0; level < 3; ++level) {
        const size_t step = size_t{1} << level;
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; ++i) {
            if (i & step) continue;
            const Vector low = x[i], high = x[i + step];
            x[i] = (low & masks[level]) | (high << step & ~masks[level]);
            x[i + step] = (low >> step & masks[level]) | (high & ~masks[level]);
        }
    }
}

// Adds 2^Level vectors a[i] & b[i] to the binary counters `digits`, and gives what overflows.
template <size_t Level, class Vector>
void add_all(Vector& carry, Vector* digits, const Vector* a, const Vector* b) {
    if constexpr (Level == 0) {
        carry = *a & *b;
    } else {
        Vector other;
        add_all<Level - 1>(carry, digits, a, b);
        add_all<Level - 1>(other, digits, a + (1 << (Level - 1)), b + (1 << (Level - 1)));
        add_bits(digits[Level - 1], carry, other);
    }
}

// For each place that varies within a block: where in `Layout::ones` its value in each lane is.
using Patterns = std::array<uint16_t, places>;

// What all cosets share.
struct Layout {
    Layout(const WordList& basis, size_t lanes) : lane_bits(std::countr_zero(lanes)) {
        std::vector<std::pair<size_t, size_t>> by_group;
        for (size_t place = 0; place < 64 * basis.limbs; ++place) {
            size_t column = 0;
            bool varies = false;
            for (size_t i = basis.size(); i-- > 0;) {
                column = (2 * column + basis.bit(i, place)) % (lanes * block);
                varies |= basis.bit(i, place);
            }
            varying[place / 64] |= uint64_t{varies} << place % 64;
            if (column)
                by_group.emplace_back(column, place);
            else
                shared[place / 64] |= uint64_t{1} << place % 64;
        }
        std::ranges::sort(by_group);
        for (const auto& [column, place] : by_group) {
            const size_t group = column / lanes;
            for (size_t i = 0; i < block; ++i) {
                complemented[i] += 0x0101010101010101 * (std::popcount(i & group) & 1);
            }
            patterns[order.size()] = static_cast<uint16_t>(column % lanes * 128);
            order.push_back(place);
            std::fill(ends + group, ends + block, order.size());
        }
        for (size_t i = 0; i < sizeof ones; ++i)
            ones[i] = (std::popcount(i / 128 & i % 64) + i / 64) & 1;
        for (size_t i = lane_bits + block_bits; i < basis.size(); ++i)
            steps.push_back(flips(basis, i));
    }

    // What a word changes in the patterns.
    Patterns flips(const WordList& words, size_t index) const {
        Patterns found{};
        for (size_t rank = 0; rank < order.size(); ++rank)
            found[rank] = 64 * words.bit(index, order[rank]);
        return found;
    }

    size_t lane_bits;
    uint64_t varying[4] = {}, shared[4] = {};  // the places that vary at all; not within a block
    std::vector<size_t> order;                 // the others, by group
    size_t ends[block] = {};
    uint64_t complemented[block] = {};   // by vector, in each byte: how many places it flips
    Patterns patterns{};                 // in the block of the zero word
    std::vector<Patterns> steps;         // from block to block
    alignas(64) uint8_t ones[64 * 128];  // each linear function of the lane, and its complement
};

template <class U>
class Counter {
    using Vector = typename U::Vector;
    using Bytes = typename LanesOf<uint8_t, U::bytes>::type;

public:
    Counter(const Layout& layout, uint64_t* counts) : layout_(layout), counts_(counts) {}

    void count(const Cosets& cosets, size_t index) {
        const WordList& basis = cosets.basis;
        const uint64_t* start = cosets.starts[index];
        patterns_ = layout_.patterns;
        flip(layout_.flips(cosets.starts, index));
        uint64_t word[4] = {};
        int weight = 0, mean = 0;
        for (size_t limb = 0; limb < basis.limbs; ++limb) {
            weight += std::popcount(word[limb] = start[limb]);
            mean += std::popcount(layout_.varying[limb]);
            mean += 2 * std::popcount(start[limb] & ~layout_.varying[limb]);
        }
        lowest_ = static_cast<uint8_t>((mean / 2 - bins) / 2 * 2 + weight % 2);
        const size_t first = layout_.lane_bits + block_bits;
        for (uint64_t step = 1;; ++step) {
            weigh_groups(word);
            decode();
            add_to_bins();
            if (step >> (basis.size() - first)) break;
            basis.add_to(word, first + std::countr_zero(step));
            flip(layout_.steps[std::countr_zero(step)]);
        }
        for (size_t bin = 0; bin < bins; ++bin) {
            Vector total = overflows_[bin];
            for (size_t digit = 4; digit-- > 0;) {
                count_ones(digits_[bin][digit]);
                total += total + digits_[bin][digit];
            }
            for (size_t lane = 0; lane < U::words; ++lane)
                counts_[weight_of(2 * bin)] += total[lane];
        }
    }

private:
    uint8_t weight_of(size_t above_lowest) const { return (lowest_ + above_lowest) % places; }

    void flip(const Patterns& __restrict flips) {
        for (size_t rank = 0; rank < places; ++rank) patterns_[rank] ^= flips[rank];
    }

    // As differences of running sums, which need no branch for a group. Also does the first four
    // levels of the transform.
    void weigh_groups(const uint64_t (&word)[4]) {
        uint8_t rest = -lowest_;
        for (size_t limb = 0; limb < 4; ++limb)
            rest += std::popcount(word[limb] & layout_.shared[limb]);
        Bytes sum = {}, before = {};
        const size_t ranks = layout_.order.size();
#pragma GCC unroll 8
        for (size_t rank = 0; rank < ranks; ++rank) {
            Bytes term;
            std::memcpy(&term, layout_.ones + patterns_[rank], sizeof term);
            running_[rank + 1] = sum += term;
        }
        for (size_t group = 0; group < block; group += batches) {
            Bytes x[batches];
#pragma GCC unroll 16
            for (size_t i = 0; i < batches; ++i) {
                const Bytes after = running_[layout_.ends[group + i]];
                x[i] = after - before;
                before = after;
            }
            if (!group) x[0] += rest;
            transform(x);
#pragma GCC unroll 16
            for (size_t i = 0; i < batches; ++i) groups_[group + i] = x[i];
        }
    }

    // Ends the transform, and marks the words by the low two and the high three bits of their bin.
    void decode() {
        for (size_t batch = 0; batch < batches; ++batch) {
            Bytes x[8];
            Vector bits[8];
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; ++i) x[i] = groups_[batches * i + batch];
            transform(x);
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; ++i) {
                bits[i] =
                    (Vector)(x[i] + (Bytes)(Vector{} + layout_.complemented[batches * i + batch]));
            }
            to_planes(bits);
            const Vector far = bits[6] | bits[7];
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; ++i) {
                high_[i][batch] = (i & 1 ? bits[3] : ~bits[3]) & (i & 2 ? bits[4] : ~bits[4]) &
                                  (i & 4 ? bits[5] : ~bits[5]);
            }
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; ++i) {
                low_[i][batch] = (i & 1 ? bits[1] : ~bits[1]) & (i & 2 ? bits[2] : ~bits[2]) & ~far;
            }
            if (any(far)) [[unlikely]] {
#pragma GCC unroll 8
                for (size_t i = 1; i < 8; ++i) planes_[i] = bits[i];
                count_singly();
            }
        }
    }

    void count_singly() {
        for (size_t lane = 0; lane < U::words; ++lane) {
            each_bit(planes_[6][lane] | planes_[7][lane], [&](size_t bit) {
                size_t above = 0;
                for (size_t i = 1; i < 8; ++i) above |= (planes_[i][lane] >> bit & 1) << i;
                ++counts_[weight_of(above)];
            });
        }
    }

    void add_to_bins() {
        for (size_t low = 0; low < 4; ++low) {
            Vector marks[batches];  // These stay in registers.
#pragma GCC unroll 16
            for (size_t i = 0; i < batches; ++i) marks[i] = low_[low][i];
            for (size_t bin = low; bin < bins; bin += 4) {
                Vector carry;
                add_all<4>(carry, digits_[bin], marks, high_[bin / 4]);
                count_ones(carry);
                overflows_[bin] += carry;
            }
        }
    }

    const Layout& layout_;
    uint64_t* counts_;
    uint8_t lowest_ = 0;  // the weight of bin 0, modulo 256 as all weights here
    alignas(64) Patterns patterns_;
    Bytes running_[places] = {}, groups_[block];
    Vector low_[4][batches], high_[8][batches], planes_[8];
    Vector digits_[bins][4] = {}, overflows_[bins] = {};
};

}  // namespace

Words spectrum(const Cosets& cosets, const Machine& machine) {
    const auto& [basis, starts] = cosets;
    bool fits = basis.limbs <= 4 && basis.size() >= 13 && basis.size() < 40;
    for (size_t i = 0; fits && i < basis.size(); ++i) {
        size_t weight = 0;
        for (size_t limb = 0; limb < basis.limbs; ++limb) weight += std::popcount(basis[i][limb]);
        fits = weight % 2 == 0 && (basis.limbs < 4 || !basis.bit(i, places - 1));
    }
    if (!fits) throw std::invalid_argument("this basis does not suit the transform");
    const Layout layout(basis, on_vector_unit(machine.unit, [](auto unit) { return unit.bytes; }));
    return count_in_parallel(machine, starts.size(), places,
                             [&](size_t i, uint64_t* counts, auto&) {
                                 on_vector_unit(machine.unit, [&](auto unit) {
                                     Counter<decltype(unit)>(layout, counts).count(cosets, i);
                                 });
                             });
}

}  // namespace fptkc::codes
