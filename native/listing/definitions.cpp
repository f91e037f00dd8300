#include "listing/definitions.hpp"

#include <array>

#include "common/bits.hpp"

namespace fptkc::listing {

namespace {

constexpr size_t longest_small_clause = 6, most_small_clauses = 64, most_tables = 3;

class Finder {
public:
    Finder(const Problem& problem, Guard& guard)
        : problem_(problem),
          guard_(guard),
          in_parity_(problem.constraints()),
          binary_with_(2 * problem.variables() + size_t{1}, -1) {}

    std::optional<std::vector<Definition>> run() {
        for (int32_t c = 0; c < problem_.constraints(); ++c) add_arithmetic(c);
        add_parities_of_clauses();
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
            add_conjunctions(v);
            add_conjunctions(-v);
            found_.size() == before ? add_table(v) : conjunctions.push_back(v);
            if (found_.size() == before && !defined[v] && ++undefined > most_inputs) return {};
        }
        // A conjunction can come about by chance, and hide the gate that was meant.
        for (const int32_t v : conjunctions) add_table(v, 3);
        return std::move(found_);
    }

private:
    bool is_clause(int32_t c) const {
        return problem_.rule(c).kind == Kind::clause && !in_parity_[c];
    }

    bool is_small(int32_t c) const {
        return is_clause(c) && problem_.literals(c).size() <= longest_small_clause;
    }

