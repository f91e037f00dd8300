#include "subsets/program.hpp"

#include <map>

namespace fptkc::subsets {

namespace {

using dp::Operation;

constexpr int most_introduced = 3;  // Each doubles the states before any merge.

struct Column {
    Field field;
    int hidden_reads = 0;
};

// Columns are named as in the schedule: a variable by itself, and constraint c by ~c.
struct Layout : dp::KeyBits {
    std::map<int32_t, Column> columns;
    double log_repeats = 0;  // an estimate of log2 of the rows that a state is in

    Field field(int32_t name) const { return columns.at(name).field; }
    Field remove(int32_t name) {
        const Field removed = field(name);
        release(removed);
        columns.erase(name);
        return removed;
    }
};

// 1 if a larger state is never worse for the constraint, -1 if a smaller one, and otherwise 0.
int direction(const Problem& problem, int32_t constraint) {
    const Rule& rule = problem.rule(constraint);
    if (rule.kind == Kind::clause) return 1;
    if (rule.kind != Kind::sum || rule.reified || rule.ranges.size() != 1) return 0;
    return rule.ranges[0].high >= problem.total_weight(constraint) ? 1 : -!rule.ranges[0].low;
}

class PassWriter {
public:
    PassWriter(const Problem& problem, const std::vector<bool>& shown, std::span<Layout> layouts,
               int32_t table)
        : problem_(problem),
          shown_(shown),
          layouts_(layouts),
          layout_(layouts[table]),
          pass_{table} {}

    // A pass ends where its table is small: after variables are forgotten.
    bool takes(const Operation& operation) const {
        if (operation.table != pass_.table) return false;
        if (operation.code == Operation::join) return false;
        if (operation.code == Operation::forget) {
            return !(pass_.forgotten && shown_[operation.subject]);
        }
        if (operation.code != Operation::introduce) return true;
        return !has_forgotten_ && pass_.other < 0 && introduced_ < most_introduced &&
               !(branches_ && shown_[operation.subject]);
    }

    void add(const Operation& operation) {
        const int32_t subject = operation.subject;
        log_states_ = std::max<double>(log_states_, operation.log_rows);
        log_states_after_ = operation.log_rows_after;
        if (operation.step) return on_graph(operation);
        switch (operation.code) {
            case Operation::start:
                break;
            case Operation::introduce:
                ++introduced_;
                branches_ |= shown_[subject];
                layout_.columns[subject] = {layout_.allocate(1), !shown_[subject]};
                pass_.steps.push_back({&operation, shown_[subject], layout_.field(subject)});
                break;
            case Operation::forget:
                has_forgotten_ = true;
                if (shown_[subject]) pass_.forgotten = subject;
                pass_.steps.push_back({&operation, shown_[subject], layout_.remove(subject)});
                break;
            case Operation::open: {
                const Rule& rule = problem_.rule(subject);
                const int64_t top = rule.kind == Kind::opaque ? INT32_MAX : rule.top;
                layout_.columns[~subject] = {layout_.allocate(top)};
                break;
            }
            case Operation::read:
            case Operation::combine:
                return transition(operation);
            case Operation::close:
                layout_.remove(~subject);
                break;
            case Operation::check:
                pass_.steps.push_back({&operation});
                for (const int32_t literal : problem_.literals(subject)) {
                    pass_.steps.back().clause.push_back(layout_.field(std::abs(literal)));
                }
                break;
            case Operation::join:
                return join(subject);
        }
    }

    Pass finish() {
        assert(incoming_.empty());
        pass_.words = layout_.used.size();
        pass_.kept_words = layout_.words();
        layout_.used.resize(pass_.kept_words);
        for (Words* mask : {&pass_.matched, &pass_.matched_shown}) mask->resize(pass_.words);
        for (Words* mask : {&pass_.ordered, &pass_.falling}) mask->resize(pass_.kept_words);
        double hidden_bits = 0;
        for (auto& [name, column] : layout_.columns) {
            const Field field = column.field;
            hidden_bits += std::min<int>(column.hidden_reads, field.bits);
            const bool is_hidden_state = name < 0 && column.hidden_reads;
            const int way =
                is_hidden_state ? direction(problem_, ~name % problem_.constraints()) : 0;
            if (way) pass_.ordered[field.word] |= field.mask();
            if (way < 0) pass_.falling[field.word] |= field.mask();
            if (way && field.bits > 1) pass_.wide.push_back(field);
        }
        // Rows could be doubly exponential in the hidden bits. They are seldom more than singly so.
        const double per_state = 1 + pass_.steps.size() / 16.0;
        pass_.log_work = log_states_ + std::log2(per_state + std::exp2(layout_.log_repeats) / 4);
        layout_.log_repeats = std::min(
            {layout_.log_repeats + (pass_.forgotten != 0), hidden_bits, log_states_after_, 400.0});
        return std::move(pass_);
    }

private:
    void transition(const Operation& operation) {
        const int32_t constraint = operation.subject;
        Column& column = layout_.columns.at(~constraint);
        Step step{&operation, false, column.field};
        const int32_t guard = std::abs(problem_.rule(constraint).guard);
        if (guard && !operation.awaits_guard) step.guard = layout_.field(guard);
        if (operation.code == Operation::combine) {
            step.input = incoming_.extract(constraint).mapped();
            layout_.release(step.input);
        } else if (operation.position >= 0) {
            const int32_t variable = std::abs(problem_.literals(constraint)[operation.position]);
            step.input = layout_.field(variable);
            column.hidden_reads += !shown_[variable];
        }
        pass_.steps.push_back(step);
    }

