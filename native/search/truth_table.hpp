// Counts a small component of clauses outright, 512 assignments at a time.
//
// Nine shown variables run along the bits of a block. The others are tried one by one, the hidden
// ones last, and each clause strikes out its rows when the last of its literals among them fails.
// XORs, which it takes only without hidden variables, strike out theirs at the end.
#pragma once

#include <array>
#include <optional>

#include "search/residual.hpp"

namespace fptkc::search {

class TruthTable {
public:
    static constexpr size_t most_variables = 63;

    TruthTable(const Instance& instance, const Residual& residual, sat::Solver& solver);

    // The projected count of the loaded component, unless that takes more work than `limit`.
    std::optional<uint64_t> count(uint64_t limit);

    // As `count`. Then `visit(variable, models)` hears in how many each shown variable is true.
    std::optional<uint64_t> tally(uint64_t limit,
                                  const std::function<void(Variable, uint64_t)>& visit);
    // Visits the shown literals of the loaded component's model of that rank.
    void pick(uint64_t rank, const std::function<void(Literal)>& visit);

    static constexpr size_t block_variables = 9;
    struct alignas(64) Block {
        std::array<uint64_t, 8> words;
    };

    // A clause: it keeps only `rows` where the tried variables in `mask` are as in `failing`.
    struct Filter {
        uint64_t mask, failing;
        uint32_t rows;
    };

    // An XOR: it keeps `rows[1]` where an odd number of the tried variables in `mask` are true.
    struct Parity {
        Block rows[2];
        uint64_t mask;
    };

    struct Plan {
        uint32_t tried, shown;  // the shown ones of the tried variables come first
        Block start;
        std::vector<Block> rows;
        std::vector<Parity> parities;
        std::array<std::vector<Filter>, 2 * most_variables> filters;  // by 2 * depth + value
    };

private:
    template <class Found>
    bool run(uint64_t limit, Found&& found);
    void place_variables();
    void add(Literals clause);
    void add(const Sum& parity);

    const Instance& instance_;
    const Trail& trail_;
    const Residual& residual_;
    uint64_t& work_;
    std::vector<int8_t> places_;  // by variable: its depth, or the complement of its block variable
    Words ranked_;
    Plan plan_;
};

}  // namespace fptkc::search
