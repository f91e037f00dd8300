// fptkc._native.codes: the words of linear codes. Lists of words are little-endian limbs in bytes.
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "codes/lookups.hpp"
#include "common/python.hpp"
#include "common/vector_unit.hpp"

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
    module.def("spectrum", [](nb::handle cosets, Where where) {
        return run(where, spectrum, cosets_of(cosets));
    });
    module.def("tally", [](nb::handle cosets, nb::list checks, nb::bytes key, nb::list factors,
                           int64_t bits, Where where) {
        Tally tally{{}, terms_of(key), {}, bits};
        for (nb::handle check : checks)
            tally.checks.push_back({terms_of(check[0]), to_words(check[1])});
        for (nb::handle factor : factors) tally.factors.push_back(to_words(factor));
        nb::dict result;
        for (const auto& [found, total] : run(where, list, cosets_of(cosets), tally))
            result[nb::int_(found)] = to_bytes(total);
        return result;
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
