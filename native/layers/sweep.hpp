// A layer of packed states with their counts, and the step from one layer to the next.
#pragma once

#include <memory>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::layers {

// See `Packed` in fptkc/engines/layers/packing.py.
struct Step {
    WordSpan opens, floors, guards, offsets, overflows, keeps, gate, needs, takes, weights, clamps,
        pairs, ends;
    size_t ungated;

    // Of each option's weight, given the words of a state.
    size_t limbs(size_t words) const {
        return needs.empty() ? 1 : weights.size() * words / needs.size();
    }
};

// Zeroed words that the guard knows of. A large block comes straight from the system, in huge
// pages where those are to be had, since a table is read all over.
struct Block {
    Block(Guard& guard, size_t size);
    ~Block();
    MemoryClaim claim;
    std::span<uint64_t> words;
};

// A hash table whose slots hold a state and then its count. An empty slot has the count zero.
struct Shard {
    std::unique_ptr<Block> block;
    size_t slots = 0, rows = 0;
    uint64_t top_limbs = 0;  // no count's last limb has more bits than this
};

class Sweep {
public:
    // Starts with the state of `words` zeros, counted once. A state's count is the sum over the
    // ways to it, or else the `greatest`.
    Sweep(size_t words, bool greatest, Guard& guard);
    // Between steps, a sample of at most that many of the other's states, without empty slots.
    Sweep(const Sweep& other, size_t most, Guard& guard);

    // Goes on with the step for about `more` work, and says whether it is done. After an
    // exception the sweep is of no further use.
    bool advance(const Step& step, double more, int jobs);
    // Of such a sample: its states, each followed by its count.
    WordSpan slots() const { return layer_[0].block->words; }

    // The way back is a sweep whose states are the ends of the ways that matter. `assign` sets
    // them, each followed by so many `limbs`, which must hold the weight of all those ways.
    void assign(std::span<const Words> slots, size_t limbs);
    // Goes back to the states of the `earlier` layer, each with the weight of its ways to the end.
    // Gives for each option the weight of the whole ways through it, less the option's own.
    Words retreat(const Step& step, const Sweep& earlier, int jobs);

    // A move into one of the states, whose count is the `target`. Then these `swaps` were made.
    struct Move {
        uint64_t target;
        WordSpan from, count;
        size_t option;
        std::vector<uint32_t> swaps;
    };
    std::vector<Move> moves_from(const Step& step, const Sweep& earlier, int jobs) const;

    size_t rows = 1;  // the states of the last whole layer
    size_t made = 0;  // the successors that the latest step has made, before equal ones merged
    double work = 0, share = 0;  // `share` is how much of the current step is done

private:
    struct Worker {
        explicit Worker(Guard& guard) : claim(guard) {}
        MemoryClaim claim;
        std::vector<Words> by_shard;
        size_t made = 0, work = 0;
    };

    void begin(const Step& step);
    // `Width` is the number of words of a state with a count of one limb, or 0 for any shape.
    template <size_t Width>
    void batch(const Step& step, int jobs, double more);
    template <size_t Width>
    void expand(const Step& step, WordSpan slots, Worker& worker) const;
    template <size_t Width, class Visit>
    size_t each_move(const Step& step, WordSpan slots, std::vector<uint32_t>* swaps,
                     Visit&& visit) const;
    template <class Visit>
    void each_move_into(const Step& step, const Sweep& earlier, bool with_swaps, int jobs,
                        Visit&& visit) const;
    const uint64_t* find(const uint64_t* state) const;
    template <size_t Width>
    void insert(Shard& shard, WordSpan successors) const;
    template <size_t Width>
    void resize(Shard& shard, size_t slots) const;

    Guard& guard_;
    bool greatest_;
    size_t words_, limbs_ = 1, next_limbs_ = 1;
    size_t shard_ = 0, slot_ = 0;  // the first that the current step has not read
    uint64_t seed_ = 0;
    std::vector<Shard> layer_, next_;
    std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace fptkc::layers
