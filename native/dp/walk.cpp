// Models, by walking from the last row back to the first ones. Each row sends those who stand on it
// along one of the moves that made it, and a move's label gives the values of some variables.
#include <array>
#include <random>
#include <ranges>

#include "dp/tape.hpp"

namespace fptkc::dp {

namespace {

// Between steps a walker is a row of a block. These are the words of its value.
enum Word { model_word, rank_word, walker_words };

struct Walker {
    uint32_t row;
    uint64_t model, rank;
    Move move{};               // the one that it has chosen so far,
    uint64_t rank_within = 0;  // and its rank among the models of that move
};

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
        if (slot(input.key(row)))
            kept.append({input.key(row), input.words}, {input.value(row), input.stride});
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
          first_walker_(meter_.guard, rows),
          seen_(walkers.size()),
          terms_(meter_.guard, 0, source.stride + 1) {
        std::ranges::stable_sort(walkers, {}, &Walker::row);
        std::fill_n(first_walker_.data(), rows, nobody);
        for (size_t i = walkers.size(); i-- > 0;) first_walker_[walkers[i].row] = uint32_t(i);
        for (const Block* factor : {factors.other, factors.weights})
            terms_.stride += factor ? factor->stride : 0;
    }

    void offer(std::span<const Move> moves) {
        for (const Move& move : moves) {
            if (first_walker_[move.to] != nobody) heap_.push_back(move);
        }
        if (heap_.size() >= most_in_heap) choose();
    }

    void choose() {
        if (!std::ranges::is_sorted(heap_, {}, &Move::to))
            std::ranges::stable_sort(heap_, {}, &Move::to);
        const auto* optimum = dynamic_cast<const Optimum*>(&algebra_);
        for (size_t begin = 0, end = 0; begin < heap_.size(); begin = end) {
            const uint32_t row = heap_[begin].to, first = first_walker_[row];
            while (end < heap_.size() && heap_[end].to == row) ++end;
            size_t last = first;
            while (last < walkers_.size() && walkers_[last].row == row) ++last;
            const std::span<Walker> group = walkers_.subspan(first, last - first);
            const std::span<Move> moves(&heap_[begin], end - begin);
            weigh(moves, seen_[first]);
            const WordSpan seen = optimum ? take_best(*optimum, group, moves, seen_[first].empty())
                                          : take_by_weight(group, moves);
            seen_[first].assign(seen.begin(), seen.end());
            meter_.spend(20 * (moves.size() + group.size()));
        }
        heap_.clear();
        meter_.guard.poll();
    }

private:
    static constexpr uint32_t nobody = ~uint32_t{0};
    static constexpr size_t most_in_heap = 1 << 13;

    WordSpan term(size_t index) const { return {terms_.value(index), terms_.stride}; }

    // Term 0 becomes the sum of the row's earlier moves, and term i + 1 what move i adds to it.
    void weigh(std::span<Move> moves, WordSpan seen) {
        terms_.reserve(terms_.rows = moves.size() + 1);
        std::fill(terms_.value(0), terms_.value(terms_.rows), 0);
        std::ranges::copy(seen, terms_.value(0));
        for (uint32_t i = 0; i < moves.size(); ++i) moves[i].to = i + 1;
        algebra_.add(terms_, source_, 0, factors_, moves);
    }

    // Each of these gives the sum of all the terms.
    WordSpan take_best(const Optimum& optimum, std::span<Walker> group, std::span<const Move> moves,
                       bool are_first) {
        size_t best = are_first;
        for (size_t i = 1; i <= moves.size(); ++i) {
            if (optimum.beats(term(i), term(best))) best = i;
        }
        for (Walker& walker : group) {
            if (best) walker.move = moves[best - 1];
        }
        return term(best);
    }

