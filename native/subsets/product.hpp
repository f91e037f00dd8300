// One pass in progress. It first finds the successors of each pair of states, once, and then takes
// each pair of rows to the union of theirs. Without a join, the other table is the unit.
#pragma once

#include <array>

#include "common/bits.hpp"
#include "common/interned.hpp"
#include "dp/apply.hpp"
#include "subsets/values.hpp"

namespace fptkc::subsets {

constexpr size_t states_at_once = 128, rows_at_once = 16;
constexpr size_t most_dominators = 64;  // Keeping a dominated state is sound, so this may bound.

// Takes states through the tables' own passes. In the place of their values it notes the moves,
// whose labels tell the shown variable that is forgotten.
struct Stepper final : dp::Algebra {
    Stepper(const Program& program, dp::OpaqueTransition transition, Guard& guard)
        : shown(program.shown), context{*program.schedule->problem, *this, guard, transition} {}

    Words one() const override { return {}; }
    size_t stride(int64_t) const override { return 0; }
    bool weighs(int32_t variable) const override { return shown[variable]; }
    dp::Labels label(std::span<const int32_t>, Guard& guard) override { return {{guard, 0, 0}, 0}; }
    void add(dp::Block&, const dp::Block&, size_t, const dp::Factors&,
             std::span<const dp::Move> more) override {
        moves.insert(moves.end(), more.begin(), more.end());
    }

    const std::vector<bool>& shown;
    const dp::Context context;
    dp::Meter meter{.guard = context.guard, .limit = INT64_MAX};
    dp::Workspace workspace;
    std::vector<dp::Move> moves;
};

struct Table {
    Table(std::unique_ptr<Values> values, size_t words, size_t count, Guard& guard)
        : memory(guard, count),
          states(guard, words, 0, count),
          in_use(count),
          rows(guard),
          values(std::move(values)) {}

    // One row of one state, without columns.
    static std::unique_ptr<Table> unit(const Values& kind, Guard& guard) {
        auto table = std::make_unique<Table>(kind.fresh(1), 1, 1, guard);
        *table->states.key(0) = 0;
        table->in_use = {true};
        table->rows.add(std::array{uint32_t{0}});
        return table;
    }

    const uint64_t* state(size_t number) const { return states.key(number); }

    MemoryClaim memory;
    dp::Layout layout;
    dp::Block states;
    std::vector<uint8_t> in_use;  // by state: whether a row has it
    Interned<uint32_t> rows;      // each in rising order
    std::unique_ptr<Values> values;
};

class Product {
public:
    Product(const Pass& pass, std::unique_ptr<Table> table, std::unique_ptr<Table> other,
            Stepper& stepper)
        : pass_(pass), table_(std::move(table)), other_(std::move(other)), stepper_(stepper) {
        const dp::Context& context = stepper.context;
        dp::Layout& layout = table_->layout;
        const dp::Operand operand(context.problem, layout, other_->layout, guard_);
        matched_shown_ = operand.match;
        for (const auto& [name, field] : other_->layout.columns) {
            if (name < 0 || stepper.shown[name]) continue;
            const dp::Field ours = layout.columns.at(name);
            if (ours.word < matched_shown_.size()) matched_shown_[ours.word] &= ~ours.mask();
        }
        const size_t ours = table_->in_use.size(), theirs = other_->in_use.size();
        steps_ = dp::compile_all(context, pass.operations, layout, ours);
        if (pass.introduced != pass.forgotten && pass.introduced)
            introduced_ = layout.columns.at(pass.introduced);
        const size_t words = paired_.words = found_.words = steps_.words;
        feed_ = dp::feed_into(found_, ours, steps_, context, stepper.meter, stepper.workspace);
        memory_.add(8 * theirs * (words + 1));
        moved_.resize(theirs * words);
        for (size_t state = 0; state < theirs; ++state) {
            for (const auto& [from, to] : operand.moves) {
                to.set(&moved_[state * words], from.get(other_->state(state)));
            }
            guard_.tick(2 * operand.moves.size());
        }
        work_ += 3.0 * theirs * operand.moves.size();
        pair_up(
            operand.match, ours,
            [&](size_t state) { return table_->in_use[state] ? table_->state(state) : nullptr; },
            theirs,
            [&](size_t state) { return other_->in_use[state] ? &moved_[state * words] : nullptr; });
    }

