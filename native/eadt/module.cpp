// fptkc._native.eadt. See fptkc/_native/eadt.pyi.
#include "common/python.hpp"
#include "eadt/share.hpp"

namespace fptkc::eadt {
namespace {

nb::tuple share(Array<int32_t> words, int32_t root, int32_t variables, Array<int32_t> literals,
                nb::handle budget) {
    const Share found = run_guarded(budget, [&](Guard& guard) {
        return share_of_models(view(words), root, variables, view(literals), guard);
    });
    Words numerator;
    found.numerator.write(numerator);
    return nb::make_tuple(to_bytes(numerator), found.exponent);
}

}  // namespace

NB_MODULE(eadt, module) {
    translate_errors();
    module.def("share_of_models", share, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
               nb::arg().none());
}

}  // namespace fptkc::eadt
