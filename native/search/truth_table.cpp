#include "search/truth_table.hpp"

#include "common/vectors.hpp"

namespace fptkc::search {

namespace {

using Block = TruthTable::Block;

// By literal of the block's variables: the rows in which it is true.
constexpr auto columns = [] {
    std::array<Block, 2 * TruthTable::block_variables> columns{};
    for (size_t variable = 0; variable < TruthTable::block_variables; ++variable) {
        for (size_t row = 0; row < 512; ++row) {
            columns[2 * variable + !(row >> variable & 1)].words[row / 64] |= uint64_t{1}
                                                                              << row % 64;
        }
    }
    return columns;
}();

template <class Rows>
[[gnu::always_inline]] inline void keep(Rows& rows, const Block& kept) {
    for (size_t i = 0; i < rows.size(); ++i) {
        typename Rows::value_type part;
        __builtin_memcpy(&part, kept.words.data() + i * sizeof part / 8, sizeof part);
        rows[i] &= part;
    }
}

// Among the hidden variables, `found` gathers the rows that some values of theirs satisfy, and
// the search goes on for the other rows only. The limit is on filters and steps together.
// `visit(values, rows)` hears of each block that may have models, until it returns false.
template <class Vector, class Visit>
[[gnu::always_inline]] inline uint64_t walk(const TruthTable::Plan& plan, uint64_t limit,
                                            Visit& visit) {
    constexpr size_t parts = sizeof(Block) / sizeof(Vector);
    using Rows = std::array<Vector, parts>;
    Rows open[TruthTable::most_variables + 1], found{};
    open[0] = std::bit_cast<Rows>(plan.start);
    uint64_t values = 0, steps = 0;
    auto report = [&]() __attribute__((always_inline)) {
        Vector some = found[0];
        for (size_t i = 1; i < parts; ++i) some |= found[i];
        if (!any(some)) return true;
        for (const auto& [rows, mask] : plan.parities)
            keep(found, rows[std::popcount(values & mask) & 1]);
        steps += plan.parities.size();
        const bool goes_on = visit(values, found);
        found = Rows{};
        return goes_on;
    };
    if (!plan.tried) found = open[0];
    for (uint32_t depth = 0; plan.tried && steps <= limit;) {
        Rows rows;
        for (size_t i = 0; i < parts; ++i) rows[i] = open[depth][i] & ~found[i];
        const auto& filters = plan.filters[2 * depth + (values >> depth & 1)];
        steps += 4 + filters.size();
        for (const auto& [mask, failing, index] : filters)
            keep(rows, plan.rows[(values & mask) == failing ? index : 0]);
        if (depth + 1 == plan.tried) {
            for (size_t i = 0; i < parts; ++i) found[i] |= rows[i];
        } else {
            Vector any = rows[0];
            for (size_t i = 1; i < parts; ++i) any |= rows[i];
            uint64_t word = 0;
            for (size_t i = 0; i < 8 / parts; ++i) word |= any[i];
            if (word) {
                open[++depth] = rows;
                continue;
            }
        }
        const uint64_t untried = ~values & ((uint64_t{2} << depth) - 1);
        if (!untried) break;
        depth = std::bit_width(untried) - 1;
        if (depth < plan.shown && !report()) return steps;
        values = (values | uint64_t{1} << depth) & ((uint64_t{2} << depth) - 1);
    }
    report();
    return steps;
}

// The rows that are in both.
template <class Rows>
[[gnu::always_inline]] inline uint64_t ones(const Rows& given, const Block& mask) {
    Rows rows = given;
    keep(rows, mask);
    typename Rows::value_type sum{};
    for (auto& part : rows) count_ones(part), sum += part;
    uint64_t count = 0;
    for (size_t i = 0; i < sizeof sum / 8; ++i) count += sum[i];
    return count;
}

}  // namespace

TruthTable::TruthTable(const Instance& instance, const Residual& residual, sat::Solver& solver)
    : instance_(instance),
      trail_(solver.trail()),
      residual_(residual),
      work_(solver.work),
      places_(instance.variables) {}

// The variables in most clauses are tried first, since they prune most. The last fill the block.
void TruthTable::place_variables() {
    ranked_.clear();
    size_t shown = 0;
    residual_.each_variable([&](Variable v) {
        const uint64_t rank = uint64_t{residual_.is_shown(v)} << 31 | residual_.degree(v);
        ranked_.push_back(rank << 32 | v);
        shown += residual_.is_shown(v);
    });
    assert(ranked_.size() <= most_variables && shown > 0);
    std::ranges::sort(ranked_, std::greater{});
    const size_t along = std::min(shown, block_variables);
    plan_.shown = shown - along;
    plan_.tried = 0;
    for (size_t i = 0; i < ranked_.size(); ++i) {
        const bool in_block = i >= plan_.shown && i < shown;
        places_[static_cast<Variable>(ranked_[i])] = in_block ? ~(i - plan_.shown) : plan_.tried++;
    }
    for (size_t i = 0; i < 2 * plan_.tried; ++i) plan_.filters[i].clear();
    plan_.start.words.fill(~uint64_t{0});
    plan_.rows.assign(1, plan_.start);
    plan_.parities.clear();
    for (size_t spare = along; spare < block_variables; ++spare) {
        for (size_t i = 0; i < 8; ++i) plan_.start.words[i] &= columns[2 * spare].words[i];
    }
    work_ += 100 + 30 * ranked_.size();
}

void TruthTable::add(Literals clause) {
    Filter filter{0, 0, static_cast<uint32_t>(plan_.rows.size())};
    Block rows{};
    for (const Literal x : clause) {
        if (!residual_.has(x.variable())) continue;
        if (const int place = places_[x.variable()]; place >= 0) {
            filter.mask |= uint64_t{1} << place;
            filter.failing |= uint64_t{!x.positive()} << place;
        } else {
            for (size_t i = 0; i < 8; ++i)
                rows.words[i] |= columns[2 * ~place + !x.positive()].words[i];
        }
    }
    work_ += 15 + 8 * clause.size();
    if (filter.mask) {
        const int depth = std::bit_width(filter.mask) - 1;
        plan_.filters[2 * depth + (filter.failing >> depth)].push_back(filter);
        plan_.rows.push_back(rows);
    } else {
        for (size_t i = 0; i < 8; ++i) plan_.start.words[i] &= rows.words[i];
    }
}

void TruthTable::add(const Sum& parity) {
    Parity& own = plan_.parities.emplace_back();
    bool is_odd = false;
    sat::each_in_parity(parity, instance_.truth, [&](Variable v) {
        if (!residual_.has(v)) {
            is_odd ^= trail_.is_true(Literal::of(v));
        } else if (const int place = places_[v]; place >= 0) {
            own.mask ^= uint64_t{1} << place;
        } else {
            for (size_t i = 0; i < 8; ++i) own.rows[1].words[i] ^= columns[2 * ~place].words[i];
        }
    });
    for (size_t i = 0; i < 8; ++i) own.rows[0].words[i] = ~own.rows[1].words[i];
    if (is_odd) std::swap(own.rows[0], own.rows[1]);
    work_ += 30 + 4 * parity.terms.size();
}

template <class Found>
bool TruthTable::run(uint64_t limit, Found&& found) {
    place_variables();
    residual_.each_clause([&](Literals clause) { add(clause); });
    residual_.each_sum([&](uint32_t sum) { add(instance_.sums[sum]); });
    // The shortest walks take the narrower units, which keeps them tested on every machine.
    const size_t unit = std::min<size_t>(vector_units().size() - 1, plan_.tried / 2);
    const uint64_t steps = on_vector_unit(unit, [&](auto vectors) {
        return walk<typename decltype(vectors)::Vector>(plan_, limit / 2, found);
    });
    work_ += 2 * steps;
    return steps <= limit / 2;
}

std::optional<uint64_t> TruthTable::count(uint64_t limit) {
    uint64_t count = 0;
    auto found = [&](uint64_t, const auto& rows) { return count += ones(rows, plan_.start), true; };
    return run(limit, found) ? std::optional(count) : std::nullopt;
}

std::optional<uint64_t> TruthTable::tally(uint64_t limit,
                                          const std::function<void(Variable, uint64_t)>& visit) {
    uint64_t count = 0, along[block_variables]{}, tried[64]{};
    auto found = [&](uint64_t values, const auto& rows) {
        const uint64_t models = ones(rows, plan_.start);
        for (size_t i = 0; i < block_variables; ++i) along[i] += ones(rows, columns[2 * i]);
        each_bit(values, [&](size_t depth) { tried[depth] += models; });
        return count += models, work_ += 15, true;
    };
    if (!run(limit, found)) return std::nullopt;
    residual_.each_variable([&](Variable v) {
        if (residual_.is_shown(v))
            visit(v, places_[v] < 0 ? along[~places_[v]] : tried[places_[v]]);
    });
    return count;
}

void TruthTable::pick(uint64_t rank, const std::function<void(Literal)>& visit) {
    uint64_t tried = 0;
    Block block;
    run(UINT64_MAX, [&](uint64_t values, const auto& rows) {
        const uint64_t models = ones(rows, plan_.start);
        if (rank >= models) return rank -= models, true;
        return tried = values, __builtin_memcpy(&block, &rows, sizeof block), false;
    });
    size_t row = 0;
    while (!(block.words[row / 64] >> row % 64 & 1) || rank--) ++row;
    residual_.each_variable([&](Variable v) {
        const bool is_true = (places_[v] < 0 ? row >> ~places_[v] : tried >> places_[v]) & 1;
        if (residual_.is_shown(v)) visit(is_true ? Literal::of(v) : ~Literal::of(v));
    });
}

}  // namespace fptkc::search