    // Works until `work()` reaches the limit. Gives the new table once it is complete.
    std::unique_ptr<Table> advance(double limit) {
        do {
            const double before = work_;
            const auto some = pairs_.next(made_ ? rows_at_once : states_at_once);
            if (some.empty() && made_) return std::move(made_);
            some.empty() ? number_states() : made_ ? step_rows(some) : step_states(some);
            guard_.tick(static_cast<uint64_t>(work_ - before));
        } while (work_ < limit);
        return nullptr;
    }

    double work() const { return work_; }

    // The work of the whole pass, as far as the part that is done shows it.
    double expected_work() const {
        const double each = pairs_.done ? (work_ - pairs_.work_before) / pairs_.done : work_unit;
        return work_ + each * (pairs_.total - pairs_.done);
    }

private:
    // Each of the other table's items with the items of this table that agree with it.
    struct Pairs {
        Rows<uint32_t> groups;
        std::vector<uint32_t> group_of;  // by the other table's item
        uint32_t theirs = 0;
        size_t position = 0;
        double total = 0, done = 0, work_before = 0;

        // Up to `most` further partners of `theirs`; none at the end.
        std::span<const uint32_t> next(size_t most) {
            for (; theirs < group_of.size(); ++theirs, position = 0) {
                if (group_of[theirs] == none) continue;
                const auto rest = groups[group_of[theirs]].subspan(position);
                if (rest.empty()) continue;
                const auto some = rest.first(std::min(most, rest.size()));
                position += some.size();
                done += some.size();
                return some;
            }
            return {};
        }
    };
    struct Successor {
        uint32_t from;  // this table's state; in `image_`, the next of its list
        uint32_t code;  // the new state, above the two bits of the tag
    };
    static constexpr uint32_t introduced_true = 1, forgotten_true = 2;
    static constexpr uint32_t none = ~uint32_t{0};

    template <class Ours, class Theirs>
    void pair_up(const Words& mask, size_t ours, Ours&& our_state, size_t theirs,
                 Theirs&& their_state) {
        const bool all_agree = std::ranges::all_of(mask, std::logical_not{});
        Interned<uint64_t> keys(guard_);
        Words key(table_->states.words);
        auto group = [&](const uint64_t* state) {
            guard_.tick(10);
            if (!state || all_agree) return state ? 0 : none;
            for (size_t word = 0; word < key.size(); ++word) key[word] = state[word] & mask[word];
            return keys.add(key);
        };
        memory_.add((all_agree ? 8 : 16) * (ours + theirs));
        work_ += (all_agree ? 8.0 : 40.0) * (ours + theirs);
        pairs_ = {};
        std::vector<uint32_t> our_groups(ours);
        for (size_t i = 0; i < ours; ++i) our_groups[i] = group(our_state(i));
        for (size_t i = 0; i < theirs; ++i) pairs_.group_of.push_back(group(their_state(i)));
        pairs_.groups = Rows<uint32_t>::grouped(keys.size() + 1, [&](auto emit) {
            for (uint32_t i = 0; i < ours; ++i) {
                if (our_groups[i] != none) emit(our_groups[i], i);
            }
        });
        for (const uint32_t each : pairs_.group_of) {
            if (each != none) pairs_.total += pairs_.groups[each].size();
        }
        pairs_.work_before = work_;
    }

    void step_states(std::span<const uint32_t> states) {
        while (successors_.size() < pairs_.theirs) successors_.end_row();
        paired_.reserve(paired_.rows = states.size());
        for (size_t row = 0; row < states.size(); ++row) {
            paired_.set_key(row, &moved_[pairs_.theirs * paired_.words], paired_.words);
            for (size_t word = 0; word < table_->states.words; ++word)
                paired_.key(row)[word] |= table_->state(states[row])[word];
        }
        stepper_.moves.clear();
        feed_(paired_);
        if (found_.rows >> 30) throw MemoryExceeded();
        memory_.make_room(successors_.items, stepper_.moves.size());
        for (const auto [to, paired, from, label] : stepper_.moves) {
            const uint32_t side =
                pass_.introduced == pass_.forgotten ? label : introduced_.get(found_.key(to));
            successors_.items.push_back({states[from], to << 2 | label * forgotten_true | side});
        }
        work_ += 100 + 20.0 * (pass_.operations.size() + stepper_.moves.size()) +
                 3.0 * stepper_.meter.work.exchange(0);
    }

