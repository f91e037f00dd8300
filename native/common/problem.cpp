#include "common/problem.hpp"

namespace fptkc {

namespace {
constexpr int32_t clause_rule = 0, tautology_rule = 1;
}

Problem::Problem(int32_t variables, std::span<const int32_t> scopes,
                 std::span<const int64_t> records, Guard& guard)
    : variables_(variables), rules_(2) {
    guard.claim(int64_t{20} * scopes.size() + int64_t{17} * variables);
    rules_[tautology_rule].kind = Kind::sum;
    rules_[tautology_rule].ranges = {{0, 0}};
    bodies_.items.reserve(scopes.size());
    std::vector<int8_t> signs(variables + size_t{1});
    for (auto start = scopes.begin(); start != scopes.end();) {
        const auto end = std::find(start, scopes.end(), 0);
        auto is_unknown = [&](int32_t literal) { return std::abs(int64_t{literal}) > variables; };
        if (end == scopes.end() || std::any_of(start, end, is_unknown)) {
            throw std::invalid_argument("a scope lacks its 0, or names an unknown variable");
        }
        if (!records.empty() && records[0] == constraints()) {
            records = records.subspan(add_record({start, end}, records));
        } else {
            add_clause({start, end}, signs);
        }
        bodies_.end_row();
        guard.tick(10 * (end - start) + 10);
        start = end + 1;
    }
    index_occurrences();
}

void Problem::add_clause(std::span<const int32_t> scope, std::vector<int8_t>& signs) {
    bool tautology = false;
    for (const int32_t literal : scope) {
        int8_t& seen = signs[std::abs(literal)];
        const int8_t sign = literal > 0 ? 1 : -1;
        if (!seen) bodies_.items.push_back(literal);
        tautology |= seen == -sign;
        seen = sign;
    }
    for (const int32_t literal : scope) signs[std::abs(literal)] = 0;
    if (tautology) bodies_.items.resize(bodies_.offsets.back());
    rule_of_.push_back(tautology ? tautology_rule : clause_rule);
    totals_.push_back(bodies_.items.size() - bodies_.offsets.back());
}

size_t Problem::add_record(std::span<const int32_t> scope, std::span<const int64_t> record) {
    Rule rule;
    size_t next = 1;
    rule.kind = static_cast<Kind>(record[next++]);
    rule.guard = static_cast<int32_t>(record[next++]);
    rule.reified = record[next++];
    rule.modulus = record[next++];
    rule.top = record[next++];
    for (int64_t ranges = record[next++]; ranges > 0; --ranges, next += 2) {
        rule.ranges.push_back({record[next], record[next + 1]});
    }
    for (const int32_t variable : scope.subspan(rule.guard != 0)) {
        bodies_.items.push_back(record[next] < 0 ? -variable : variable);
        rule.weights.push_back(std::abs(record[next++]));
    }
    totals_.push_back(std::accumulate(rule.weights.begin(), rule.weights.end(), int64_t{0}));
    rule_of_.push_back(static_cast<int32_t>(rules_.size()));
    rules_.push_back(std::move(rule));
    return next;
}

void Problem::index_occurrences() {
    occurrences_ = Rows<Occurrence>::grouped(variables_ + size_t{1}, [&](auto visit) {
        for (int32_t c = 0; c < constraints(); ++c) {
            if (rule(c).guard) visit(std::abs(rule(c).guard), Occurrence{c, Occurrence::as_guard});
            int32_t position = 0;
            for (const int32_t literal : literals(c))
                visit(std::abs(literal), Occurrence{c, position++});
        }
    });
}

}  // namespace fptkc
