// fptkc._native.listing. See fptkc/_native/listing.pyi.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/vector_unit.hpp"
#include "common/visiting.hpp"
#include "listing/listing.hpp"

namespace fptkc::listing {
namespace {

std::unique_ptr<Lister> prepare(int32_t variables, Array<int32_t> scopes, Array<int64_t> records,
                                Array<int32_t> allowed, std::vector<Tally> tallies,
                                Array<int32_t> columns, uint64_t effort, size_t unit,
                                nb::handle budget) {
    return run_guarded(budget, [&](Guard& guard) -> std::unique_ptr<Lister> {
        const Problem problem(variables, view(scopes), view(records), guard);
        const MemoryClaim analysis(guard, 80 * scopes.size() + 160 * int64_t{variables});
        const auto support = find_support(problem, view(allowed), effort, guard);
        if (!support) return nullptr;
        return std::make_unique<Lister>(
            Translation(problem, *support, tallies, view(columns), guard), unit, guard);
    });
}

nb::list visit(const Lister& listing, uint64_t start, uint64_t stop, size_t bits,
               nb::handle request, int jobs, nb::handle budget) {
    return visit_models(request, jobs, budget, [&](Accumulators& found, Guard& guard) {
        listing.visit(start, stop, bits, found, guard);
    });
}

}  // namespace

NB_MODULE(listing, module) {
    translate_errors();
    module.def("vector_units", vector_units);
    module.def("prepare", prepare);
    nb::class_<Lister>(module, "Lister")
        .def_ro("inputs", &Lister::inputs)
        .def_ro("digits", &Lister::digits)
        .def_ro("work", &Lister::work)
        .def_ro("models", &Lister::models)
        .def_prop_ro("bytes", &Lister::bytes)
        .def("visit", visit);
}

}  // namespace fptkc::listing
