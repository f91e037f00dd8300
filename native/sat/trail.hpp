// The partial assignment: which literals are true, since when, and why.
#pragma once

#include "sat/literal.hpp"

namespace fptkc::sat {

struct Reason {
    enum Kind : uint32_t { decision, pair, clause, sum };
    static constexpr uint32_t all_parities = (1 << 30) - 1;  // in place of a sum's number
    Kind kind : 2 = decision;
    uint32_t index : 30 = 0;  // the pair's other literal, the clause's place, or the sum's number
    bool operator==(const Reason&) const = default;
};

struct Trail {
    struct Origin {
        uint32_t level, position;
        Reason reason;
    };

    explicit Trail(Variable last) : values(last), origins(last + size_t{1}) {
        literals.reserve(origins.size());
    }

    bool is_true(Literal literal) const { return values[literal] > 0; }
    bool is_false(Literal literal) const { return values[literal] < 0; }
    bool is_open(Literal literal) const { return !values[literal]; }
    uint32_t level() const { return static_cast<uint32_t>(starts.size()); }
    const Origin& origin(Literal literal) const { return origins[literal.variable()]; }

    // The literals of this level and of those above it.
    Literals since(uint32_t level) const {
        return std::span(literals).subspan(level ? starts[level - 1] : 0);
    }

    ByLiteral<int8_t> values;  // 1 for true, -1 for false
    std::vector<Origin> origins;
    std::vector<Literal> literals;
    std::vector<uint32_t> starts;  // where each level above 0 begins
};

}  // namespace fptkc::sat
