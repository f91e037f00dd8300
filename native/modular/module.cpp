// fptkc._native.modular. See fptkc/_native/modular.pyi.
#include "common/python.hpp"
#include "common/vector_unit.hpp"
#include "modular/words.hpp"

namespace fptkc::modular {
namespace {

// The tuple keeps its arrays alive.
Code code_of(nb::handle code) {
    auto numbers = [&](const char* name) {
        return view(nb::cast<Array<int32_t>>(code.attr(name)));
    };
    return {nb::cast<uint32_t>(code.attr("modulus")),
            numbers("widths"),
            numbers("offset"),
            numbers("generators"),
            numbers("counts"),
            nb::cast<size_t>(code.attr("inner"))};
}

nb::dict count_sums(nb::handle given, Array<int32_t> entries, uint32_t cells, uint64_t start,
                    uint64_t stop, int jobs, size_t unit, nb::handle budget) {
    const Code code = code_of(given);
    const auto counts = run_guarded(budget, [&](Guard& guard) {
        return histogram(code, view(entries), cells, {start, stop, jobs, unit}, guard);
    });
    nb::dict found;
    for (size_t cell = 0; cell < counts.size(); ++cell) {
        if (counts[cell]) found[nb::int_(cell)] = counts[cell];
    }
    return found;
}

uint32_t add_products(nb::handle given, Array<int32_t> entries, uint32_t prime, uint64_t start,
                      uint64_t stop, int jobs, size_t unit, nb::handle budget) {
    const Code code = code_of(given);
    return run_guarded(budget, [&](Guard& guard) {
        return sum_of_products(code, view(entries), prime, {start, stop, jobs, unit}, guard);
    });
}

}  // namespace

NB_MODULE(modular, module) {
    translate_errors();
    module.def("widest_unit", [] { return vector_units().size() - 1; });
    module.def("histogram", count_sums);
    module.def("sum_of_products", add_products);
}

}  // namespace fptkc::modular
