#include "structure/definitions.hpp"

#include <array>
#include <ranges>

#include "common/bits.hpp"
#include "structure/gates.hpp"

namespace fptkc::structure {

namespace {

constexpr size_t longest_small_clause = 6, most_table_inputs = 6, most_tables = 4, most_tries = 12;

class Finder {
public:
    Finder(const Problem& problem, Guard& guard)
        : problem_(problem),
          guard_(guard),
          gates_(problem.variables()),
          in_parity_(problem.constraints()) {}

    std::optional<std::vector<Definition>> run(size_t most_undefined) {
        for (int32_t c = 0; c < problem_.constraints(); ++c) {
            add_arithmetic(c);
            for (const int32_t x : problem_.literals(c)) pool_.push_back(Literal::from_signed(x));
        }
        for (Definition& parity : find_parities(problem_, guard_)) {
            for (const int32_t c : parity.covers) in_parity_[c] = true;
            found_.push_back(std::move(parity));
        }
        std::vector<uint8_t> defined(problem_.variables() + size_t{1});
        for (const Definition& each : found_) {
            defined[std::abs(each.output)] = true;
            if (each.shape != Definition::parity) continue;
            for (const int32_t v : each.literals) defined[v] = true;
        }
        size_t undefined = 0;
        std::vector<int32_t> conjunctions;
        for (int32_t v = 1; v <= problem_.variables(); ++v) {
            const size_t before = found_.size();
            turn_to(v);
            add_conjunctions(Literal::of(v));
            add_conjunctions(~Literal::of(v));
            found_.size() == before ? add_tables(v, 2) : conjunctions.push_back(v);
            if (found_.size() == before && !defined[v] && ++undefined > most_undefined) return {};
        }
        // A conjunction can come about by chance, and hide the gate that was meant.
        for (const int32_t v : conjunctions) turn_to(v), add_tables(v, 3);
        return std::move(found_);
    }

private:
    void turn_to(int32_t v) {
        sides_[0].clear(), sides_[1].clear();
        for (const auto [c, position] : problem_.occurrences(v)) {
            guard_.tick(20);
            if (problem_.rule(c).kind != Kind::clause || in_parity_[c]) continue;
            const Literals literals(&pool_[problem_.incidence(c, 0)], problem_.literals(c).size());
            sides_[literals[position].positive()].push_back({uint32_t(c), literals});
        }
    }

    // An equation, such as exactly-one, also holds modulo 2.
    void add_arithmetic(int32_t c) {
        const Rule& rule = problem_.rule(c);
        const auto literals = problem_.literals(c);
        if (rule.reified) {
            found_.push_back(
                {Definition::reified, rule.guard, {literals.begin(), literals.end()}, 0, {c}});
        }
        if (rule.guard || rule.modulus % 2 || rule.ranges.size() != 1) return;
        if (rule.ranges[0].low != rule.ranges[0].high) return;
        Definition parity{Definition::parity, 0, {}, static_cast<uint64_t>(rule.ranges[0].low & 1)};
        for (size_t i = 0; i < literals.size(); ++i) {
            if (rule.weight(i) % 2 == 0) continue;
            parity.literals.push_back(std::abs(literals[i]));
            parity.value ^= literals[i] < 0;
        }
        if (rule.modulus == 2) parity.covers = {c};
        if (!parity.literals.empty()) found_.push_back(std::move(parity));
    }

    void add_conjunctions(Literal output) {
        const bool sign = output.positive();
        gates_.find_conjunction(output, sides_[sign], sides_[!sign], [&](const Clause& clause) {
            if ((conjoined_ += clause.literals.size()) > 4 * problem_.incidences()) return true;
            Definition gate{Definition::conjunction, output.to_signed(), {}};
            for (const Literal x : clause.literals) {
                if (x != output) gate.literals.push_back(-x.to_signed());
            }
            gate.covers.assign(gates_.gate.begin(), gates_.gate.end());
            found_.push_back(std::move(gate));
            return false;
        });
    }

    // Gates of few inputs, such as if-then-else. The first one found may run through a reader of v,
    // so the search is repeated without each input of each gate in turn.
    void add_tables(int32_t v, size_t shortest_clause) {
        for (Clauses& side : sides_) {
            std::erase_if(side, [&](const Clause& c) {
                return c.literals.size() < shortest_clause ||
                       c.literals.size() > longest_small_clause;
            });
        }
        const size_t before = found_.size();
        std::vector<std::vector<int32_t>> exclusions(1);
        for (size_t i = 0; i < std::min(exclusions.size(), most_tries); ++i) {
            const std::vector<int32_t> inputs = inputs_without(v, exclusions[i]);
            for (const int32_t input : inputs) {
                exclusions.push_back(std::vector(exclusions[i]));
                exclusions.back().push_back(input);
            }
            auto is_within = [&](const Definition& gate) {
                return std::ranges::includes(inputs, gate.literals);
            };
            if (inputs.empty() || inputs.size() > most_table_inputs) continue;
            if (std::none_of(found_.begin() + before, found_.end(), is_within))
                add_table(v, inputs);
            if (found_.size() == before + most_tables) return;
        }
    }

    // The rising inputs of a gate for v that reads no excluded variable; none if there is no gate.
    std::vector<int32_t> inputs_without(int32_t v, const std::vector<int32_t>& excluded) {
        auto is_excluded = [&](Literal x) { return std::ranges::count(excluded, x.variable()); };
        open_.clear();
        for (const Clause& clause : sides_ | std::views::join) {
            if (std::ranges::none_of(clause.literals, is_excluded)) open_.push_back(clause);
        }
        guard_.tick(gates_.find_any(v, open_));
        std::vector<int32_t> inputs;
        for (const uint32_t c : gates_.gate) {
            for (const int32_t x : problem_.literals(c)) inputs.push_back(std::abs(x));
        }
        std::erase(inputs, v);
        std::ranges::sort(inputs);
        inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
        return inputs;
    }

    // The clauses over v and these inputs must force v, whatever the inputs are.
    void add_table(int32_t v, const std::vector<int32_t>& inputs) {
        auto rows_that_force = [&](const Clause& clause) {
            uint64_t rows = ~uint64_t{0};
            for (const int32_t x : problem_.literals(clause.id)) {
                if (std::abs(x) == v) continue;
                const size_t i = std::ranges::find(inputs, std::abs(x)) - inputs.begin();
                if (i == inputs.size()) return uint64_t{0};
                rows &= x > 0 ? ~rows_with_bit[i] : rows_with_bit[i];
            }
            return rows;
        };
        Definition gate{Definition::table, v, inputs};
        for (const Clause& clause : sides_[true]) gate.value |= rows_that_force(clause);
        for (const bool sign : {false, true}) {
            for (const Clause& clause : sides_[sign]) {
                const uint64_t rows = rows_that_force(clause);
                if (rows && (sign || !(rows & gate.value))) gate.covers.push_back(clause.id);
            }
        }
        found_.push_back(std::move(gate));
    }

    const Problem& problem_;
    Guard& guard_;
    GateFinder gates_;
    std::vector<Definition> found_;
    std::vector<uint8_t> in_parity_;
    std::vector<Literal> pool_;     // by incidence
    std::array<Clauses, 2> sides_;  // the clauses of the variable in hand, by its sign in them
    Clauses open_;
    size_t conjoined_ = 0;  // keeps the definitions in proportion to the formula
};

}  // namespace

std::optional<std::vector<Definition>> find_definitions(const Problem& problem,
                                                        size_t most_undefined, Guard& guard) {
    return Finder(problem, guard).run(most_undefined);
}

}  // namespace fptkc::structure
