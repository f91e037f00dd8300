// A tour as Python sees it. See `Tour` in fptkc/_native/sampling.pyi.
#pragma once

#include "numbers/python.hpp"
#include "sampling/tour.hpp"

namespace fptkc::sampling {

// Each module has its own class, so that neither needs the other to be loaded.
template <class Module>
struct HeldTour : Resumable {
    using Resumable::Resumable;

    static auto bind(nb::module_& module) {
        return nb::class_<HeldTour>(module, "Tour")
            .def("run", [](HeldTour& held, uint64_t tours, double seconds, uint64_t seed) {
                const Tally found =
                    held.resume([&] { return held.tour->run(tours, seconds, seed); });
                return nb::make_tuple(bytes_of(found.estimate), bytes_of(found.reached));
            });
    }

    std::unique_ptr<Sampler> tour;
};

}  // namespace fptkc::sampling
