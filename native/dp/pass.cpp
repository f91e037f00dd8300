#include "dp/pass.hpp"

namespace fptkc::dp {

namespace {

constexpr int most_branches = 12;

class Compiler {
public:
    Compiler(const Context& context, Layout& layout, size_t rows)
        : context_(context), problem_(context.problem), layout_(layout), rows_(rows) {
        pass_.words = layout_.words();
    }

    // Fusing saves a trip through the hash table, but rows that have not been merged yet each pay
    // for every later branch. So after a merge, only a few two-way branches are fused.
    bool admits(const Operation& operation) {
        const bool multiplied = pass_.other || !pass_.labelled.empty();
        if (operation.code == Operation::join) return !pass_.merges && !multiplied && !branches_;
        if (operation.code == Operation::forget) {
            if (!is_labelled(operation.subject)) return true;
            // Each doubles the table of weights.
            const size_t most_labels =
                rows_ > 1 << 14 || (context_.labels_all && rows_ > 256) ? 8 : 4;
            return context_.algebra.structural() ? !multiplied
                                                 : pass_.labelled.size() < most_labels;
        }
        if (operation.code != Operation::introduce) return true;
        if (!pass_.merges) return branches_ < most_branches;
        return branches_ <= 1 + fused_ && !pass_.other && fused_++ < context_.fusion;
    }

    void add(const Operation& operation) {
        if (operation.step) return on_graph(operation);
        const int32_t subject = operation.subject;
        switch (operation.code) {
            case Operation::introduce:
                return introduce(subject);
            case Operation::forget:
                return forget(subject);
            case Operation::open:
                return open(operation);
            case Operation::read:
            case Operation::combine:
                return transition(operation);
            case Operation::close:
                take(layout_.columns, ~subject);
                return;
            case Operation::check:
                return check(subject);
            default:
                throw std::logic_error("this operation is not an instruction");
        }
    }

    void join(Table other) {
        auto operand = std::make_unique<Operand>(problem_, layout_, other.layout, context_.guard);
        operand->fill(std::move(other.blocks));
        operand->made_by = other.made_by;
        for (const Field& field : operand->new_fields) touch(field);
        assert(!pass_.other && !pass_.merges);
        pass_.other = &operand->rows;
        pass_.growth_bits +=
            std::bit_width(operand->largest_group) + context_.algebra.bits(operand->rows);
        pass_.growth_bits += context_.algebra.product_bits();
        pass_.instructions.emplace_back(Probe{std::move(operand)});
    }

    Pass finish(size_t end) {
        pass_.end = end;
        touch({});
        for (const uint64_t word : pass_.touched) pass_.touched_bits += std::popcount(word);
        if (std::ranges::any_of(pass_.labelled,
                                [&](int32_t v) { return context_.algebra.weighs(v); })) {
            Labels labels = context_.algebra.label(pass_.labelled, context_.guard);
            pass_.weights = std::move(labels.weights);
            pass_.growth_bits += labels.bits;
        }
        return std::move(pass_);
    }

private:
    bool is_labelled(int32_t variable) const {
        return context_.labels_all || context_.algebra.weighs(variable);
    }

    Field touch(Field field, bool is_named = true) {
        pass_.words = std::max<size_t>(pass_.words, field.word + 1);
        pass_.touched.resize(pass_.words);
        pass_.named.resize(pass_.words);
        pass_.touched[field.word] |= field.mask();
        if (is_named) pass_.named[field.word] |= field.mask();
        return field;
    }
    Field allocate(uint64_t largest) { return touch(layout_.allocate(largest)); }
    Field field_of(int32_t literal) const { return layout_.columns.at(std::abs(literal)); }
    Field take(std::unordered_map<int32_t, Field>& fields, int32_t name) {
        assert(fields.contains(name));
        const Field field = touch(fields.extract(name).mapped());
        layout_.release(field);
        pass_.merges = true;
        return field;
    }

    void introduce(int32_t variable) {
        pass_.instructions.emplace_back(Branch{layout_.columns[variable] = allocate(1)});
        ++pass_.growth_bits;
        ++branches_;
    }

    // The instruction to add one-bit work to. Those with one selector and different words commute.
    Bits& bits_for(Field selector, uint32_t word) {
        for (auto last = pass_.instructions.rbegin(); last != pass_.instructions.rend(); ++last) {
            Bits* bits = std::get_if<Bits>(&*last);
            if (!bits || bits->selector != selector) break;
            if (bits->word == word) return *bits;
        }
        return std::get<Bits>(pass_.instructions.emplace_back(Bits{selector, word, {}}));
    }

    void clear(Field field) {
        if (!field.bits) return;
        Bits* bits =
            pass_.instructions.empty() ? nullptr : std::get_if<Bits>(&pass_.instructions.back());
        if (!bits || bits->word != field.word) {
            bits = &std::get<Bits>(pass_.instructions.emplace_back(Bits{{}, field.word, {}}));
        }
        for (Bits::Case& each : bits->cases) {
            each.keep &= ~field.mask();
            each.flip &= ~field.mask();
        }
    }

