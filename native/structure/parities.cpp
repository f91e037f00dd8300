// An XOR of k variables is spelled as all the 2^(k - 1) clauses over them whose signs have one
// parity.
#include <array>

#include "structure/definitions.hpp"

namespace fptkc::structure {

namespace {

constexpr size_t longest = 20;

struct Entry {
    std::array<int32_t, longest + 1> key;  // the rising variables, zeros, and the signs' parity
    int32_t clause;
    uint32_t signs;
};

Entry entry_of(int32_t clause, std::span<const int32_t> literals) {
    Entry entry{{}, clause, 0};
    for (const int32_t x : literals) {
        const auto rank =
            std::ranges::count_if(literals, [&](int32_t y) { return std::abs(y) < std::abs(x); });
        entry.key[rank] = std::abs(x);
        entry.signs |= uint32_t{x < 0} << rank;
        entry.key.back() ^= x < 0;
    }
    return entry;
}

}  // namespace

std::vector<Definition> find_parities(const Problem& problem, Guard& guard) {
    std::vector<Definition> found;
    std::vector<Entry> entries;  // of the clauses whose least variable is v
    std::vector<bool> seen;
    for (int32_t v = 1; v <= problem.variables(); ++v) {
        const MemoryClaim claim(guard, 2 * sizeof(Entry) * problem.occurrences(v).size());
        entries.clear();
        for (const auto [c, position] : problem.occurrences(v)) {
            guard.tick(20);
            const auto literals = problem.literals(c);
            if (problem.rule(c).kind != Kind::clause || literals.size() > longest) continue;
            auto may_be_in_it = [&](int32_t x) {
                return std::abs(x) >= v &&
                       problem.occurrences(std::abs(x)).size() >> (literals.size() - 1);
            };
            if (std::ranges::all_of(literals, may_be_in_it))
                entries.push_back(entry_of(c, literals));
        }
        std::ranges::stable_sort(entries, {}, &Entry::key);
        for (auto first = entries.begin(), end = first; first != entries.end(); first = end) {
            const auto& key = first->key;
            end = std::find_if(first, entries.end(), [&](const Entry& x) { return x.key != key; });
            const size_t size = problem.literals(first->clause).size();
            if (end - first < 1 << (size - 1)) continue;
            Definition parity{Definition::parity, 0, {&key[0], &key[size]}, !key.back()};
            seen.assign(1 << size, false);
            for (const Entry& entry : std::span(first, end)) {
                seen[entry.signs] = true;
                parity.covers.push_back(entry.clause);
            }
            if (std::ranges::count(seen, true) == 1 << (size - 1)) found.push_back(parity);
        }
    }
    return found;
}

}  // namespace fptkc::structure
