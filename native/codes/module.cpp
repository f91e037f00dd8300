// fptkc._native.codes: the words of linear codes. Lists of words are little-endian limbs in bytes.
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "codes/words.hpp"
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

Code code_of(nb::handle code, uint64_t start, uint64_t stop) {
    const auto numbers = std::bind_front(field<int32_t>, code);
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
    module.def("spectrum", [](nb::handle cosets, Array<int32_t> coefficients, Where where) {
        return run(where, spectrum, cosets_of(cosets), view(coefficients));
    });
    module.def("visit", [](nb::handle given, nb::list sums, nb::handle request, Where where) {
        const Cosets cosets = cosets_of(given);
        std::vector<Check> checks;
        for (nb::handle sum : sums) checks.push_back({masked_sums_of(sum[0]), to_words(sum[1])});
        const int jobs = std::get<1>(where);
        return visit_models(request, jobs, std::get<2>(where),
                            [&](Accumulators& found, Guard& guard) {
                                visit(cosets, checks, found, {std::get<0>(where), jobs, guard});
                            });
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