    // An impossible case wants a bit that it does not look at.
    static void forbid(Bits::Case& each) { each.need = 0, each.want = 1; }
    static void require(Bits::Case& each, Field bit, bool value) {
        const uint64_t want = value ? bit.mask() : 0;
        if ((each.want & ~each.need) || (each.need & bit.mask() & (each.want ^ want))) {
            return forbid(each);
        }
        each.need |= bit.mask();
        each.want |= want;
    }

    void check(int32_t clause) {
        const auto literals = problem_.literals(clause);
        if (literals.size() == 2) {
            const bool swapped = field_of(literals[1]) == newest_variable();
            const int32_t first = literals[swapped], second = literals[!swapped];
            Bits& bits = bits_for(field_of(first), field_of(second).word);
            return require(bits.cases[first < 0], field_of(second), second > 0);
        }
        Forbid forbid;
        for (const int32_t literal : literals) {
            const Field field = field_of(literal);
            auto part = std::ranges::find(forbid.parts, field.word, &Forbid::Part::word);
            if (part == forbid.parts.end()) part = forbid.parts.insert(part, {field.word, 0, 0});
            part->mask |= field.mask();
            if (literal < 0) part->pattern |= field.mask();
        }
        pass_.instructions.emplace_back(std::move(forbid));
    }

    Field newest_variable() const {
        for (auto last = pass_.instructions.rbegin(); last != pass_.instructions.rend(); ++last) {
            if (const Bits* bits = std::get_if<Bits>(&*last)) return bits->selector;
            if (const Branch* branch = std::get_if<Branch>(&*last)) return branch->field;
            if (last - pass_.instructions.rbegin() > 32) break;
        }
        return {};
    }

    // A label costs least before the rows multiply, and must not part a branch from its work.
    std::vector<Instruction>::iterator earliest_reading(Field variable) {
        auto& all = pass_.instructions;
        for (auto place = all.end(); place != all.begin(); --place) {
            if (std::holds_alternative<Probe>(place[-1])) return place;
            const Branch* branch = std::get_if<Branch>(&place[-1]);
            if (branch && branch->field == variable)
                return place + (place != all.end() && std::holds_alternative<Bits>(*place));
        }
        return all.begin();
    }

    void forget(int32_t variable) {
        const Field field = take(layout_.columns, variable);
        if (is_labelled(variable)) {
            assert(pass_.labelled.size() < 8);
            pass_.instructions.emplace(earliest_reading(field),
                                       Label{field, static_cast<int>(pass_.labelled.size())});
            pass_.labelled.push_back(variable);
        }
        clear(field);
    }

    void open(const Operation& operation) {
        const Rule& rule = problem_.rule(operation.subject);
        assert(!layout_.columns.contains(~operation.subject));
        layout_.columns[~operation.subject] = allocate(rule.top);
        just_opened_ = &operation;
    }

    void on_graph(const Operation& operation) {
        const auto& columns = operation.step->frontier->columns;
        if (operation.code == Operation::open) {
            for (const auto& [name, largest] : columns) layout_.columns[name] = allocate(largest);
            return;
        }
        auto own = [&](int32_t name) {
            if (name > 0) return field_of(name);
            const bool closes = operation.code == Operation::close;
            return closes ? take(layout_.columns, name)
                          : touch(layout_.columns.at(name), !operation.step->link);
        };
        auto incoming = [&](int32_t name) { return take(layout_.incoming, name); };
        GraphFilter filter(operation, problem_.rule(operation.subject), own, incoming);
        if (operation.step->link) blur(filter);
        pass_.instructions.emplace_back(std::move(filter));
        pass_.merges = true;
    }

    void blur(const GraphFilter& filter) {
        const Frontier* frontier = filter.operation->step->frontier;
        const Link& link = *filter.operation->step->link;
        const uint32_t bits = pass_.blur.lane_bits = frontier->lane_bits;
        const bool pairs = frontier->graph.family != Graph::cycles;
        for (Words* mask : {&pass_.blur.low, &pass_.blur.paired}) mask->resize(pass_.words);
        for (uint32_t lane = 1; lane <= frontier->lanes; ++lane) {
            const Field word = filter.ours[1 + (lane - 1) / (63 / bits)];
            const Field field{word.word, uint8_t(word.shift + (lane - 1) % (63 / bits) * bits),
                              uint8_t(bits)};
            auto is_shown = [&](int32_t end) {
                return end >= 0 && frontier->lane_of[end] - lane <= pairs;
            };
            const bool is_last = field.shift + bits == uint32_t(word.shift + word.bits);
            touch(field, is_shown(link[0]) || is_shown(link[1]) || (pairs && is_last));
            pass_.blur.low[field.word] |= field.mask() & field.mask() >> 1;
            if (pairs) pass_.blur.paired[field.word] |= field.mask();
        }
    }

