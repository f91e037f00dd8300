// Tight inequalities, by branching. A state is the slack of all of them, in fields of some words.
// It is dropped once a slack is negative, and counted once the other variables cannot use any up.
#pragma once

#include <cstring>
#include <random>

#include "common/accumulator.hpp"
#include "common/parallel.hpp"
#include "common/vectors.hpp"

namespace fptkc::halves {

// Each field has a guard bit on top, which is set in a state, and above all that is taken from it.
struct Slacks {
    // A multiple of eight words each. Some slack of `start` must be in doubt.
    WordSpan guards, start;
    // For each variable: what it takes if false, if true, and the most that the later ones take.
    WordSpan takes;
    size_t unit;

    size_t variables() const { return takes.size() / guards.size() / 3; }
};

constexpr size_t cached_states = 128;

// Takes the states of a depth, and gives their children that are still in doubt.
template <class Unit>
Words children(Unit, const Slacks& slacks, size_t depth, WordSpan states, Accumulator* found) {
    assert(depth < slacks.variables());  // Nothing is in doubt after the last variable.
    using Vector = typename Unit::Vector;
    const size_t words = slacks.guards.size();
    const uint64_t *guards = slacks.guards.data(), *takes = &slacks.takes[3 * depth * words];
    const uint64_t left = slacks.variables() - depth - 1;
    const bool reads_rows = found && found->request.reads_rows();
    Words kept(2 * states.size());
    uint64_t *out = kept.data(), freed = 0;
    for (size_t at = 0; at < states.size(); at += words) {
        for (const uint64_t* takes_now : {takes, takes + words}) {
            Vector broken{}, in_doubt{};
            for (size_t w = 0; w < words; w += Unit::words) {
                Vector child, take, guard, later;
                std::memcpy(&child, &states[at + w], sizeof child);
                std::memcpy(&take, takes_now + w, sizeof take);
                std::memcpy(&later, takes + 2 * words + w, sizeof later);
                std::memcpy(&guard, guards + w, sizeof guard);
                child -= take;
                std::memcpy(out + w, &child, sizeof child);
                broken |= guard & ~child;
                in_doubt |= guard & ~(child - later);
            }
            const bool holds = !any(broken), is_open = any(in_doubt);
            if (reads_rows && holds && !is_open) found->add({&left, 1}, out + words - 2);
            freed += holds & !is_open;
            out += words * (holds & is_open);
        }
    }
    if (found && !reads_rows) found->count({&left, 1}, freed);
    kept.resize(out - kept.data());
    return kept;
}

inline void deepen(const Slacks& slacks, size_t depth, Words& states, Accumulator* found,
                   Guard& guard) {
    states = on_vector_unit(
        slacks.unit, [&](auto unit) { return children(unit, slacks, depth, states, found); });
    guard.poll();
}

// Breadth first while the states stay in the cache, and else one half after the other.
inline void follow(const Slacks& slacks, size_t depth, Words states, Accumulator& found,
                   Guard& guard, const std::atomic<bool>& stop) {
    const size_t words = slacks.guards.size();
    for (; !states.empty() && !stop; deepen(slacks, depth++, states, &found, guard)) {
        if (states.size() <= cached_states * words) continue;
        const size_t half = states.size() / words / 2 * words;
        follow(slacks, depth, {states.begin() + half, states.end()}, found, guard, stop);
        states.resize(half);
    }
}

// About how many states are visited, by following at most `size` of each depth.
inline double sampled_states(const Slacks& slacks, size_t size, Guard& guard) {
    const size_t words = slacks.guards.size();
    const MemoryClaim claim(guard, 32 * size * words);
    Words states(slacks.start.begin(), slacks.start.end());
    std::mt19937_64 random;
    double total = 0, stands_for = 1;
    for (size_t depth = 0; !states.empty(); ++depth) {
        const size_t count = states.size() / words;
        total += stands_for * count;
        if (count > size) {  // One of each run of neighbours, which are much alike.
            for (size_t i = 0; i < size; ++i) {
                const size_t chosen = (i * count + random() % count) / size;
                std::memmove(&states[i * words], &states[chosen * words], 8 * words);
            }
            states.resize(size * words);
            stands_for *= static_cast<double>(count) / size;
        }
        deepen(slacks, depth, states, nullptr, guard);
    }
    return total;
}

// Visits the states that hold whatever follows. The key is the number of variables that are left,
// and the row is the state's last words. The states of the first depth that has `least` are dealt
// out to so many `pieces`, of which those from `start` up to `end` are done.
inline void visit_free_states(const Slacks& slacks, size_t least, size_t start, size_t end,
                              size_t pieces, Accumulators& found, Guard& guard) {
    const size_t words = slacks.guards.size();
    const MemoryClaim claim(guard, 32 * least * words);
    Words frontier(slacks.start.begin(), slacks.start.end());
    size_t top = 0;
    // The first piece has those above the frontier.
    for (; !frontier.empty() && frontier.size() < least * words; ++top)
        deepen(slacks, top, frontier, start ? nullptr : &found[0], guard);
    std::atomic<bool> stop = false;
    parallel_for(found.size(), end - start, guard, stop, [&](size_t i, int worker) {
        Words own;
        for (size_t at = (start + i) * words; at < frontier.size(); at += pieces * words)
            own.insert(own.end(), frontier.begin() + at, frontier.begin() + at + words);
        follow(slacks, top, std::move(own), found[worker], guard, stop);
    });
}

}  // namespace fptkc::halves
