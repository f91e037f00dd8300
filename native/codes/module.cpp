// fptkc._native.codes: the words of linear codes. Lists of words are little-endian limbs in bytes.
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "codes/lookups.hpp"
#include "common/vector_unit.hpp"
#include "common/visiting.hpp"

using namespace fptkc;
using namespace fptkc::codes;

namespace {

using Where = std::tuple<size_t, int, nb::object>;  // the vector unit, the jobs and the budget
using Pieces = std::array<uint64_t, 3>;

// Calls a kernel without the GIL. Its last argument is the machine.
template <class Kernel, class... Arguments>
auto run(const Where& where, Kernel kernel, const Arguments&... arguments) {
    return run_guarded(std::get<2>(where), [&](Guard& guard) {
        return kernel(arguments..., Machine{std::get<0>(where), std::get<1>(where), guard});
    });
}

Cosets cosets_of(nb::handle cosets) {
    const auto limbs = nb::cast<size_t>(cosets[0]);
    return {{limbs, to_words(cosets[1])}, {limbs, to_words(cosets[2])}};
}

std::vector<Check> checks_of(nb::list given) {
    std::vector<Check> checks;
    for (nb::handle check : given) checks.push_back({masked_sums_of(check[0]), to_words(check[1])});
    return checks;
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
    module.def("spectrum", [](nb::handle cosets, Where where) {
        return run(where, spectrum, cosets_of(cosets));
    });
    module.def("tally", [](nb::handle cosets, nb::list checks, nb::bytes key, nb::list factors,
                           int64_t bits, bool by_byte, Where where) {
        Tally tally{checks_of(checks), masked_sums_of(key), {}, bits, by_byte};
        for (nb::handle factor : factors) tally.factors.push_back(to_words(factor));
        nb::dict result;
        for (const auto& [found, total] : run(where, list, cosets_of(cosets), tally))
            result[nb::int_(found)] = to_bytes(total);
        return result;
    });
    module.def("visit", [](nb::handle given, nb::list checks, nb::handle request, Where where) {
        const Cosets cosets = cosets_of(given);
        const Tally tally{checks_of(checks), {}, {}, 0, false};
        const int jobs = std::get<1>(where);
        return visit_models(request, jobs, std::get<2>(where),
                            [&](Accumulators& found, Guard& guard) {
                                visit(cosets, tally, found, {std::get<0>(where), jobs, guard});
                            });
    });
    module.def("histogram", [](nb::handle code, Array<int32_t> entries, uint32_t cells,
                               uint64_t start, uint64_t stop, Where where) {
        const auto counts = run(where, histogram, code_of(code, start, stop), view(entries), cells);
        nb::dict found;
        for (size_t cell = 0; cell < counts.size(); ++cell) {
            if (counts[cell]) found[nb::int_(cell)] = counts[cell];
        }
        return found;
    });
    module.def("sum_of_products", [](nb::handle code, Array<int32_t> entries, uint32_t prime,
                                     uint64_t start, uint64_t stop, Where where) {
        return run(where, sum_of_products, code_of(code, start, stop), view(entries), prime);
    });
    module.def("light_words", [](nb::handle given, size_t most, nb::bytes earlier, size_t highest,
                                 Pieces own, Where where) {
        const Cosets cosets = cosets_of(given);
        const WordList masks{cosets.basis.limbs, to_words(earlier)};
        return run(where, light_words, cosets, most, masks, highest, Share{own[0], own[1], own[2]});
    });
    module.def("matches",
               [](nb::handle given, size_t stored, size_t sought, Pieces own, Where where) {
                   const auto [columns, target] = cosets_of(given);
                   const Share share{own[0], own[1], own[2]};
                   return run(where, matches, columns, target.data, stored, sought, share);
               });
}
