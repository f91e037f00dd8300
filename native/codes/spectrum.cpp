// How many words have each key, in a time that hardly depends on their length.
//
// The first basis words select a lane, the next ones a row of a block, and the others, in Gray
// order, the block. The places fall into groups by what the words of the rows hold there. A row
// complements some groups and keeps the others, so a block's keys are the Walsh-Hadamard transform
// of the groups' keys: seven additions a row.
#include <array>

#include "codes/words.hpp"
#include "common/vectors.hpp"

namespace fptkc::codes {

namespace {

constexpr size_t lane_bits = 4, lanes = 1 << lane_bits, rows = 128, block_bits = 11;
using Row = LanesOf<uint16_t, 2 * lanes>::type;

struct alignas(32) Place {
    Row terms[2];  // by its value in the block's first word
    size_t group;
};

void transform(Row (&block)[rows]) {
#pragma GCC unroll 7
    for (size_t step = 1; step < rows; step *= 2) {
        for (size_t first = 0; first < rows; first += 2 * step) {
            for (size_t i = first; i < first + step; ++i) {
                const Row sum = block[i] + block[i + step];
                block[i + step] = block[i] - block[i + step];
                block[i] = sum;
            }
        }
    }
}

// All keys are read before a count is raised, since on many virtual machines a load cannot overtake
// a store whose address is not yet known.
void count_row(const Row& row, size_t size, uint64_t* counts) {
    const auto words = std::bit_cast<std::array<uint64_t, lanes / 4>>(row);
#pragma GCC unroll 16
    for (size_t i = 0; i < lanes; ++i) {
        if (i < size) ++counts[words[i / 4] >> i % 4 * 16 & 0xffff];
    }
}

}  // namespace

Words spectrum(const Cosets& cosets, std::span<const int32_t> coefficients,
               const Machine& machine) {
    const WordList& basis = cosets.basis;
    const size_t keys = std::accumulate(coefficients.begin(), coefficients.end(), 1);
    // Raising the counts takes most of the time, so short keys go two to a lane: that of a word,
    // and that of its sum with the next basis word.
    const bool paired = keys <= 256 && basis.size() > block_bits;
    const size_t bits = std::min(basis.size(), block_bits), outer = bits + paired;
    std::vector<Place> places(coefficients.size());
    uint16_t complements[rows] = {};
    for (size_t p = 0; p < places.size(); ++p) {
        auto term = [&](bool one) {
            return coefficients[p] * (one + (paired ? keys * (one ^ basis.bit(bits, p)) : 0));
        };
        size_t column = 0;
        for (size_t i = 0; i < bits; ++i) column |= basis.bit(i, p) << i;
        places[p].group = column / lanes;
        for (size_t lane = 0; lane < lanes; ++lane) {
            const bool one = std::popcount(lane & column) % 2;
            places[p].terms[0][lane] = term(one), places[p].terms[1][lane] = term(!one);
        }
        for (size_t row = 0; row < rows; ++row)
            complements[row] += std::popcount(row & places[p].group) % 2 * (term(0) + term(1));
    }
    auto count = [&](size_t start, uint64_t* __restrict counts) {
        Words word(cosets.starts[start], cosets.starts[start] + basis.limbs);
        for (uint64_t step = 1;; ++step) {
            alignas(32) Row block[rows] = {};
            for (size_t p = 0; p < places.size(); ++p)
                block[places[p].group] += places[p].terms[word[p / 64] >> p % 64 & 1];
            transform(block);
            for (size_t row = 0; row < rows; ++row) block[row] += complements[row];
            for (size_t row = 0; row << lane_bits >> bits == 0; ++row)
                count_row(block[row], std::min(lanes, size_t{1} << bits), counts);
            if (step >> (basis.size() - outer)) return;
            basis.add_to(word.data(), outer + std::countr_zero(step));
        }
    };
    auto piece = [&](size_t start, uint64_t* counts, auto&) {
        on_vector_unit(machine.unit, [&](auto) { count(start, counts); });
    };
    const Words counts =
        count_in_parallel(machine, cosets.starts.size(), paired ? keys * keys : keys, piece);
    if (!paired) return counts;
    Words singly(keys);
    for (size_t i = 0; i < counts.size(); ++i)
        singly[i % keys] += counts[i], singly[i / keys] += counts[i];
    return singly;
}

}  // namespace fptkc::codes
