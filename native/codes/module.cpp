// fptkc._native.codes: the words of linear codes. Lists of words are little-endian limbs in bytes.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "codes/light.hpp"
#include "codes/listing.hpp"
#include "codes/lookups.hpp"
#include "codes/spectrum.hpp"
#include "common/python.hpp"
#include "common/vector_unit.hpp"

using namespace fptkc;
using namespace fptkc::codes;

namespace {

Cosets cosets_of(size_t limbs, nb::handle basis, nb::handle starts) {
    return {{limbs, to_words(basis)}, {limbs, to_words(starts)}};
}

std::vector<Term> terms_of(nb::handle source) {
    const Words words = to_words(source);
    std::vector<Term> terms;
    for (size_t i = 0; i + 3 < words.size(); i += 4) {
        terms.push_back({words[i], words[i + 1], words[i + 2], words[i + 3]});
    }
    return terms;
}

// The tuple keeps its arrays alive.
Code code_of(nb::handle code, uint64_t start, uint64_t stop) {
    auto numbers = [&](const char* name) {
        return view(nb::cast<Array<int32_t>>(code.attr(name)));
    };
    return {nb::cast<uint32_t>(code.attr("modulus")),
            numbers("widths"),
            numbers("offset"),
            numbers("generators"),
            numbers("counts"),
            nb::cast<size_t>(code.attr("inner")),
            start,
            stop};
}

}  // namespace

NB_MODULE(codes, module) {
    translate_errors();
    module.def("vector_units", [] { return vector_units(); });
    module.def("spectrum", [](size_t limbs, nb::bytes basis, nb::bytes starts, size_t unit,
                              int jobs, nb::handle budget) {
        const Cosets cosets = cosets_of(limbs, basis, starts);
        return run_guarded(budget,
                           [&](Guard& guard) { return spectrum(cosets, {unit, jobs, guard}); });
    });
    module.def(
        "tally", [](size_t limbs, nb::bytes basis, nb::bytes starts, nb::list checks, nb::bytes key,
                    nb::list factors, int64_t bits, size_t unit, int jobs, nb::handle budget) {
            const Cosets cosets = cosets_of(limbs, basis, starts);
            Tally tally{{}, terms_of(key), {}, bits};
            for (nb::handle check : checks)
                tally.checks.push_back({terms_of(check[0]), to_words(check[1])});
            for (nb::handle factor : factors) tally.factors.push_back(to_words(factor));
            const auto totals = run_guarded(
                budget, [&](Guard& guard) { return list(cosets, tally, {unit, jobs, guard}); });
            nb::dict result;
            for (const auto& [found, total] : totals) result[nb::int_(found)] = to_bytes(total);
            return result;
        });
    module.def("histogram",
               [](nb::handle given, Array<int32_t> entries, uint32_t cells, uint64_t start,
                  uint64_t stop, size_t unit, int jobs, nb::handle budget) {
                   const Code code = code_of(given, start, stop);
                   const auto counts = run_guarded(budget, [&](Guard& guard) {
                       return histogram(code, view(entries), cells, {unit, jobs, guard});
                   });
                   nb::dict found;
                   for (size_t cell = 0; cell < counts.size(); ++cell) {
                       if (counts[cell]) found[nb::int_(cell)] = counts[cell];
                   }
                   return found;
               });
    module.def("sum_of_products",
               [](nb::handle given, Array<int32_t> entries, uint32_t prime, uint64_t start,
                  uint64_t stop, size_t unit, int jobs, nb::handle budget) {
                   const Code code = code_of(given, start, stop);
                   return run_guarded(budget, [&](Guard& guard) {
                       return sum_of_products(code, view(entries), prime, {unit, jobs, guard});
                   });
               });
    module.def("light_words", [](size_t limbs, nb::bytes basis, nb::bytes starts, size_t most,
                                 nb::bytes earlier, size_t highest, uint64_t start, uint64_t stop,
                                 uint64_t pieces, size_t unit, int jobs, nb::handle budget) {
        const Cosets cosets = cosets_of(limbs, basis, starts);
        const WordList masks{limbs, to_words(earlier)};
        return run_guarded(budget, [&](Guard& guard) {
            return light_words(cosets, most, masks, highest, {start, stop, pieces},
                               {unit, jobs, guard});
        });
    });
    module.def("matches", [](size_t limbs, nb::bytes columns, nb::bytes target, size_t stored,
                             size_t sought, uint64_t start, uint64_t stop, uint64_t pieces,
                             int jobs, nb::handle budget) {
        const WordList all{limbs, to_words(columns)};
        const Words sum = to_words(target);
        return run_guarded(budget, [&](Guard& guard) {
            return matches(all, sum, stored, sought, {start, stop, pieces}, {0, jobs, guard});
        });
    });
}
