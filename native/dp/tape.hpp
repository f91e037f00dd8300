// The steps of a run, kept so that they can be gone through backwards.
//
// Going back through a step needs the tables that went into it. Only some steps hold on to theirs,
// as checkpoints, and the others' are made again from those (Griewank, "Achieving Logarithmic
// Growth of Temporal and Spatial Complexity in Reverse Automatic Differentiation").
#pragma once

#include <deque>

#include "dp/apply.hpp"

namespace fptkc::dp {

// The arguments of a `partition`.
struct Cut {
    Words mask;
    size_t parts;
};

// Some passes over one table.
struct Step {
    int64_t source = -1;    // the step that made the table, or -1 for a new table
    std::vector<Cut> cuts;  // what was done to it first
    bool in_parts = false;  // each part of the last cut went its own way
    std::vector<Pass> passes;

    Blocks input;      // if it is held, and then the operands are too; one block unless in parts
    size_t bytes = 0;  // of all that
    int64_t work = 0;

    // Those of the passes that have one.
    std::vector<Operand*> operands() const;
};

// What goes back is a table with the keys of a step's result, and values of the reverser's own.
class Reverser {
public:
    virtual ~Reverser() = default;

    virtual void begin(const Step& step) = 0;
    // What goes to one block of the step's input. It is called on any thread.
    virtual Block back(const Step& step, size_t part, Block after, int worker) = 0;
    // Once all parts are done, for each pass: what goes to its operand, keyed like its rows.
    virtual Block end(const Step& step, size_t index) = 0;
};

// A new table, with this value in its one row.
Blocks one_row(WordSpan value, Guard& guard);

class Tape {
public:
    // Checkpoints take `least_room` bytes or a root of the steps times the largest, if that fits.
    Tape(const Context& context, std::vector<Workspace>& workspaces, int64_t least_room);

    // Gives the step's number. `work` is the run's so far.
    int64_t append(Step step, Blocks input, int64_t work);

    // From the last step, whose result `last` is keyed like. It can be done again and again.
    void reverse(Blocks last, Reverser& reverser);

    size_t replayed() const { return replayed_; }
    int jobs() const { return static_cast<int>(workspaces.size()); }

    const Context& context;
    std::vector<Workspace>& workspaces;
    Meter meter;

private:
    // The checkpoints of one way forward, about `spacing` apart in work.
    struct Sweep {
        std::vector<std::pair<size_t, int64_t>> kept;  // steps, and the work before each
        int64_t bytes = 0, work = 0, spacing = 0;
    };

    int64_t room(int64_t step_bytes) const;
    void hold(Step& step, Blocks input);
    void release(Step& step);
    void offer(Sweep& sweep, size_t index, int64_t allowed);
    void restore(size_t index);

    std::deque<Step> steps_;
    Sweep first_;
    MemoryClaim claim_;
    const int64_t least_room_;
    int64_t held_ = 0, largest_ = 0, work_ = 0;
    size_t replayed_ = 0;
};

// One block's way through a step's passes, with the tables in between.
class Trace {
public:
    Trace(Tape& tape, const Step& step, const Block& input, int worker);

    const Block& source(size_t pass) const { return pass ? tables_[pass - 1] : input_; }
    // A pass's moves. Those of the last end in `last`, and the others in the next one's source.
    void each_move(size_t pass, Block& last, const MoveSink& sink);

private:
    Tape& tape_;
    const Step& step_;
    const Block& input_;
    Workspace& workspace_;
    Blocks tables_;
};

// The derivatives of the result by the literals' weights.
// A positive literal that is left out has 0, and a negative one the result less its opposite's.
Weights gradient(Tape& tape);

// So many models, as a byte for each variable. The result must be positive, and no weight negative.
//
// Under an `Optimum` each is a best model. Otherwise they are drawn in proportion to their weights;
// or with `ranks`, and weights of 0 or 1, they are those at these places of one fixed order.
Buffer<char> walk(Tape& tape, size_t count, std::span<const int64_t> ranks, WordSpan seed);

}  // namespace fptkc::dp
