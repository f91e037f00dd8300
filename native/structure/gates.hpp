// Gates. The other variables define v if no model stays one when v is flipped, which is to say that
// v's clauses, with v struck out, cannot all hold. A gate is a set of them that shows this alone.
#pragma once

#include <algorithm>

#include "sat/literal.hpp"

namespace fptkc::structure {

struct Clause {
    uint32_t id;
    Literals literals;
};

using Clauses = std::vector<Clause>;

class GateFinder {
public:
    explicit GateFinder(Variable variables) : binaries_(variables), bits_(variables + size_t{1}) {}

    // The output implies each input by one of the clauses `against` it, and all of them imply it by
    // one clause `with` it. There may be any number. Offers each such clause until one is accepted.
    template <class Accept>
    bool find_conjunction(Literal output, const Clauses& with, const Clauses& against,
                          Accept&& accept) {
        auto note_binaries = [&](bool present) {
            for (const auto& [c, pair] : against) {
                if (pair.size() == 2) binaries_[pair[pair[0] == ~output]] = present ? c + 1 : 0;
            }
        };
        auto is_input = [&](Literal x) { return x == output || binaries_[~x]; };
        note_binaries(true);
        const bool found = std::ranges::any_of(with, [&](const Clause& clause) {
            if (!std::ranges::all_of(clause.literals, is_input)) return false;
            gate.clear();
            for (const Literal x : clause.literals)
                gate.push_back(x == output ? clause.id : binaries_[~x] - 1);
            return accept(clause);
        });
        note_binaries(false);
        return found;
    }

    // Any function of a few inputs, such as a parity or a choice, by a short search among clauses
    // of v. It sorts them, the shortest first, and returns the search's work.
    size_t find_any(Variable v, Clauses& clauses);

    std::vector<uint32_t> gate;  // the clauses of the latest one; none if `find_any` failed

private:
    // A clause over up to 64 numbered neighbours.
    struct Small {
        uint64_t positive, negative;
    };
    // The clauses that a refutation used, and the decided neighbours that it depends on.
    struct Core {
        uint64_t clauses, neighbours;
    };

    Core refute(uint64_t trues, uint64_t falses);

    std::vector<Small> smalls_;
    ByLiteral<uint32_t> binaries_;  // 1 + the binary clause that has this literal beside the output
    std::vector<uint64_t> bits_;
    int steps_ = 0;
};

}  // namespace fptkc::structure
