// fptkc._native.layers. See fptkc/_native/layers.pyi.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/parallel.hpp"
#include "common/python.hpp"
#include "common/vector_unit.hpp"
#include "layers/signs.hpp"
#include "layers/sweep.hpp"

namespace fptkc::layers {
namespace {

struct Held : Resumable {
    Held(size_t words, bool greatest, nb::object budget)
        : Resumable(budget), sweep(words, greatest, guard) {}
    Held(const Held& other, size_t most)
        : Resumable(other.budget), sweep(other.sweep, most, guard) {}
    Sweep sweep;
};

Step step_of(nb::handle packed) {
    const auto words = std::bind_front(field<uint64_t>, packed);
    return {words("opens"),     words("floors"),
            words("guards"),    words("offsets"),
            words("overflows"), words("keeps"),
            words("gate"),      words("needs"),
            words("takes"),     words("weights"),
            words("clamps"),    words("pairs"),
            words("ends"),      nb::cast<size_t>(packed.attr("ungated"))};
}

bool advance(Held& held, nb::handle packed, double work, int jobs) {
    const Step step = step_of(packed);
    return held.resume([&] { return held.sweep.advance(step, work, jobs); });
}

void assign(Held& held, nb::bytes given, size_t limbs) {
    const Words slots = to_words(given);
    held.resume([&] { held.sweep.assign({&slots, 1}, limbs); });
}

nb::bytes retreat(Held& held, nb::handle packed, const Held& earlier, int jobs) {
    const Step step = step_of(packed);
    return to_bytes(held.resume([&] { return held.sweep.retreat(step, earlier.sweep, jobs); }));
}

nb::list moves_from(Held& held, nb::handle packed, const Held& earlier, int jobs) {
    const Step step = step_of(packed);
    nb::list found;
    for (const auto& [target, from, count, option, swaps] :
         held.resume([&] { return held.sweep.moves_from(step, earlier.sweep, jobs); }))
        found.append(nb::make_tuple(target, to_bytes(from), option, to_bytes(count), swaps));
    return found;
}

}  // namespace

NB_MODULE(layers, module) {
    translate_errors();
    module.def("signed_sums", [](const std::vector<std::vector<Factor>>& runs, int bits,
                                 uint64_t start, uint64_t stop, int jobs, nb::handle budget) {
        std::vector<std::vector<int64_t>> sums(stop - start);
        std::atomic<bool> failed = false;
        run_guarded(budget, [&](Guard& guard) {
            parallel_for(jobs, sums.size(), guard, failed, [&](size_t i, int) {
                sums[i] = on_vector_unit(vector_units().size() - 1, [&](auto) {
                    return signed_sum(runs, (start + i) << bits, bits);
                });
            });
        });
        return sums;
    });
    nb::class_<Held>(module, "Sweep")
        .def(nb::init<size_t, bool, nb::object>())
        .def("advance", advance)
        .def("slots", [](const Held& held) { return to_bytes(held.sweep.slots()); })
        .def("copy",
             [](const Held& held, size_t most) { return std::make_unique<Held>(held, most); })
        .def("assign", assign)
        .def("retreat", retreat)
        .def("moves_from", moves_from)
        .def_prop_ro("rows", [](const Held& held) { return held.sweep.rows; })
        .def_prop_ro("made", [](const Held& held) { return held.sweep.made; })
        .def_prop_ro("work", [](const Held& held) { return held.sweep.work; })
        .def_prop_ro("share", [](const Held& held) { return held.sweep.share; })
        .def_prop_ro("bytes", [](const Held& held) { return held.guard.peak_bytes(); });
}

}  // namespace fptkc::layers