    void on_graph(const Operation& operation) {
        const dp::Link* link = operation.step->link;
        for (const auto& [name, largest] : operation.step->frontier->columns) {
            if (operation.code == Operation::open)
                layout_.columns[name] = {layout_.allocate(largest)};
            if (link) layout_.columns.at(name).hidden_reads += !shown_[(*link)[4]];
        }
        if (operation.code == Operation::open) return;
        auto own = [&](int32_t name) {
            const bool closes = name < 0 && operation.code == Operation::close;
            return closes ? layout_.remove(name) : layout_.field(name);
        };
        auto incoming = [&](int32_t name) {
            layout_.release(incoming_.at(~name));
            return incoming_.extract(~name).mapped();
        };
        pass_.steps.push_back({&operation});
        pass_.steps.back().graph.emplace(operation, problem_.rule(operation.subject), own,
                                         incoming);
    }

    void join(int32_t other) {
        const Layout theirs = std::exchange(layouts_[other], {});
        pass_.other = other;
        layout_.log_repeats += theirs.log_repeats;
        for (Words* mask : {&pass_.matched, &pass_.matched_shown})
            mask->resize(layout_.used.size());
        for (const auto& [name, column] : theirs.columns) {
            const auto [ours, is_new] = layout_.columns.try_emplace(name, column);
            Field field = ours->second.field;
            if (is_new || name < 0) field = layout_.allocate(column.field.low_mask());
            if (is_new) {
                ours->second.field = field;
            } else if (name < 0) {
                incoming_[~name] = field;
                ours->second.hidden_reads += column.hidden_reads;
            } else {
                pass_.matched[field.word] |= field.mask();
                if (shown_[name]) pass_.matched_shown[field.word] |= field.mask();
            }
            pass_.moves.emplace_back(column.field, field);
        }
    }

    const Problem& problem_;
    const std::vector<bool>& shown_;
    std::span<Layout> layouts_;
    Layout& layout_;
    Pass pass_;
    std::map<int32_t, Field> incoming_;  // by constraint: the other table's state, until combined
    int introduced_ = 0;
    bool branches_ = false, has_forgotten_ = false;
    double log_states_ = 0, log_states_after_ = 0;
};

}  // namespace

Program::Program(dp::Schedule given, const std::vector<bool>& shown, double most, Guard& guard)
    : schedule(std::move(given)) {
    const auto& operations = schedule.operations;
    if (!schedule.complete || schedule.work > most) {
        work = INFINITY;
        return;
    }
    guard.claim(schedule.tables * 2 * sizeof(Layout));
    std::vector<Layout> layouts(schedule.tables);
    for (auto next = operations.begin(); next != operations.end();) {
        PassWriter writer(*schedule.problem, shown, layouts, next->table);
        do writer.add(*next++);
        while (next != operations.end() && writer.takes(*next));
        const Pass& pass = passes.emplace_back(writer.finish());
        if (schedule.by_digits) layouts[pass.table].log_repeats = 0;  // Its guess covers them.
        guard.tick(100 * (pass.steps.size() + layouts[pass.table].columns.size()));
        guard.claim(2 * sizeof(Pass) + 2 * sizeof(Step) * pass.steps.size() + 32 * pass.words +
                    sizeof(Field) * (2 * pass.moves.size() + pass.wide.size()));
        const double size = work_unit * std::exp2(std::min(pass.log_work, 900.0));
        work += work_per_pass + size;
        bytes = std::max(bytes, size / 2);
    }
    if (work > most) passes.clear(), work = INFINITY;
}

}  // namespace fptkc::subsets
