// Runs one pass over some rows.
#pragma once

#include "dp/pass.hpp"

namespace fptkc::dp {

// Thrown through a pass to abandon it: the allowance is spent, or another thread has failed.
struct Abandoned {};

// Counts work in rough steps. The count depends on the input alone, not on the clock.
struct Meter {
    Guard& guard;
    std::atomic<int64_t> work = 0;
    std::atomic<int64_t> stored = 0, kept = 0;  // rows before and after merging
    int64_t limit = 0;
    std::atomic<bool> stop = false;

    void spend(int64_t amount) {
        if ((work += amount) > limit || stop) throw Abandoned();
        if (amount > 1000) guard.poll();
    }
};

// The room that one thread's passes work in, kept from one pass to the next.
struct Workspace {
    std::vector<Words> levels;
    std::vector<Move> moves;
};

void drop_zeros(Block& block);

// Rows with equal keys merge, and zeros are dropped.
Block apply(const Pass& pass, std::span<const Block> blocks, const Context& context, Meter& meter,
            Workspace& workspace);

// Takes each part through all the passes on its own, with a thread for each workspace.
Blocks apply_to_parts(std::span<const Pass> passes, const Blocks& parts, const Context& context,
                      Meter& meter, std::span<Workspace> workspaces);

// Takes up to `batch` moves at a time.
using MoveSink = std::function<void(std::span<const Move>)>;
constexpr size_t batch = 512;

// Takes one block after another through the pass, into a target that is to have about `rows` rows.
// A `sink` gets the moves that end in one of the target's keys, and then the target is left alone.
using Feed = std::function<void(const Block&)>;
Feed feed_into(Block& target, size_t rows, const Pass& pass, const Context& context, Meter& meter,
               Workspace& workspace, const MoveSink* sink = nullptr);

}  // namespace fptkc::dp