    template <class Visit>
    void each_clause_with(int32_t literal, Visit&& visit) {
        for (const auto [c, position] : problem_.occurrences(std::abs(literal))) {
            guard_.tick(4);
            if (is_clause(c) && problem_.literals(c)[position] == literal) visit(c);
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

    // An XOR of k variables is the 2^(k-1) clauses on them whose signs have one parity.
    void add_parities_of_clauses() {
        struct Entry {
            std::array<int32_t, longest_small_clause + 1> key;  // the scope, zeros, the parity
            int32_t clause;
            uint32_t signs;
        };
        std::vector<Entry> entries;
        for (int32_t v = 1; v <= problem_.variables(); ++v) {
            entries.clear();
            for (const auto [c, position] : problem_.occurrences(v)) {
                guard_.tick(20);
                if (!is_small(c)) continue;
                const auto literals = problem_.literals(c);
                if (std::ranges::any_of(literals, [&](int32_t x) { return std::abs(x) < v; })) {
                    continue;
                }
                Entry entry{{}, c, 0};
                for (const int32_t x : literals) {
                    const auto rank = std::ranges::count_if(
                        literals, [&](int32_t y) { return std::abs(y) < std::abs(x); });
                    entry.key[rank] = std::abs(x);
                    entry.signs |= uint32_t{x < 0} << rank;
                    entry.key.back() ^= x < 0;
                }
                entries.push_back(entry);
            }
            std::ranges::stable_sort(entries, {}, &Entry::key);
            for (auto first = entries.begin(), end = first; first != entries.end(); first = end) {
                uint64_t seen = 0;
                for (; end != entries.end() && end->key == first->key; ++end) {
                    seen |= uint64_t{1} << end->signs;
                }
                const size_t size = problem_.literals(first->clause).size();
                if (std::popcount(seen) != 1 << (size - 1)) continue;
                const auto& key = first->key;
                found_.push_back(
                    {Definition::parity, 0, {key.begin(), key.begin() + size}, !key.back()});
                for (; first != end; ++first) {
                    found_.back().covers.push_back(first->clause);
                    in_parity_[first->clause] = true;
                }
            }
        }
    }

    // The clause (output, x, y, ...) with the clauses (-output, -x), (-output, -y), ...
    void add_conjunctions(int32_t output) {
        int32_t* binary_with = binary_with_.data() + problem_.variables();
        auto mark = [&](bool on) {
            each_clause_with(-output, [&](int32_t c) {
                const auto pair = problem_.literals(c);
                if (pair.size() == 2) binary_with[pair[pair[0] == -output]] = on ? c : -1;
            });
        };
        mark(true);
        each_clause_with(output, [&](int32_t c) {
            const auto literals = problem_.literals(c);
            auto is_input = [&](int32_t x) { return x == output || binary_with[-x] >= 0; };
            if (!std::ranges::all_of(literals, is_input)) return;
            if ((conjoined_ += literals.size()) > 4 * problem_.incidences()) return;
            Definition gate{Definition::conjunction, output, {}, 0, {c}};
            for (const int32_t x : literals) {
                if (x == output) continue;
                gate.literals.push_back(-x);
                gate.covers.push_back(binary_with[-x]);
            }
            found_.push_back(std::move(gate));
        });
        mark(false);
    }

    // Any gate of few inputs, such as if-then-else. Two clauses of opposite sign name its inputs.
    void add_table(int32_t v, size_t shortest_clause = 2) {
        std::array<std::vector<int32_t>, 2> clauses;
        for (const bool sign : {false, true}) {
            each_clause_with(sign ? v : -v, [&](int32_t c) {
                if (is_small(c) && problem_.literals(c).size() >= shortest_clause)
                    clauses[sign].push_back(c);
            });
        }
        if (clauses[0].size() + clauses[1].size() > most_small_clauses) return;
        std::vector<int32_t> inputs;
        const size_t before = found_.size();
        for (const int32_t first : clauses[0]) {
            for (const int32_t second : clauses[1]) {
                inputs.clear();
                size_t most = 4;
                for (const int32_t c : {first, second}) {
                    most = std::max(most, problem_.literals(c).size());
                    for (const int32_t x : problem_.literals(c)) {
                        const int32_t u = std::abs(x);
                        if (u != v && !std::ranges::count(inputs, u)) inputs.push_back(u);
                    }
                }
                guard_.tick(20);
                auto is_within = [&](const Definition& gate) {
                    return std::ranges::includes(inputs, gate.literals);
                };
                if (inputs.size() >= most) continue;
                std::ranges::sort(inputs);
                if (std::any_of(found_.begin() + before, found_.end(), is_within)) continue;
                try_table(v, inputs, clauses);
                if (found_.size() == before + most_tables) return;
            }
        }
    }

    void try_table(int32_t v, const std::vector<int32_t>& inputs,
                   const std::array<std::vector<int32_t>, 2>& clauses) {
        auto rows_that_force = [&](int32_t c) {
            uint64_t rows = ~uint64_t{0};
            for (const int32_t x : problem_.literals(c)) {
                if (std::abs(x) == v) continue;
                const size_t i = std::ranges::find(inputs, std::abs(x)) - inputs.begin();
                if (i == inputs.size()) return uint64_t{0};
                rows &= x > 0 ? ~rows_with_bit[i] : rows_with_bit[i];
            }
            return rows;
        };
        std::array<uint64_t, 2> forced{};
        for (const bool sign : {false, true}) {
            for (const int32_t c : clauses[sign]) forced[sign] |= rows_that_force(c);
        }
        guard_.tick(200);
        if (~(forced[0] | forced[1])) return;
        Definition gate{Definition::table, v, inputs, forced[1]};
        for (const bool sign : {false, true}) {
            for (const int32_t c : clauses[sign]) {
                const uint64_t rows = rows_that_force(c);
                if (rows && (sign || !(rows & forced[1]))) gate.covers.push_back(c);
            }
        }
        found_.push_back(std::move(gate));
    }

    const Problem& problem_;
    Guard& guard_;
    std::vector<Definition> found_;
    std::vector<uint8_t> in_parity_;
    std::vector<int32_t> binary_with_;  // by literal: its binary clause with the negated output
    size_t conjoined_ = 0;              // keeps the definitions in proportion to the formula
};

}  // namespace

std::optional<std::vector<Definition>> find_definitions(const Problem& problem, Guard& guard) {
    return Finder(problem, guard).run();
}

}  // namespace fptkc::listing
