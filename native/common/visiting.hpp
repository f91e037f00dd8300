// An accumulator's request from Python, and its findings back.
#pragma once

#include "common/accumulator.hpp"
#include "common/python.hpp"

namespace fptkc {

inline std::vector<MaskedSum> masked_sums_of(nb::handle packed) {
    const Words words = to_words(packed);
    std::vector<MaskedSum> terms;
    for (size_t i = 0; i + 3 < words.size(); i += 4)
        terms.push_back({words[i], words[i + 1], words[i + 2], words[i + 3]});
    return terms;
}

// Runs `kernel(accumulators, guard)` without the GIL. Gives each accumulator's keys and words.
template <class Kernel>
nb::list visit_models(nb::handle given, int jobs, nb::handle budget, Kernel&& kernel) {
    Request request;
    request.limbs = nb::cast<size_t>(given.attr("limbs"));
    request.tallies = nb::cast<bool>(given.attr("tallies"));
    request.loss = masked_sums_of(given.attr("loss"));
    request.tolerance = nb::cast<uint64_t>(given.attr("tolerance"));
    for (nb::handle sum : given.attr("sums")) request.sums.push_back(masked_sums_of(sum));
    for (nb::handle pick : given.attr("picks"))
        request.picks.emplace_back(to_words(pick[0]), to_words(pick[1]));
    if (jobs < 1 || (jobs > 1 && !request.picks.empty()))
        throw std::invalid_argument("models have ranks only on one thread");
    Guard guard = guard_of(budget);
    Accumulators accumulators;
    while (std::ssize(accumulators) < jobs) accumulators.emplace_back(request, guard);
    {
        const nb::gil_scoped_release released;
        kernel(accumulators, guard);
    }
    nb::list found;
    for (Accumulator& accumulator : accumulators) {
        accumulator.each([&](WordSpan key, WordSpan words) {
            guard.tick(100);
            found.append(nb::make_tuple(to_bytes(key), to_bytes(words)));
        });
    }
    return found;
}

}  // namespace fptkc
