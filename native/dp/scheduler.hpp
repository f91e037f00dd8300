// Writes the operations for one vertex or one join at a time, and records what is read.
#pragma once

#include "dp/schedule.hpp"
#include "dp/shape.hpp"

namespace fptkc::dp {

class Scheduler {
public:
    Scheduler(Schedule& schedule, Arithmetic arithmetic, Guard& guard)
        : schedule_(schedule),
          problem_(*schedule.problem),
          arithmetic_(arithmetic),
          guard_(guard),
          usual_operations_(
              6 * (problem_.incidences() + problem_.variables() + problem_.constraints()) +
              200'000),
          place_(size_t{1} + problem_.variables() + problem_.constraints(), -1),
          is_read_(problem_.incidences()),
          is_touched_(problem_.constraints()),
          checked_at_(problem_.constraints()),
          shared_links_(problem_.variables() + size_t{1}) {
        for (const auto& [constraint, frontier] : schedule.frontiers) {
            for (const Link& link : frontier->graph.links) {
                if (link[5]) ++shared_links_[link[4]], ++shared_links_[link[5]];
            }
        }
    }

    // The other operations work on the selected table. A new table is selected.
    int32_t start() {
        shapes_.emplace_back();
        select(schedule_.tables++);
        emit(Operation::start, 0, 0);
        return table_;
    }

    void select(int32_t table) {
        if (table == table_) return;
        const int32_t offset = problem_.constraints();
        if (table_ >= 0) {
            for (const Column& column : shapes_[table_].columns) place_[column.name + offset] = -1;
        }
        table_ = table;
        int32_t index = 0;
        for (const Column& column : shapes_[table_].columns) place_[column.name + offset] = index++;
        guard_.tick(index);
    }

    const Shape& shape(int32_t table) const { return shapes_[table]; }

    void eliminate_variable(int32_t variable) {
        if (problem_.occurrences(variable).empty()) {
            introduce(variable);
            finished_.push_back(variable);
        }
        for (const auto [constraint, position] : problem_.occurrences(variable)) {
            if (position != Occurrence::as_guard) read(constraint, position);
        }
        forget_finished();
    }

    void eliminate_constraint(int32_t constraint) {
        const auto literals = problem_.literals(constraint);
        if (problem_.rule(constraint).kind == Kind::clause && !is_touched_[constraint]) {
            for (const int32_t literal : literals) {
                if (!is_touched_[constraint] && !find(std::abs(literal)))
                    introduce(std::abs(literal));
            }
            if (!is_touched_[constraint]) check(constraint);
        } else if (literals.empty() && !is_touched_[constraint]) {
            is_touched_[constraint] = true;
            open(constraint);
            step(*find(~constraint), -1);
            close_if_done(constraint);
        } else {
            // The variables at hand come first, so that their values prune the others'.
            for (const bool only_present : {true, false}) {
                for (int32_t position = 0; position < std::ssize(literals); ++position) {
                    if (only_present && !find(std::abs(literals[position]))) continue;
                    read(constraint, position);
                    forget_finished();
                }
            }
        }
        forget_finished();
    }

    void join(int32_t other) {
        assert(other != table_ && finished_.empty());
        const double pairs = log_pairs(other);
        const Shape right = std::exchange(shapes_[other], {});
        Shape& shape = shapes_[table_];
        const double product_work =
            merge_work + shape.limbs() * right.limbs() * (1 + std::pow(arithmetic_.lanes, 2) / 4);
        shape.log_rows = pairs;
        shape.removable = 0;
        shape.forgotten += right.forgotten;
        ++schedule_.joins;
        const size_t join_index = schedule_.operations.size();
        emit(Operation::join, other, product_work);

        std::vector<int32_t> variables, new_variables, shared;
        std::unordered_map<int32_t, const Frontier::Step*> steps;
        double padding = 0;  // log2 of how much larger a padded transform is than its result
        for (const Column& theirs : right.columns) {
            Column* ours = find(theirs.name);
            if (theirs.name > 0) variables.push_back(theirs.name);
            if (Frontier* frontier = frontier_of(~theirs.name))
                steps[~theirs.name] = frontier->advance(table_, nullptr, other, guard_);
            if (!ours) {
                add(theirs);
                if (theirs.name > 0) new_variables.push_back(theirs.name);
                continue;
            }
            ours->count += theirs.count;
            ours->weight += theirs.weight;
            assert(!(ours->seen & theirs.seen));
            ours->seen |= theirs.seen;
            if (theirs.name < 0) {
                shared.push_back(~theirs.name);
            } else if (ours->count == uses(theirs.name) && theirs.count) {
                finished_.push_back(theirs.name);
            }
        }
        const double bits_before = shape.bits;
        for (const int32_t constraint : shared) {
            const Rule& rule = problem_.rule(constraint);
            Operation& combine = emit(Operation::combine, constraint, step_work);
            describe(combine, *find(~constraint));
            if (Frontier* frontier = frontier_of(constraint, true)) {
                combine.step = steps[constraint];
                combine.work_per_row = link_work + frontier->open(table_);
            }
            if (rule.kind == Kind::opaque) padding += 1000;
            if (rule.kind == Kind::sum || rule.kind == Kind::tally)
                padding += rule.top > 1 ? 0.9 : 0.6;
        }
        if (arithmetic_.transforms && !shared.empty()) {
            const double cells = std::max(bits_before, shape.bits) + padding;
            const double by_transform = cells + std::log2(8 * (cells + 4) * (1 + shape.limbs()));
            const double saving = pairs + std::log2(product_work) - by_transform;
            if (saving > 0) {
                for (size_t i = join_index; i < schedule_.operations.size(); ++i) {
                    schedule_.operations[i].log_rows = static_cast<float>(cells);
                }
                schedule_.operations[join_index].work_per_row =
                    std::exp2(float(by_transform - cells));
                shape.log_rows = cells;
            }
        }
        for (const int32_t constraint : shared) close_if_done(constraint);

        std::ranges::sort(variables);
        ++round_;
        for (const int32_t variable : new_variables) check_those_on(variable, &variables);
        forget_finished();
    }

    // Log2 of the pairs of rows that joining with `other` is expected to visit.
    double log_pairs(int32_t other) {
        const Shape &left = shapes_[table_], &right = shapes_[other];
        double matched = 0;
        for (const Column& column : right.columns) {
            if (column.name > 0 && find(column.name)) matched += column.bits;
        }
        matched *= std::max(left.density(), right.density());
        return left.log_rows + right.log_rows - std::min({matched, left.log_rows, right.log_rows});
    }

    bool is_too_long() const {
        return schedule_.operations.size() > 4 * usual_operations_ || !schedule_.complete;
    }

private:
    // Rough steps for one row.
    // A first guess for all tables of a digit sweep. The forecast corrects it by those it has seen.
    static constexpr double log_rows_by_digits = 12;
    static constexpr int64_t long_tally = 256;
    static constexpr double step_work = 0.7, branch_work = 2, merge_work = 6, link_work = 3;
    static constexpr size_t most_open = 1000;

    Frontier* frontier_of(int32_t constraint, bool only_native = false) const {
        const auto found = schedule_.frontiers.find(constraint);
        if (found == schedule_.frontiers.end()) return nullptr;
        return only_native && !found->second->graph.family ? nullptr : found->second.get();
    }

    int32_t uses(int32_t variable) const {
        return static_cast<int32_t>(problem_.occurrences(variable).size()) +
               shared_links_[variable];
    }

    Column* find(int32_t name) {
        const int32_t index = place_[name + problem_.constraints()];
        return index < 0 ? nullptr : &shapes_[table_].columns[index];
    }

    Column& add(Column column) {
        assert(!find(column.name));
        Shape& shape = shapes_[table_];
        place_[column.name + problem_.constraints()] = static_cast<int32_t>(shape.columns.size());
        schedule_.width = std::max(schedule_.width, static_cast<int32_t>(shape.columns.size()));
        shape.bits += column.bits;
        return shape.columns.emplace_back(column);
    }

    void remove(int32_t name) {
        Shape& shape = shapes_[table_];
        int32_t& index = place_[name + problem_.constraints()];
        assert(index >= 0 && shape.columns[index].name == name);
        shape.bits -= shape.columns[index].bits;
        shape.columns[index] = shape.columns.back();
        place_[shape.columns.back().name + problem_.constraints()] = index;
        shape.columns.pop_back();
        index = -1;
    }

    Operation& emit(Operation::Code code, int32_t subject, double work_per_row) {
        guard_.tick(100);
        auto& operations = schedule_.operations;
        if (operations.size() == operations.capacity())
            guard_.claim(sizeof(Operation) * operations.size());
        Operation& operation = operations.emplace_back(Operation{code, table_, subject});
        operation.log_rows = operation.log_rows_after =
            static_cast<float>(shapes_[table_].log_rows);
        operation.work_per_row = static_cast<float>(work_per_row);
        return operation;
    }

    void introduce(int32_t variable) {
        forget_finished();
        add({.name = variable, .bits = 1});
        shapes_[table_].grow(1);
        emit(Operation::introduce, variable, branch_work);
        ++round_;
        check_those_on(variable);
    }

    bool lacks_guard(const Rule& rule) { return rule.guard && !find(std::abs(rule.guard)); }

    // Guessing the guards first multiplies the rows by all their combinations. But it drops wrong
    // values of a helper early, each of which would get a row of its own from a long tally.
    bool guard_can_wait(int32_t constraint) const {
        const Rule& last = problem_.rule(problem_.constraints() - 1);
        return arithmetic_.by_digits && problem_.rule(constraint).reified &&
               !problem_.literals(constraint).empty() &&
               (last.kind != Kind::tally || last.top < long_tally);
    }

    void open(int32_t constraint) {
        const Rule& rule = problem_.rule(constraint);
        add({.name = ~constraint});
        // A graph's state tells both outcomes apart, so its guard need not double the tables.
        const Frontier* frontier = frontier_of(constraint, true);
        if (!frontier && lacks_guard(rule) && !guard_can_wait(constraint))
            introduce(std::abs(rule.guard));
        emit(Operation::open, constraint, 0).step = frontier ? &frontier->no_step : nullptr;
    }

    void step(Column& column, int32_t position) {
        if (position >= 0) {
            ++column.count;
            column.weight += problem_.rule(~column.name).weight(position);
            if (position < 64) column.seen |= uint64_t{1} << position;
        }
        if (Frontier* frontier = frontier_of(~column.name, true))
            return shapes_[table_].resize(column, frontier->bits(table_));
        Operation& operation = emit(Operation::read, ~column.name, step_work);
        operation.position = position;
        describe(operation, column);
    }

    void describe(Operation& operation, Column& column) {
        const int32_t constraint = ~column.name;
        operation.unread =
            static_cast<int32_t>(problem_.literals(constraint).size()) - column.count;
        operation.remaining = problem_.total_weight(constraint) - column.weight;
        assert(operation.unread >= 0 && operation.remaining >= 0);
        operation.seen = column.seen;
        Shape& shape = shapes_[table_];
        Frontier* frontier = frontier_of(constraint);
        shape.resize(column, frontier ? frontier->bits(table_) : state_bits(problem_, column));
        const Rule& rule = problem_.rule(constraint);
        operation.awaits_guard = arithmetic_.by_digits && lacks_guard(rule);
        assert(operation.unread || !operation.awaits_guard);
        operation.merges_decided = arithmetic_.by_digits && rule.kind == Kind::sum &&
                                   (rule.reified || rule.ranges.size() > 1);
        if (rule.kind == Kind::sum && rule.top == 0) shape.filter(0.75);
        if (!operation.unread && rule.kind != Kind::tally) {
            shape.filter(rule.kind == Kind::clause ? 0.9 : 0.7);
        }
    }

    void read(int32_t constraint, int32_t position) {
        const size_t incidence = problem_.incidence(constraint, position);
        const int32_t variable = std::abs(problem_.literals(constraint)[position]);
        // Introducing the variable may check, and so read, the whole constraint.
        if (!is_read_[incidence] && !find(variable)) introduce(variable);
        if (is_read_[incidence]) return;
        is_read_[incidence] = is_touched_[constraint] = true;
        if (!find(~constraint)) open(constraint);
        const Rule& rule = problem_.rule(constraint);
        const bool is_last =
            find(~constraint)->count + 1 == std::ssize(problem_.literals(constraint));
        if (is_last && lacks_guard(rule)) introduce(std::abs(rule.guard));
        if (Frontier* frontier = frontier_of(constraint)) read_links(*frontier, variable);
        step(*find(~constraint), position);
        use(variable);
        close_if_done(constraint);
    }

    // A link of two variables uses both as a clause would, and is read as soon as both are columns.
    void read_links(Frontier& frontier, int32_t variable, bool only_present = false) {
        for (const Link* link : std::vector(frontier.links_of[variable])) {
            if (frontier.open(table_) > most_open) schedule_.complete = false;
            if (!schedule_.complete) return;
            const int32_t other = (*link)[4] + (*link)[5] - variable;
            const bool is_new = other && !find(other);
            if (only_present && (is_new || !other)) continue;
            if (!std::erase(frontier.links_of[variable], link)) continue;
            if (is_new) introduce(other);
            if (other) std::erase(frontier.links_of[other], link), use(variable), use(other);
            const Frontier::Step* step = frontier.advance(table_, link, 0, guard_);
            if (frontier.graph.family)
                emit(Operation::read, frontier.graph.constraint, link_work).step = step;
            schedule_.width = std::max<int32_t>(schedule_.width, frontier.open(table_));
            if (is_new) read_links(frontier, other, true);
        }
    }

    void close_if_done(int32_t constraint) {
        const Rule& rule = problem_.rule(constraint);
        if (rule.kind == Kind::tally) return;
        if (find(~constraint)->count < std::ssize(problem_.literals(constraint))) return;
        const Frontier* frontier = frontier_of(constraint, true);
        if (frontier && lacks_guard(rule)) introduce(std::abs(rule.guard));
        emit(Operation::close, constraint, 0).step = frontier ? &frontier->no_step : nullptr;
        remove(~constraint);
        if (rule.guard) use(std::abs(rule.guard));
    }

    void use(int32_t variable) {
        assert(find(variable)->count < uses(variable));
        if (++find(variable)->count == uses(variable)) finished_.push_back(variable);
    }

    void forget_finished() {
        Shape& shape = shapes_[table_];
        if (finished_.empty() && shape.log_rows <= shape.bits + 1e-9) return;
        for (const int32_t variable : finished_) {
            emit(Operation::forget, variable, 0);
            remove(variable);
            ++shape.forgotten;
        }
        finished_.clear();
        schedule_.operations.back().work_per_row +=
            static_cast<float>(merge_work + shape.limbs() * (1 + arithmetic_.lanes / 3.0));
        shape.merge_rows();
        if (arithmetic_.by_digits) shape.log_rows = std::min(shape.log_rows, log_rows_by_digits);
        schedule_.operations.back().log_rows_after = static_cast<float>(shape.log_rows);
        if (shape.log_rows > schedule_.log_rows) {
            schedule_.log_rows = shape.log_rows;
            schedule_.peak.clear();
            for (const Column& column : shape.columns) schedule_.peak.push_back(column.name);
        }
        schedule_.bytes = std::max(schedule_.bytes, 2 * std::exp2(shape.log_rows) *
                                                        shape.bytes_per_row(arithmetic_.lanes));
    }

    // Drops rows early: checks the constraints on `variable` whose variables are all columns, also
    // those that another table reads. After a join, only those that have a variable outside `with`.
    void check_those_on(int32_t variable, const std::vector<int32_t>* with = nullptr) {
        const size_t columns = shapes_[table_].columns.size();
        const auto occurrences = problem_.occurrences(variable);
        if (occurrences.size() > 64 * columns) return;
        guard_.tick(5 * occurrences.size());
        auto absent = [&](int32_t literal) { return !find(std::abs(literal)); };
        auto inside = [&](int32_t x) { return std::ranges::binary_search(*with, std::abs(x)); };
        for (const auto [constraint, position] : occurrences) {
            const Rule& rule = problem_.rule(constraint);
            const auto literals = problem_.literals(constraint);
            if (literals.empty() || literals.size() > columns || checked_at_[constraint] == round_)
                continue;
            if (rule.kind == Kind::tally || find(~constraint)) continue;
            if (frontier_of(constraint)) continue;
            if (std::ranges::any_of(literals, absent) || (rule.guard && absent(rule.guard)))
                continue;
            if (is_touched_[constraint]) {
                if (schedule_.operations.size() > usual_operations_) continue;
                if (with && std::ranges::all_of(literals, inside)) continue;
            }
            checked_at_[constraint] = round_;
            check(constraint);
        }
    }
    void check(int32_t constraint) {
        const Rule& rule = problem_.rule(constraint);
        const auto literals = problem_.literals(constraint);
        if (rule.kind == Kind::clause) {
            emit(Operation::check, constraint, literals.size() == 2 ? 0.1 : step_work);
            if (!literals.empty()) shapes_[table_].filter(1 - std::exp2(-double(literals.size())));
        } else {
            open(constraint);
            for (int32_t position = 0; position < std::ssize(literals); ++position) {
                step(*find(~constraint), position);
            }
            emit(Operation::close, constraint, 0);
            remove(~constraint);
        }
        if (is_touched_[constraint]) return;
        is_touched_[constraint] = true;
        for (int32_t position = 0; position < std::ssize(literals); ++position) {
            is_read_[problem_.incidence(constraint, position)] = true;
            use(std::abs(literals[position]));
        }
        if (rule.guard) use(std::abs(rule.guard));
    }

    Schedule& schedule_;
    const Problem& problem_;
    const Arithmetic arithmetic_;
    Guard& guard_;
    const size_t usual_operations_;  // beyond this many operations, optional checks are left out

    std::vector<Shape> shapes_;
    int32_t table_ = -1;
    std::vector<int32_t> place_;  // by column name: its index in the selected table, or -1
    std::vector<bool> is_read_, is_touched_;
    std::vector<size_t> checked_at_;
    size_t round_ = 0;
    std::vector<int32_t> finished_;
    std::vector<int32_t> shared_links_;  // by variable: the links that it shares with another
};

}  // namespace fptkc::dp