    WordSpan take_by_weight(std::span<Walker> group, std::span<const Move> moves) {
        for (size_t i = 0; i < moves.size(); ++i)
            add_into({terms_.value(i + 1), terms_.stride}, term(i));
        const WordSpan total = term(moves.size());
        if (trimmed(total).empty()) return total;
        const bool has_choice = moves.size() > 1 || !trimmed(term(0)).empty();
        place_.assign(total.size(), 0);
        for (Walker& walker : group) {
            place_[0] = walker.rank;
            if (!by_rank_ && has_choice) draw_place(total);
            if (is_less(place_, term(0)) || !is_less(place_, total)) continue;
            const size_t chosen = *std::ranges::partition_point(
                std::views::iota(size_t{0}, moves.size()),
                [&](size_t i) { return !is_less(place_, term(i + 1)); });
            walker.move = moves[chosen];
            walker.rank_within = by_rank_ ? walker.rank - term(chosen)[0] : 0;
        }
        return total;
    }

    // Uniformly below a positive bound, by rejection.
    void draw_place(WordSpan bound) {
        const size_t top = trimmed(bound).size() - 1;
        do {
            std::generate_n(place_.begin(), top + 1, std::ref(random_));
            place_[top] >>= std::countl_zero(bound[top]);
        } while (!is_less(place_, bound));
    }

    std::span<Walker> walkers_;
    const Block& source_;
    const Factors factors_;
    const bool by_rank_;
    std::mt19937_64& random_;
    Algebra& algebra_;
    Meter& meter_;
    Buffer<uint32_t> first_walker_;  // by row
    std::vector<Words> seen_;        // by a row's first walker: the sum of the row's moves so far
    std::vector<Move> heap_;
    Block terms_;
    Words place_;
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
        for (const Pass& pass : step.passes) {
            Blocks& blocks = to_operands_.emplace_back();
            for (size_t part = 0; pass.other && part < step.input.size(); ++part)
                blocks.emplace_back(guard_, pass.other->words, walker_words);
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
        if (!by_rank_ && input->rows > 2 * targets.rows)
            input = &few.emplace(leading_to(targets, step, *input));

        Trace trace(tape_, step, *input, worker);
        size_t rows = targets.rows;
        for (size_t index = to_operands_.size(); index-- > 0; rows = trace.source(index).rows) {
            const Pass& pass = step.passes[index];
            const Factors factors{pass.other, pass.weights ? &*pass.weights : nullptr};
            Choice choice(walkers, rows, trace.source(index), factors, by_rank_, random, tape_);
            trace.each_move(index, targets,
                            [&](std::span<const Move> moves) { choice.offer(moves); });
            choice.choose();
            for (Walker& walker : walkers) {
                follow(walker, pass);
                if (pass.other) split(walker, *pass.other, to_operands_[index][part]);
            }
        }
        Block before(guard_, input->words, walker_words, walkers.size());
        for (const Walker& w : walkers)
            before.append({input->key(w.row), input->words}, std::array{w.model, w.rank});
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
            walkers[i] = {index.add(after.key(i)), value[model_word], value[rank_word]};
        }
        return walkers;
    }

    void follow(Walker& walker, const Pass& pass) const {
        walker.row = walker.move.from;
        walker.rank = walker.rank_within;
        char* const model = models_ + walker.model * tape_.context.problem.variables();
        for (size_t bit = 0; bit < pass.labelled.size(); ++bit)
            model[pass.labelled[bit] - 1] = walker.move.label >> bit & 1;
    }

    // At a join a second walker sets off in the operand, with its part of the rank.
    void split(Walker& walker, const Block& operand, Block& to_operand) const {
        const WordSpan count = trimmed({operand.value(walker.move.paired), operand.stride});
        const uint64_t theirs = by_rank_ && count.size() == 1 ? count[0] : UINT64_MAX;
        to_operand.append({operand.key(walker.move.paired), operand.words},
                          std::array{walker.model, walker.rank % theirs});
        walker.rank /= theirs;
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

Buffer<char> walk(Tape& tape, size_t count, std::span<const int64_t> ranks, WordSpan seed) {
    const Context& context = tape.context;
    assert(ranks.empty() || ranks.size() == count);
    Buffer<char> models(context.guard, count * context.problem.variables() + 1);
    Blocks last;
    Block& block = last.emplace_back(context.guard, 1, walker_words, count);
    for (uint64_t i = 0; i < count; ++i)
        block.append({}, std::array{i, ranks.empty() ? 0 : uint64_t(ranks[i])});
    Walk reverser(tape, models.data(), !ranks.empty(), seed);
    tape.reverse(std::move(last), reverser);
    return models;
}

}  // namespace fptkc::dp
