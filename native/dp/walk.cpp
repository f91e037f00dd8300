// Models, by walking from the last row back to the first ones. Each row sends those who stand on it
// along one of the moves that made it, and a move's label gives the values of some variables.
#include <array>
#include <random>

#include "dp/lottery.hpp"
#include "dp/tape.hpp"
#include "dp/unjoin.hpp"

namespace fptkc::dp {

namespace {

// Between steps a walker is a row of a block. These are the words of its value.
enum Word { model_word, degree_word, rank_word, walker_words };

struct Walker {
    uint32_t row, degree;
    uint64_t model, rank;
    Move move{};                // the one that it has chosen so far,
    uint32_t their_degree = 0;  // and what falls to the operand
    uint64_t their_rank = 0, our_rank = 0;
};

void append(Block& block, const Block& keys, size_t row,
            const std::array<uint64_t, walker_words>& value) {
    block.reserve(block.rows + 1);
    block.set_key(block.rows, keys.key(row), keys.words);
    block.set_value(block.rows++, value.data(), value.size());
}

// The rows that can lead to one of the targets, by the bits that no pass changes, and a few more.
Block leading_to(const Block& targets, const Step& step, const Block& input) {
    Words mask(std::min(input.words, targets.words), ~uint64_t{0});
    for (const Pass& pass : step.passes) {
        for (size_t w = 0; w < std::min(mask.size(), pass.words); ++w) mask[w] &= ~pass.touched[w];
    }
    std::vector<bool> wanted(std::bit_ceil(64 * targets.rows));
    auto slot = [&, shift = 64 - std::countr_zero(wanted.size())](const uint64_t* key) {
        uint64_t hash = 0;
        for (size_t w = 0; w < mask.size(); ++w) hash = mix(hash, key[w] & mask[w]);
        return wanted[hash >> shift];
    };
    for (size_t row = 0; row < targets.rows; ++row) slot(targets.key(row)) = true;
    Block kept(input.keys.guard(), input.words, input.stride);
    for (size_t row = 0; row < input.rows; ++row) {
        if (row % 4096 == 4095) input.keys.guard().poll();
        if (!slot(input.key(row))) continue;
        kept.reserve(kept.rows + 1);
        kept.set_key(kept.rows, input.key(row), input.words);
        kept.set_value(kept.rows++, input.value(row), input.stride);
    }
    return kept;
}

// Lets the walkers choose among the moves of one pass. Moves come in heaps of a bounded size, and a
// walker changes over to a heap with the probability of its share in all the heaps so far.
class Choice {
public:
    Choice(std::span<Walker> walkers, size_t rows, const Block& source, Factors factors,
           bool by_rank, std::mt19937_64& random, Tape& tape)
        : walkers_(walkers),
          source_(source),
          factors_(factors),
          by_rank_(by_rank),
          random_(random),
          algebra_(tape.context.algebra),
          meter_(tape.meter),
          first_group_(meter_.guard, rows),
          lottery_(meter_.guard) {
        std::ranges::stable_sort(walkers, {},
                                 [](const Walker& w) { return uint64_t{w.row} << 32 | w.degree; });
        std::fill_n(first_group_.data(), rows, nobody);
        for (size_t i = 0; i < walkers.size(); ++i) {
            const Walker& walker = walkers[i];
            const bool new_row = first_group_[walker.row] == nobody;
            if (new_row) first_group_[walker.row] = static_cast<uint32_t>(groups_.size());
            if (new_row || walker.degree != walkers[i - 1].degree) groups_.push_back({i, i, {}});
            ++groups_.back().end;
        }
    }

    void offer(std::span<const Move> moves) {
        for (const Move& move : moves) {
            if (first_group_[move.to] != nobody) heap_.push_back(move);
        }
        if (heap_.size() >= most_in_heap) choose();
    }

    void choose() {
        if (!std::ranges::is_sorted(heap_, {}, &Move::to))
            std::ranges::stable_sort(heap_, {}, &Move::to);
        const auto* optimum = dynamic_cast<const Optimum*>(&algebra_);
        for (size_t begin = 0, end = 0; begin < heap_.size(); begin = end) {
            const uint32_t row = heap_[begin].to;
            while (end < heap_.size() && heap_[end].to == row) ++end;
            const std::span<const Move> moves(&heap_[begin], end - begin);
            for (Group& group : std::span(groups_).subspan(first_group_[row])) {
                if (walkers_[group.begin].row != row) break;
                optimum ? take_best(*optimum, group, moves) : take_by_weight(group, moves);
                meter_.spend(20 * (moves.size() + group.end - group.begin));
            }
        }
        heap_.clear();
        meter_.guard.poll();
    }

private:
    static constexpr uint32_t nobody = ~uint32_t{0};
    static constexpr size_t most_in_heap = 1 << 13;

