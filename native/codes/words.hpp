// Binary words of any length, and what the kernels of this folder share.
#pragma once

#include <unordered_map>

#include "common/parallel.hpp"
#include "numbers/limbs.hpp"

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

}  // namespace fptkc::codes