    void transition(const Operation& operation) {
        const Rule& rule = problem_.rule(operation.subject);
        Transition step{};
        step.operation = &operation;
        step.rule = &rule;
        step.state = touch(layout_.columns.at(~operation.subject));
        step.closes = !operation.unread && rule.kind != Kind::tally;
        if (rule.guard && !operation.awaits_guard)
            step.guard = field_of(rule.guard), step.guard_flip = rule.guard < 0;
        if (operation.code == Operation::combine) {
            step.input = take(layout_.incoming, ~operation.subject);
        } else if (operation.position >= 0) {
            const int32_t literal = problem_.literals(operation.subject)[operation.position];
            const int64_t weight = rule.weight(operation.position);
            step.input = field_of(literal);
            step.if_false = literal < 0 ? weight : 0;
            step.slope = literal < 0 ? -weight : weight;
        }
        pass_.merges = true;
        const Field input = step.input;
        const int bits = step.state.bits + step.input.bits + step.guard.bits;
        if (rule.kind == Kind::opaque) {
            step.memo = std::make_unique<Transition::Memo>();
            pass_.instructions.emplace_back(std::move(step));
        } else if (step.input.bits <= 1 && step.state.bits + step.guard.bits <= 1) {
            add_one_bit(
                step, &operation - 1 == just_opened_ && operation.subject == just_opened_->subject);
        } else {
            if (bits <= 16 && size_t{1} << bits <= rows_) tabulate(step);
            pass_.instructions.emplace_back(std::move(step));
        }
        if (operation.code == Operation::combine) clear(input);
    }

    // The one bit is the state or the guard. A state that has just been opened is known to be 0,
    // and its place may have been another's earlier in the same instruction.
    void add_one_bit(const Transition& step, bool just_opened) {
        const Field bit = step.guard.bits ? step.guard : step.state;
        Bits& bits = bits_for(step.input, bit.word);
        for (const int value : {0, 1}) {
            Bits::Case& each = bits.cases[value];
            const int64_t from_0 = step.next(false, 0, value);
            const int64_t from_1 = step.guard.bits            ? step.next(true, 0, value)
                                   : just_opened || !bit.bits ? from_0
                                                              : step.next(false, 1, value);
            if (from_0 == Rule::dead && from_1 == Rule::dead) {
                forbid(each);
            } else if (from_0 == Rule::dead || from_1 == Rule::dead) {
                require(each, bit, from_0 == Rule::dead);
            }
            if (!step.state.bits) continue;
            const bool to_0 = from_0 == Rule::dead ? from_1 > 0 : from_0 > 0;
            const bool to_1 = from_1 == Rule::dead ? to_0 : from_1 > 0;
            each.keep = to_0 == to_1 ? each.keep & ~bit.mask() : each.keep;
            each.flip = to_0 ? each.flip | bit.mask() : each.flip & ~bit.mask();
        }
    }

    static void tabulate(Transition& step) {
        const int low = step.state.bits, middle = step.input.bits;
        step.tabulated.resize(size_t{1} << (low + middle + step.guard.bits));
        for (size_t index = 0; index < step.tabulated.size(); ++index) {
            step.tabulated[index] = static_cast<int32_t>(
                step.next(index >> (low + middle), index & step.state.low_mask(),
                          (index >> low) & step.input.low_mask()));
        }
    }

    const Context& context_;
    const Problem& problem_;
    Layout& layout_;
    const size_t rows_;
    Pass pass_;
    const Operation* just_opened_ = nullptr;
    int branches_ = 0;
    int fused_ = 0;
};

}  // namespace

Pass compile_pass(const Context& context, std::span<const Operation> operations, size_t begin,
                  std::unordered_map<int32_t, Table>& tables,
                  const std::function<bool(const Operation&)>& is_barrier) {
    const int32_t table = operations[begin].table;
    Compiler compiler(context, tables.at(table).layout, count_rows(tables.at(table).blocks));
    size_t end = begin;
    for (; end < operations.size() && operations[end].table == table; ++end) {
        const Operation& operation = operations[end];
        const bool joins = operation.code == Operation::join;
        if (end > begin && (!compiler.admits(operation) || (joins && is_barrier(operation)))) break;
        context.guard.tick(200);
        if (joins) {
            compiler.join(std::move(tables.extract(operation.subject).mapped()));
        } else {
            compiler.add(operation);
        }
    }
    return compiler.finish(end);
}

Pass compile_all(const Context& context, std::span<const Operation> operations, Layout& layout,
                 size_t rows) {
    Compiler compiler(context, layout, rows);
    for (const Operation& operation : operations) compiler.add(operation), context.guard.tick(200);
    return compiler.finish(operations.size());
}

}  // namespace fptkc::dp