    // The walkers of one row and one degree, and the sum of the moves that they have seen.
    struct Group {
        size_t begin, end;
        Words seen;
    };

    void take_best(const Optimum& optimum, Group& group, std::span<const Move> moves) {
        size_t stride = source_.stride;
        for (const Block* factor : {factors_.other, factors_.weights})
            stride += factor ? factor->stride : 0;
        Block term = zeros(meter_.guard, stride, 1);
        for (const Move& move : moves) {
            const Move alone{0, move.paired, move.from, 0, move.label};
            std::fill_n(term.value(0), stride, 0);
            algebra_.add(term, source_, 0, factors_, {&alone, 1});
            if (!group.seen.empty() && !optimum.beats({term.value(0), stride}, group.seen))
                continue;
            group.seen.assign(term.value(0), term.value(1));
            for (size_t i = group.begin; i < group.end; ++i) walkers_[i].move = move;
        }
    }

    WordSpan natural(const Block& block, size_t row, size_t degree, Words& limbs) const {
        algebra_.natural({block.value(row), block.stride}, degree, limbs);
        return limbs;
    }

    void take_by_weight(Group& group, std::span<const Move> moves) {
        const Block *other = factors_.other, *weights = factors_.weights;
        const bool shifts = algebra_.lanes();
        const uint64_t degree = walkers_[group.begin].degree, one = 1;
        lottery_.start(group.seen);
        tickets_.clear();
        for (const Move& move : moves) {
            const uint64_t shift = shifts && weights ? *weights->value(move.label) : 0;
            if (shift > degree) continue;
            const WordSpan weight = weights && !shifts
                                        ? WordSpan(weights->value(move.label), weights->stride)
                                        : WordSpan(&one, 1);
            for (uint32_t theirs = 0; theirs <= (other ? degree - shift : 0); ++theirs) {
                if (lottery_.add(
                        natural(source_, move.from, degree - shift - theirs, ours_),
                        other ? natural(*other, move.paired, theirs, theirs_) : WordSpan(&one, 1),
                        weight))
                    tickets_.emplace_back(&move, theirs);
            }
            if (tickets_.size() >= most_in_heap) settle(group);
        }
        settle(group);
    }

    void settle(Group& group) {
        if (tickets_.empty()) return;
        for (Walker& walker : walkers_.subspan(group.begin, group.end - group.begin)) {
            uint64_t rank = walker.rank;
            const auto won = by_rank_ ? lottery_.at(rank) : lottery_.draw(random_);
            if (!won) continue;
            walker.move = *tickets_[*won].first;
            walker.their_degree = tickets_[*won].second;
            walker.our_rank = rank;
            if (!by_rank_ || !factors_.other) continue;
            const uint64_t theirs = saturated(
                natural(*factors_.other, walker.move.paired, walker.their_degree, theirs_));
            walker.our_rank = rank / theirs;
            walker.their_rank = rank % theirs;
        }
        lottery_.total(group.seen);
        lottery_.start(group.seen);
        tickets_.clear();
        meter_.spend(0);
        if (group.end - group.begin > 64 || algebra_.lanes()) meter_.guard.poll();
    }

    std::span<Walker> walkers_;
    const Block& source_;
    const Factors factors_;
    const bool by_rank_;
    std::mt19937_64& random_;
    Algebra& algebra_;
    Meter& meter_;
    Buffer<uint32_t> first_group_;  // by row
    std::vector<Group> groups_;
    std::vector<Move> heap_;
    Lottery lottery_;
    std::vector<std::pair<const Move*, uint32_t>> tickets_;  // with the operand's degree
    Words ours_, theirs_;
};

class Walk final : public Reverser {
public:
    Walk(Tape& tape, char* models, bool by_rank, WordSpan seed)
        : tape_(tape), guard_(tape.context.guard), models_(models), by_rank_(by_rank) {
        std::vector<uint32_t> halves;
        for (const uint64_t word : seed)
            halves.insert(halves.end(), {uint32_t(word), uint32_t(word >> 32)});
        std::seed_seq sequence(halves.begin(), halves.end());
        random_.seed(sequence);
    }

    // Each part has a seed of its own, so it does not matter which thread takes it.
    void begin(const Step& step) override {
        seeds_.resize(step.in_parts ? step.input.size() : 0);
        std::ranges::generate(seeds_, std::ref(random_));
        to_operands_.clear();
        for (const Operand* operand : step.operands()) {
            Blocks& blocks = to_operands_.emplace_back();
            for (size_t part = 0; operand && part < step.input.size(); ++part)
                blocks.emplace_back(guard_, operand->rows.words, walker_words);
        }
    }

