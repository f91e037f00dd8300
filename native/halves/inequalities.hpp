// The kernels that count under inequalities on a vector unit, each in a file of its own.
#pragma once

#include "common/accumulator.hpp"

namespace fptkc::halves {

// The assignments to at most 48 variables under which no sum is above its bound. `columns` has, for
// each variable, its coefficient in each of the at most 64 sums. No partial sum may pass 2^61.
// With `tallies`, there follows for each variable of the second half how many of them have it.
Words count_within(std::span<const int64_t> columns, std::span<const int64_t> bounds, bool tallies,
                   size_t unit, Guard& guard, const std::atomic<bool>& stop);

// For each bound, how many subsets of the weights add up to no more, modulo a number up to 2^62.
// The weights must be positive, and their total below 2^63. They are best given in rising order.
// With `tallies`, each number is followed by how many of those subsets have each weight.
Words subsets_up_to(WordSpan weights, WordSpan bounds, bool tallies, uint64_t modulus, size_t unit,
                    Guard& guard, const std::atomic<bool>& stop);

// Each field has a guard bit on top, which is set in a state, and above all that is taken from it.
struct Slacks {
    // A multiple of eight words each. Some slack of `start` must be in doubt.
    WordSpan guards, start;
    // For each variable: what it takes if false, if true, and the most that the later ones take.
    WordSpan takes;
    size_t unit;

    size_t variables() const { return takes.size() / guards.size() / 3; }
};

// About how many states are visited, by following at most `size` of each depth.
double sampled_states(const Slacks& slacks, size_t size, Guard& guard);

// Visits the states that hold whatever follows. The key is the number of variables that are left,
// and the row is the state's last words. The states of the first depth that has `least` are dealt
// out to so many `pieces`, of which those from `start` up to `end` are done.
void visit_free_states(const Slacks& slacks, size_t least, size_t start, size_t end, size_t pieces,
                       Accumulators& found, Guard& guard);

}  // namespace fptkc::halves
