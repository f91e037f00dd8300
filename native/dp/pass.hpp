// A pass: several operations fused into one trip over a table, as instructions on packed keys.
#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <variant>

#include "dp/algebra.hpp"
#include "dp/connectivity.hpp"
#include "dp/layout.hpp"
#include "dp/operand.hpp"
#include "dp/schedule.hpp"

namespace fptkc::dp {

// The next state of an opaque constraint, or Rule::dead. `input` is the value of the variable that
// the operation reads, or for a combine the other side's state.
using OpaqueTransition =
    std::function<int64_t(const Operation&, bool guard, int64_t state, int64_t input)>;

// What all the passes of one run share.
struct Context {
    const Problem& problem;
    Algebra& algebra;
    Guard& guard;
    OpaqueTransition opaque_transition;
    int fusion = 1;            // how many variables may be introduced while rows wait to be merged
    bool labels_all = false;   // for going back: also the variables without weights get labels
    bool keeps_zeros = false;  // a row whose value is zero may still matter on the way back
};

// Repeats each row with both values of a variable.
struct Branch {
    Field field;
};

// Pairs each row with the matching rows of the other table.
struct Probe {
    std::unique_ptr<Operand> operand;
};

// Any number of one-bit transitions and two-literal clauses on one word, by one variable's value:
// keep the row if (word & need) == want, and then set word = (word & keep) ^ flip.
struct Bits {
    struct Case {
        uint64_t need = 0, want = 0, keep = ~uint64_t{0}, flip = 0;
    };
    Field selector;
    uint32_t word;
    Case cases[2];
};

// Drops the rows in which all the parts match.
struct Forbid {
    struct Part {
        uint32_t word;
        uint64_t mask, pattern;
    };
    std::vector<Part> parts;
};

// Replaces a state by `next(guard, state, input)`, or drops the row if that is Rule::dead.
struct Transition {
    struct Memo {
        std::mutex mutex;
        std::unordered_map<uint64_t, int64_t> known[2];
    };
    const Operation* operation;
    const Rule* rule;
    Field state, input, guard;
    bool guard_flip = true;  // what to XOR onto the guard's field; without a guard that reads 0
    int64_t if_false = 0, slope = 1;  // the input adds if_false + slope * input to the sum
    bool closes = false;
    std::vector<int32_t> tabulated;  // by (guard, input, state), where that is small
    std::unique_ptr<Memo> memo;      // for an opaque constraint

    int64_t next(bool guard_bit, int64_t from, int64_t by) const {
        const int64_t sum = from + if_false + slope * by;
        const int64_t to = operation->settle(*rule, sum, guard_bit != guard_flip);
        return closes && to != Rule::dead ? 0 : to;
    }
};

// Notes a variable's value in each row's label, which picks its weight.
struct Label {
    Field variable;
    int bit;
};

using Instruction = std::variant<Branch, Probe, Bits, Forbid, Transition, Label, GraphFilter>;

// Shows of each lane of a graph only whether it is 0, or if it is `paired` whether it equals the
// next. Any link can change any lane, but it rarely changes that of other vertices than its own.
struct Blur {
    Words low, paired;  // all but the top bit of each lane; the whole of those that are paired
    int lane_bits = 0;

    uint64_t operator()(const uint64_t* key, size_t w) const {
        if (w >= low.size()) return key[w];
        const uint64_t word = key[w] ^ (key[w] >> lane_bits & paired[w]);
        return (word | ((word & low[w]) + low[w])) & ~low[w];
    }
};

struct Pass {
    std::vector<Instruction> instructions;
    size_t end = 0;    // the first operation after this pass
    size_t words = 1;  // of keys on the way
    bool merges = false;
    Words touched;  // the key bits that may change; rows that differ elsewhere never meet
    Words named;    // those that may change in what the `blur` shows, unless rarely
    Blur blur;
    int64_t touched_bits = 0;
    int64_t growth_bits = 0;  // log2 of a bound on the rows made from one, plus the factors' bits
    const Block* other = nullptr;
    std::optional<Block> weights;   // by label
    std::vector<int32_t> labelled;  // the variable of each bit of a label

    Operand* operand() const {
        for (const Instruction& each : instructions) {
            if (const auto* probe = std::get_if<Probe>(&each)) return probe->operand.get();
        }
        return nullptr;
    }
};

struct Table {
    Layout layout;
    Blocks blocks;
    int64_t made_by = -1;  // its last step on the tape
};

// Compiles operations from `begin` on, all of one table, and advances its layout past them. A join
// takes its other table out of `tables`. A pass also ends before any join that `is_barrier`.
Pass compile_pass(const Context& context, std::span<const Operation> operations, size_t begin,
                  std::unordered_map<int32_t, Table>& tables,
                  const std::function<bool(const Operation&)>& is_barrier);

// The same for just these operations, of which none is a join, on a table of so many rows.
Pass compile_all(const Context& context, std::span<const Operation> operations, Layout& layout,
                 size_t rows);

}  // namespace fptkc::dp
