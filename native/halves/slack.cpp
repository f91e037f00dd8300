// Tight inequalities, by branching. A state is the slack of all of them, in fields of some words.
// It is dropped once a slack is negative, and counted once the other variables cannot use any up.
#include <cstring>
#include <memory>
#include <random>

#include "common/parallel.hpp"
#include "common/vectors.hpp"
#include "halves/inequalities.hpp"

namespace fptkc::halves {
namespace {

constexpr size_t batch = 64;

// Takes up to a batch of states. Writes the children that are still in doubt, and returns their
// words. All are judged before any is written, so that no branch or address waits for a verdict.
template <class Unit>
size_t children_on(Unit, const Slacks& slacks, size_t depth, WordSpan states, uint64_t* out,
                   Accumulator* found) {
    using Vector = typename Unit::Vector;
    using Bytes = typename LanesOf<uint8_t, Unit::words>::type;
    constexpr uint64_t each_byte = 0x0101010101010101;
    const size_t words = slacks.guards.size();
    const uint64_t *guards = slacks.guards.data(), *takes = &slacks.takes[3 * depth * words];
    struct Child {
        uint32_t at, lost;  // where its parent and what it takes begin
    } kept[2 * batch], free[2 * batch];
    const bool reads_rows = found && found->request.reads_rows();
    size_t count = 0, freed = 0;
    for (size_t at = 0; at < states.size(); at += words) {
        Vector broken[2]{}, in_doubt[2]{};
        for (size_t w = 0; w < words; w += Unit::words) {
            Vector state, take, guard, later;
            std::memcpy(&state, &states[at + w], sizeof state);
            std::memcpy(&later, takes + 2 * words + w, sizeof later);
            std::memcpy(&guard, guards + w, sizeof guard);
            for (size_t value = 0; value < 2; ++value) {
                std::memcpy(&take, takes + value * words + w, sizeof take);
                broken[value] |= guard & ~(state - take);
                in_doubt[value] |= guard & ~(state - take - later);
            }
        }
        const auto bits = ((broken[0] != 0) & 1) | ((broken[1] != 0) & 2) |
                          ((in_doubt[0] != 0) & 4) | ((in_doubt[1] != 0) & 8);
        const auto bytes = __builtin_convertvector(bits, Bytes);
        uint64_t verdicts = 0;
        std::memcpy(&verdicts, &bytes, sizeof bytes);
        for (size_t value = 0; value < 2; ++value) {
            const bool holds = !(verdicts & each_byte << value);
            const bool is_open = verdicts & each_byte << (2 + value);
            kept[count] = {static_cast<uint32_t>(at), static_cast<uint32_t>(value * words)};
            if (reads_rows) free[freed] = kept[count];
            count += holds & is_open;
            freed += holds & !is_open;
        }
    }
    for (const auto& [at, lost] : std::span(kept, count)) {
        for (size_t w = 0; w < words; w += Unit::words, out += Unit::words) {
            Vector child, take;
            std::memcpy(&child, &states[at + w], sizeof child);
            std::memcpy(&take, takes + lost + w, sizeof take);
            child -= take;
            std::memcpy(out, &child, sizeof child);
        }
    }
    const uint64_t left = slacks.variables() - depth - 1;
    if (found && !reads_rows) found->count({&left, 1}, freed);
    for (const auto& [at, lost] : std::span(free, reads_rows ? freed : 0)) {
        const size_t w = words - 2;
        const uint64_t row[] = {states[at + w] - takes[lost + w],
                                states[at + w + 1] - takes[lost + w + 1]};
        found->add({&left, 1}, row);
    }
    return count * words;
}

size_t children(const Slacks& slacks, size_t depth, WordSpan states, uint64_t* out,
                Accumulator* found) {
    assert(depth < slacks.variables());  // Nothing is in doubt after the last variable.
    return on_vector_unit(slacks.unit, [&](auto unit) {
        return children_on(unit, slacks, depth, states, out, found);
    });
}

void deepen(const Slacks& slacks, size_t depth, Words& states, Accumulator* found, Guard& guard) {
    const size_t full = batch * slacks.guards.size();
    Words next(2 * states.size());
    size_t size = 0;
    for (size_t at = 0; at < states.size(); at += full) {
        const WordSpan some(&states[at], std::min(full, states.size() - at));
        size += children(slacks, depth, some, &next[size], found);
    }
    guard.poll();
    next.resize(size);
    states = std::move(next);
}

// Follows every `step`th state of the frontier at the depth `top`.
// Depth first, a batch at a time. Each depth has a stack of states, which is filled only when it
// has less than a batch, and emptied only when none above has any.
void follow(const Slacks& slacks, WordSpan frontier, size_t top, size_t first, size_t step,
            Accumulator& found, Guard& guard, const std::atomic<bool>& stop) {
    const size_t words = slacks.guards.size(), full = batch * words;
    const size_t depths = slacks.variables() + 1;
    const MemoryClaim claim(guard, 8 * depths * 3 * full);
    const std::unique_ptr<uint64_t[]> room(new uint64_t[depths * 3 * full + 8]);
    uint64_t* const stacks = &room[8 - reinterpret_cast<uintptr_t>(room.get()) / 8 % 8];  // aligned
    std::vector<size_t> sizes(depths);
    auto end_of = [&](size_t depth) { return &stacks[depth * 3 * full + sizes[depth]]; };
    auto descend = [&](size_t from) {
        for (size_t depth = from, turn = 1; sizes[depth] && !stop; ++turn) {
            const size_t some = std::min(sizes[depth], full);
            sizes[depth] -= some;
            sizes[depth + 1] +=
                children(slacks, depth, {end_of(depth), some}, end_of(depth + 1), &found);
            ++depth;
            while (depth > from && sizes[depth] < full) --depth;
            if (turn % 1024 == 0) guard.poll();
        }
    };
    for (size_t at = first * words; at < frontier.size() && !stop; at += step * words) {
        std::copy_n(&frontier[at], words, end_of(top));
        sizes[top] = words;
        descend(top);
        guard.poll();
    }
    for (size_t depth = top + 1; depth < depths; ++depth) descend(depth);
}

}  // namespace

double sampled_states(const Slacks& slacks, size_t size, Guard& guard) {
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

void visit_free_states(const Slacks& slacks, size_t least, size_t start, size_t end, size_t pieces,
                       Accumulators& found, Guard& guard) {
    const MemoryClaim claim(guard, 32 * least * slacks.guards.size());
    Words frontier(slacks.start.begin(), slacks.start.end());
    size_t top = 0;
    // The first piece has those above the frontier.
    for (; !frontier.empty() && frontier.size() < least * slacks.guards.size(); ++top)
        deepen(slacks, top, frontier, start ? nullptr : &found[0], guard);
    std::atomic<bool> stop = false;
    parallel_for(found.size(), end - start, guard, stop, [&](size_t i, int worker) {
        follow(slacks, frontier, top, start + i, pieces, found[worker], guard, stop);
    });
}

}  // namespace fptkc::halves
