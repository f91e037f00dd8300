// The words of codes, and the kernels that count them, each in a file of its own.
#pragma once

#include "common/accumulator.hpp"
#include "common/parallel.hpp"

namespace fptkc::codes {

// Words of `limbs` limbs each, one after the other.
struct WordList {
    size_t limbs;
    Words data;

    size_t size() const { return data.size() / limbs; }
    const uint64_t* operator[](size_t index) const { return data.data() + index * limbs; }
    bool bit(size_t index, size_t place) const {
        return (*this)[index][place / 64] >> place % 64 & 1;
    }
    void add_to(uint64_t* word, size_t index) const {
        for (size_t limb = 0; limb < limbs; ++limb) word[limb] ^= (*this)[index][limb];
    }
};

// The words that are a start plus any sum of the basis.
struct Cosets {
    WordList basis, starts;
};

// Where a kernel runs: on which vector unit, and on how many threads.
struct Machine {
    size_t unit;
    int jobs;
    Guard& guard;
};

// Adds up the `length` counts that `task(index, counts, stop)` raises for each index below `tasks`.
template <class Task>
Words count_in_parallel(const Machine& machine, size_t tasks, size_t length, Task&& task) {
    constexpr size_t padding = 16;  // keeps the threads' counts in different cache lines
    std::vector<Words> found(machine.jobs, Words(length + padding));
    std::atomic<bool> stop = false;
    parallel_for(machine.jobs, tasks, machine.guard, stop,
                 [&](size_t index, int worker) { task(index, found[worker].data(), stop); });
    Words total(length);
    for (const Words& counts : found) {
        for (size_t i = 0; i < length; ++i) total[i] += counts[i];
    }
    return total;
}

// No sum of terms reaches 2^62. A check allows those from bounds[2i] up to before bounds[2i + 1].
struct Check {
    std::vector<MaskedSum> sum;
    Words bounds;
};

// Visits the words that pass the checks.
void visit(const Cosets& cosets, const std::vector<Check>& checks, Accumulators& found,
           const Machine& machine);

// Counts the words by their key, the sum of the coefficients of their ones. No key may reach 2^16.
Words spectrum(const Cosets& cosets, std::span<const int32_t> coefficients, const Machine& machine);

// The pieces to do, out of so many.
struct Share {
    uint64_t start, stop, pieces;
};

// By weight up to `highest`: the words that are a start plus at most `most` basis words, and that
// have more than `most` ones under each of the `earlier` masks.
Words light_words(const Cosets& cosets, size_t most, const WordList& earlier, size_t highest,
                  Share share, const Machine& machine);

// The pairs of a set of `stored` columns and a set of `sought` columns that add up to the target.
// A piece takes the stored sets whose sum ends in its number; `pieces` is a power of two.
// The number is result[0] + 2^32 result[1]. There must be fewer than 2^47 sets of either kind.
Words matches(const WordList& columns, const Words& target, size_t stored, size_t sought,
              Share share, const Machine& machine);

// Modulo m, the words are `offset` plus each generator less than its count of times, in mixed
// radix with the first generator lowest. A block has the words that differ only in the first
// `inner` generators. Only the blocks from `start` up to `stop` are listed. A symbol is `widths[s]`
// consecutive letters. As digits, the lowest first, they index its table.
struct Code {
    uint32_t modulus;
    std::span<const int32_t> widths, offset, generators, counts;
    size_t inner;
    uint64_t start, stop;
};

// The sum over the words of the product of their entries, which are below the odd `prime` < 2^31.
// The symbols' tables follow each other in `entries`.
uint32_t sum_of_products(const Code& code, std::span<const int32_t> entries, uint32_t prime,
                         const Machine& machine);

}  // namespace fptkc::codes
