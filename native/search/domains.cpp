#include "search/domains.hpp"

namespace fptkc::search {

namespace {
constexpr size_t fewest_values = 5;
// Each choice reads them all, which must not outweigh the propagation that follows.
constexpr size_t most_domains = 200;
}  // namespace

Domains::Domains(const Instance& instance, sat::Solver& solver, const Residual& residual)
    : solver_(solver),
      residual_(residual),
      domains_(instance.domains),
      domain_of_(instance.variables, none) {
    for (size_t index = 0; index < instance.domains.size(); ++index) {
        const Literals values = instance.domains[index];
        if (values.size() < fewest_values) continue;
        for (const Literal value : values) domain_of_[value.variable()] = uint32_t(index);
    }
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
