#include "search/domains.hpp"

namespace fptkc::search {

namespace {
constexpr size_t fewest_values = 5;
// Each choice reads them all, which must not outweigh the propagation that follows.
constexpr size_t most_domains = 200;
}  // namespace

// A long clause passes for a domain if each of its literals forces enough others to be one.
Domains::Domains(const Instance& instance, sat::Solver& solver, const Residual& residual)
    : solver_(solver), residual_(residual), domain_of_(instance.variables, none) {
    ByLiteral<size_t> forces(instance.variables);
    for (const auto& [first, second] : instance.pairs) {
        ++forces[~first];
        ++forces[~second];
    }
    for (const Sum& sum : instance.sums) {
        const auto& wanted = sum.wanted[true];
        const auto size = std::ssize(sum.terms);
        if (sum.guard != instance.truth || sum.modulus || sum.total != size || wanted.size() != 1)
            continue;
        for (const bool flipped : {false, true}) {
            const Range range =
                flipped ? Range{size - wanted[0].high, size - wanted[0].low} : wanted[0];
            if (range.high != 1) continue;
            std::vector<Literal> values;
            for (const Term& term : sum.terms) values.push_back(term.literal ^ flipped);
            for (const Literal value : values) forces[value] += size - 1;
            if (range.low == 1) add(values);
        }
    }
    for (size_t c = 0; c < instance.clauses.size(); ++c) {
        const auto clause = instance.clauses[c];
        if (std::ranges::all_of(clause, [&](Literal x) { return forces[x] + 1 >= clause.size(); }))
            add(clause);
    }
}

void Domains::add(Literals values) {
    if (values.size() < fewest_values) return;
    for (const Literal value : values) {
        domains_.items.push_back(value);
        domain_of_[value.variable()] = static_cast<uint32_t>(domains_.size());
    }
    domains_.end_row();
}

bool Domains::focus() {
    focused_.clear();
    size_t variables = 0;
    residual_.each_variable([&](Variable v) {
        ++variables;
        if (domain_of_[v] != none) focused_.push_back(domain_of_[v]);
    });
    const size_t covered = focused_.size();
    std::ranges::sort(focused_);
    focused_.erase(std::unique(focused_.begin(), focused_.end()), focused_.end());
    solver_.work += 5 * variables + 10 * covered;
    if (5 * covered < 4 * variables || focused_.size() > most_domains) focused_.clear();
    return !focused_.empty();
}

std::optional<Literal> Domains::choose(const sat::ActivityHeap& heap) const {
    const Trail& trail = solver_.trail();
    std::optional<Literal> best;
    double best_score = -1;
    for (const uint32_t index : focused_) {
        const auto values = domains_[index];
        solver_.work += 5 + 2 * values.size();
        if (std::ranges::any_of(values, [&](Literal x) { return trail.is_true(x); })) continue;
        double total = 0, most = -1, open = 0;
        Literal most_active;
        for (const Literal x : values) {
            if (trail.is_false(x)) continue;
            const double activity = heap.activity(x.variable());
            total += activity;
            ++open;
            if (activity > most) most = activity, most_active = x;
        }
        const double score = total / (open * open * open);
        if (score > best_score && residual_.has(most_active.variable()))
            best_score = score, best = most_active;
    }
    return best;
}

}  // namespace fptkc::search
