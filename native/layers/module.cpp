// fptkc._native.layers. See fptkc/_native/layers.pyi.
#include "common/python.hpp"
#include "layers/sweep.hpp"

namespace fptkc::layers {
namespace {

struct Held : Resumable {
    Held(size_t words, nb::object budget) : Resumable(budget), sweep(words, guard) {}
    Sweep sweep;
};

bool advance(Held& held, nb::handle packed, double work, int jobs) {
    auto words = [&](const char* name) {
        return view(nb::cast<Array<uint64_t>>(packed.attr(name)));
    };
    const Step step{words("opens"),
                    words("guards"),
                    words("offsets"),
                    words("overflows"),
                    words("keeps"),
                    words("gate"),
                    words("needs"),
                    words("takes"),
                    words("weights"),
                    words("clamps"),
                    words("pairs"),
                    words("ends"),
                    nb::cast<size_t>(packed.attr("ungated"))};
    return held.resume([&] { return held.sweep.advance(step, work, jobs); });
}

nb::list entries(const Held& held) {
    nb::list found;
    for (const auto& [state, count] : held.sweep.entries()) {
        found.append(nb::make_tuple(state.back(), to_bytes(count)));
    }
    return found;
}

}  // namespace

NB_MODULE(layers, module) {
    translate_errors();
    nb::class_<Held>(module, "Sweep")
        .def(nb::init<size_t, nb::object>())
        .def("advance", advance)
        .def("entries", entries)
        .def("keep_sample", [](Held& held, size_t most) { held.sweep.keep_sample(most); })
        .def_prop_ro("rows", [](const Held& held) { return held.sweep.rows; })
        .def_prop_ro("made", [](const Held& held) { return held.sweep.made; })
        .def_prop_ro("work", [](const Held& held) { return held.sweep.work; })
        .def_prop_ro("share", [](const Held& held) { return held.sweep.share; })
        .def_prop_ro("bytes", [](const Held& held) { return held.guard.peak_bytes(); });
}

}  // namespace fptkc::layers