    Block back(const Step& step, size_t part, Block after, int worker) override {
        const MemoryClaim claim(guard_, 4 * sizeof(Walker) * after.rows);
        std::optional<std::mt19937_64> own;
        std::mt19937_64& random = step.in_parts ? own.emplace(seeds_[part]) : random_;
        Block targets(guard_, after.words, 0);
        std::vector<Walker> walkers = place(after, targets);

        // Ranks need the moves in the same order whatever the targets are.
        const Block* input = &step.input[part];
        std::optional<Block> few;
        if (!by_rank_ && !step.convolved && input->rows > 2 * targets.rows)
            input = &few.emplace(leading_to(targets, step, *input));

        Trace trace(tape_, step, *input, worker);
        size_t rows = targets.rows;
        for (size_t index = to_operands_.size(); index-- > 0; rows = trace.source(index).rows) {
            const Pass* pass = step.convolved ? nullptr : &step.passes[index];
            const Factors factors{pass ? pass->other : &step.convolved->rows,
                                  pass && pass->weights ? &*pass->weights : nullptr};
            Choice choice(walkers, rows, trace.source(index), factors, by_rank_, random, tape_);
            const MoveSink sink = [&](std::span<const Move> moves) { choice.offer(moves); };
            pass ? trace.each_move(index, targets, sink)
                 : each_pair(step.input[0], *step.convolved, targets, tape_.meter, sink);
            choice.choose();
            for (Walker& walker : walkers) {
                if (factors.other) {
                    append(to_operands_[index][part], *factors.other, walker.move.paired,
                           {walker.model, walker.their_degree, walker.their_rank});
                }
                follow(walker, pass);
            }
        }
        Block before(guard_, input->words, walker_words, walkers.size());
        for (const Walker& w : walkers) append(before, *input, w.row, {w.model, w.degree, w.rank});
        return before;
    }

    Block end(const Step&, size_t index) override {
        Blocks& blocks = to_operands_[index];
        return blocks.empty() ? Block(guard_, 1, 1) : std::move(in_one_block(std::move(blocks))[0]);
    }

private:
    // Fills `targets` with the distinct keys, and puts the walkers on those.
    static std::vector<Walker> place(const Block& after, Block& targets) {
        RowIndex<0> index(targets, 1);
        std::vector<Walker> walkers(after.rows);
        for (size_t i = 0; i < after.rows; ++i) {
            const uint64_t* value = after.value(i);
            walkers[i] = {index.add(after.key(i)), uint32_t(value[degree_word]), value[model_word],
                          value[rank_word]};
        }
        return walkers;
    }

    void follow(Walker& walker, const Pass* pass) const {
        const Move move = walker.move;
        walker.row = move.from;
        walker.rank = walker.our_rank;
        walker.degree -= walker.their_degree;
        if (!pass) return;
        if (pass->weights && tape_.context.algebra.lanes())
            walker.degree -= *pass->weights->value(move.label);
        char* const model = models_ + walker.model * tape_.context.problem.variables();
        for (size_t bit = 0; bit < pass->labelled.size(); ++bit)
            model[pass->labelled[bit] - 1] = move.label >> bit & 1;
    }

    Tape& tape_;
    Guard& guard_;
    char* const models_;
    const bool by_rank_;
    std::mt19937_64 random_;
    Words seeds_;
    std::vector<Blocks> to_operands_;  // by pass, then by part
};

}  // namespace

Buffer<char> walk(Tape& tape, std::span<const int64_t> degrees, std::span<const int64_t> ranks,
                  WordSpan seed) {
    const Context& context = tape.context;
    if (context.period > 1)
        throw std::invalid_argument("a walk cannot go through a transform domain");
    assert(ranks.empty() || ranks.size() == degrees.size());
    Buffer<char> models(context.guard, degrees.size() * context.problem.variables() + 1);
    Blocks last;
    Block& block = last.emplace_back(context.guard, 1, walker_words, degrees.size());
    for (uint64_t i = 0; i < degrees.size(); ++i) {
        const uint64_t value[]{i, uint64_t(degrees[i]), ranks.empty() ? 0 : uint64_t(ranks[i])};
        *block.key(i) = 0;
        block.set_value(block.rows++, value, walker_words);
    }
    Walk reverser(tape, models.data(), !ranks.empty(), seed);
    tape.reverse(std::move(last), reverser);
    return models;
}

}  // namespace fptkc::dp