    // Of two states that differ only in `ordered_` columns, the one that is nowhere lower, once the
    // `falling_` bits are inverted, has every future of the other. `wide_` ones have several bits.
    void mark_ordered(const dp::Layout& layout) {
        ordered_ = falling_ = Words(layout.words());
        for (const int32_t constraint : pass_.ordered) {
            const dp::Field field = layout.columns.at(~constraint);
            ordered_[field.word] |= field.mask();
            if (direction(stepper_.context.problem, constraint) < 0)
                falling_[field.word] |= field.mask();
            if (field.bits > 1) wide_.push_back(field);
        }
    }

    // Kin become neighbours, and each comes before the states that it dominates.
    void number_states() {
        while (successors_.size() < other_->in_use.size()) successors_.end_row();
        feed_ = {};
        const size_t count = found_.rows, words = table_->layout.words();
        made_ = std::make_unique<Table>(table_->values->fresh(0), words, count, guard_);
        made_->layout = std::move(table_->layout);
        mark_ordered(made_->layout);
        memory_.add(21 * count + 4 * table_->in_use.size());
        std::vector<uint32_t> order(count), numbers(count);
        std::iota(order.begin(), order.end(), 0);
        if (!std::ranges::all_of(ordered_, std::logical_not{})) {
            Interned<uint64_t> keys(guard_);
            Words key(words);
            for (const uint32_t state : order) {
                guard_.tick(20);
                for (size_t w = 0; w < words; ++w) key[w] = found_.key(state)[w] & ~ordered_[w];
                numbers[state] = keys.add(key);
            }
            std::ranges::sort(order, [&](uint32_t a, uint32_t b) {
                guard_.tick(5);
                work_ += 8;
                if (numbers[a] != numbers[b]) return numbers[a] < numbers[b];
                const uint64_t *first = found_.key(a), *second = found_.key(b);
                size_t w = 0;
                while (w + 1 < words && first[w] == second[w]) ++w;
                return (first[w] ^ falling_[w]) > (second[w] ^ falling_[w]);
            });
            kin_.reserve(count);
            for (const uint32_t state : order) kin_.push_back(numbers[state]);
        }
        for (uint32_t number = 0; number < count; ++number) {
            guard_.tick(10);
            numbers[order[number]] = number;
            made_->states.set_key(number, found_.key(order[number]), words);
        }
        for (Successor& each : successors_.items)
            each.code = numbers[each.code >> 2] << 2 | (each.code & 3);
        work_ += 15.0 * count + 3.0 * successors_.items.size();
        found_ = {guard_, 0, 0};
        first_.assign(table_->in_use.size(), none);
        marks_.resize(2 * (count / 64 + 1));
        members_.resize(2 * (count + 1));
        pair_up(
            matched_shown_, table_->rows.size(),
            [&](size_t row) { return table_->state(table_->rows[row][0]); }, other_->rows.size(),
            [&](size_t row) { return &moved_[other_->rows[row][0] * steps_.words]; });
    }

    void load_image(uint32_t their_row) {
        if (loaded_ != none) {
            for (const uint32_t state : other_->rows[loaded_]) {
                for (const Successor& each : successors_[state]) first_[each.from] = none;
            }
        }
        loaded_ = their_row;
        image_.clear();
        for (const uint32_t state : other_->rows[their_row]) {
            if (image_.size() + successors_[state].size() >= none) throw MemoryExceeded();
            memory_.make_room(image_, successors_[state].size());
            guard_.tick(4 * successors_[state].size());
            for (const Successor& each : successors_[state]) {
                image_.push_back({std::exchange(first_[each.from], image_.size()), each.code});
            }
        }
        work_ += 20 + 6.0 * image_.size();
    }

