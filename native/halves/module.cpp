// fptkc._native.halves. See fptkc/_native/halves.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/vector.h>

#include "common/parallel.hpp"
#include "common/vector_unit.hpp"
#include "common/visiting.hpp"
#include "halves/dominance.hpp"
#include "halves/match.hpp"
#include "halves/series.hpp"
#include "halves/slack.hpp"
#include "halves/threshold.hpp"

namespace fptkc::halves {
namespace {

using Sizes = std::array<size_t, 4>;

// Calls `task(index, worker, guard, stop)` for each index, without the GIL.
template <class Task>
void in_parallel(size_t count, int jobs, nb::handle budget, Task&& task) {
    run_guarded(budget, [&](Guard& guard) {
        std::atomic<bool> stop = false;
        parallel_for(jobs, count, guard, stop,
                     [&](size_t index, int worker) { task(index, worker, guard, stop); });
    });
}

std::vector<Threshold::Key> to_keys(const Array<uint64_t>& numbers) {
    const WordSpan words = view(numbers);
    std::vector<Threshold::Key> keys(words.size() / 2);
    for (size_t i = 0; i < keys.size(); ++i) keys[i] = Wide{words[2 * i + 1]} << 64 | words[2 * i];
    return keys;
}

void make_matcher(Matcher* self, Array<int64_t> keys, Array<uint64_t> parities, Sizes sizes,
                  int64_t modulus, nb::list given, size_t capacity, nb::handle budget) {
    std::vector<Entry> variables;
    for (size_t v = 0; v + 1 < keys.size(); ++v) {
        variables.push_back({keys(v), parities(v), Assignment{1} << v});
    }
    const Entry target{keys(variables.size()), parities(variables.size()), 0};
    std::vector<Row> rows;
    for (nb::handle row : given) {
        rows.emplace_back(to_words(row[0]), to_words(row[1]), to_words(row[2]));
    }
    run_guarded(budget, [&](Guard& guard) {
        new (self) Matcher(variables, sizes, target, modulus, std::move(rows), capacity, guard);
    });
}

nb::list match(const Matcher& self, Array<int64_t> cuts, nb::handle request, int jobs,
               nb::handle budget) {
    return visit_models(request, jobs, budget, [&](Accumulators& found, Guard& guard) {
        std::atomic<bool> stop = false;
        parallel_for(jobs, cuts.size() - 1, guard, stop, [&](size_t i, int worker) {
            self.visit(cuts(i), cuts(i + 1), found[worker], guard, stop);
        });
    });
}

void make_threshold(Threshold* self, Array<uint64_t> coefficients, Sizes sizes, size_t capacity,
                    nb::handle budget) {
    const auto keys = to_keys(coefficients);
    run_guarded(budget, [&](Guard& guard) { new (self) Threshold(keys, sizes, capacity, guard); });
}

nb::bytes at_most(const Threshold& self, Array<uint64_t> numbers, int jobs, nb::handle budget) {
    const auto keys = to_keys(numbers);
    std::vector<Wide> counts(jobs);
    in_parallel(keys.size() - 2, jobs, budget, [&](size_t i, int worker, Guard& guard, auto& stop) {
        counts[worker] += self.count(keys[0], keys[i + 1], keys[i + 2], guard, stop);
    });
    const Wide total = std::reduce(counts.begin(), counts.end());
    return nb::bytes(&total, sizeof total);
}

auto within(Array<int64_t> columns, Array<int64_t> bounds, size_t axes, bool tallies, size_t unit,
            int jobs, nb::handle budget) {
    std::vector<Words> counts(bounds.size() / axes);
    in_parallel(counts.size(), jobs, budget, [&](size_t i, int, Guard& guard, auto& stop) {
        const auto own = view(bounds).subspan(i * axes, axes);
        counts[i] = count_within(view(columns), own, tallies, unit, guard, stop);
    });
    return counts;
}

auto by_series(Array<uint64_t> weights, Array<uint64_t> bounds, Array<uint64_t> moduli,
               bool tallies, size_t unit, int jobs, nb::handle budget) {
    std::vector<Words> counts(moduli.size());
    in_parallel(moduli.size(), jobs, budget, [&](size_t i, int, Guard& guard, auto& stop) {
        counts[i] =
            subsets_up_to(view(weights), view(bounds), tallies, moduli(i), unit, guard, stop);
    });
    return counts;
}

// The tuple keeps its array alive.
Slacks slacks_of(nb::handle given) {
    const WordSpan all = view(nb::cast<Array<uint64_t>>(given[0]));
    const auto words = nb::cast<size_t>(given[1]), unit = nb::cast<size_t>(given[2]);
    return {all.first(words), all.subspan(words, words), all.subspan(2 * words), unit};
}

double sample(nb::handle given, size_t size, nb::handle budget) {
    const Slacks slacks = slacks_of(given);
    return run_guarded(budget, [&](Guard& guard) { return sampled_states(slacks, size, guard); });
}

nb::list branch(nb::handle given, size_t least, size_t start, size_t end, size_t pieces,
                nb::handle request, int jobs, nb::handle budget) {
    const Slacks slacks = slacks_of(given);
    return visit_models(request, jobs, budget, [&](Accumulators& found, Guard& guard) {
        visit_free_states(slacks, least, start, end, pieces, found, guard);
    });
}

}  // namespace

NB_MODULE(halves, module) {
    translate_errors();
    nb::class_<Matcher>(module, "Matcher").def("__init__", make_matcher).def("visit", match);
    nb::class_<Threshold>(module, "Threshold")
        .def("__init__", make_threshold)
        .def("count", at_most);
    module.def("count_within", within);
    module.def("subsets_up_to", by_series);
    module.def("sampled_states", sample);
    module.def("free_states", branch);
    module.def("vector_units", [] { return vector_units().size(); });
}

}  // namespace fptkc::halves