    void step_rows(std::span<const uint32_t> rows) {
        if (loaded_ != pairs_.theirs) load_image(pairs_.theirs);
        moves_.clear();
        // One half of each is for either value of the shown variable that is introduced.
        const size_t half_marks = marks_.size() / 2, half_members = members_.size() / 2;
        for (const uint32_t row : rows) {
            size_t counts[2] = {}, visited = table_->rows[row].size();
            uint32_t tags[2] = {};
            for (const uint32_t state : table_->rows[row]) {
                for (uint32_t link = first_[state]; link != none;
                     link = image_[link].from, ++visited) {
                    const uint32_t code = image_[link].code, side = code & introduced_true,
                                   to = code >> 2;
                    uint64_t& word = marks_[side * half_marks + to / 64];
                    members_[side * half_members + counts[side]] = to;
                    counts[side] += ~word >> to % 64 & 1;
                    word |= uint64_t{1} << to % 64;
                    tags[side] = code;
                }
            }
            work_ += 20 + 4.0 * visited;
            guard_.tick(4 * visited);
            for (const size_t side : {0, 1}) {
                if (!counts[side]) continue;
                uint32_t* const members = &members_[side * half_members];
                size_t count = counts[side];
                sort_and_unmark(members, count, &marks_[side * half_marks]);
                if (!kin_.empty()) count = drop_dominated(members, count);
                const uint32_t known = made_->rows.size(), to = made_->rows.add({members, count});
                for (size_t i = 0; to == known && i < count; ++i) made_->in_use[members[i]] = true;
                moves_.push_back({to, loaded_, row, (tags[side] & forgotten_true) != 0});
                work_ += 60 + 4.0 * count;
            }
        }
        work_ += 100 + made_->values->add(pass_, *table_->values, *other_->values, moves_);
    }

    void sort_and_unmark(uint32_t* members, size_t count, uint64_t* marks) {
        const size_t words = marks_.size() / 2, sorting = 6 * count * std::bit_width(count);
        work_ += std::min(sorting, 2 * (words + count));
        if (sorting < 2 * (words + count)) {
            std::sort(members, members + count);
            for (size_t i = 0; i < count; ++i) marks[members[i] / 64] = 0;
            return;
        }
        for (size_t word = 0; word < words; ++word) {
            each_bit(std::exchange(marks[word], 0),
                     [&](size_t bit) { *members++ = 64 * word + bit; });
        }
    }

    size_t drop_dominated(uint32_t* members, size_t count) {
        size_t kept = 1, first_kin = 0, compared = 0;
        for (size_t i = 1; i < count; ++i) {
            const uint32_t state = members[i];
            if (kin_[state] != kin_[members[first_kin]]) first_kin = kept;
            const size_t end = std::min(kept, first_kin + most_dominators);
            const bool dominated =
                std::any_of(members + first_kin, members + end, [&](uint32_t other) {
                    return ++compared, dominates(made_->state(other), made_->state(state));
                });
            members[kept] = state;
            kept += !dominated;
            guard_.tick(end - first_kin);
        }
        work_ += 3.0 * count + 4.0 * compared;
        return kept;
    }

    // Of two kin. Wide columns are compared by value, and then their bits have no say.
    bool dominates(const uint64_t* first, const uint64_t* second) const {
        for (size_t word = 0; word < made_->states.words; ++word) {
            const uint64_t a = first[word] ^ falling_[word], b = second[word] ^ falling_[word];
            uint64_t lacking = b & ~a;
            for (auto field = wide_.begin(); lacking && field != wide_.end(); ++field) {
                const uint64_t mask = field->word == word ? field->mask() : 0;
                if ((a & mask) >= (b & mask)) lacking &= ~mask;
            }
            if (lacking) return false;
        }
        return true;
    }

    const Pass& pass_;
    const std::unique_ptr<Table> table_, other_;
    Stepper& stepper_;
    Guard& guard_ = stepper_.context.guard;
    MemoryClaim memory_{guard_};
    double work_ = work_per_pass;
    Pairs pairs_;

    dp::Pass steps_;
    dp::Field introduced_;  // the shown variable, unless it is forgotten again
    Words matched_shown_;   // the shown variables that both tables have
    Words moved_;           // the other table's states, in the layout of the pass
    dp::Block paired_{guard_, 0, 0};
    dp::Block found_{guard_, 0, 0};  // the new states, until they are numbered
    dp::Feed feed_;
    Rows<Successor> successors_;  // by the other table's state

    Words ordered_, falling_;
    std::vector<dp::Field> wide_;
    std::unique_ptr<Table> made_;
    std::vector<uint32_t> kin_;    // by new state: equal if they differ only in ordered columns
    uint32_t loaded_ = none;       // the other table's row, for which `first_` and `image_` list
    std::vector<uint32_t> first_;  // the successors of each state of this table
    std::vector<Successor> image_;
    Words marks_;
    std::vector<uint32_t> members_;
    std::vector<dp::Move> moves_;
};

}  // namespace fptkc::subsets
