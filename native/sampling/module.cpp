// fptkc._native.sampling. See fptkc/_native/sampling.pyi.
#include <nanobind/stl/unique_ptr.h>

#include "sampling/decisions.hpp"
#include "sampling/python.hpp"

namespace fptkc::sampling {
namespace {

struct Held : Resumable {
    Held(int32_t variables, Array<int32_t> scopes, Array<int64_t> records, Array<int32_t> order,
         nb::handle semiring, double trust, bool prunes, nb::object budget)
        : Resumable(budget) {
        std::vector<Real> weights(2 * (variables + size_t{1}), Real::one());
        for (const auto& [literal, weight] : weights_of<Real>(semiring))
            weights[Literal::from_signed(literal).index] = weight;
        resume([&] {
            const Problem problem(variables, view(scopes), view(records), guard);
            tree.emplace(problem, view(order), std::move(weights), trust, prunes, guard);
        });
    }

    std::optional<Decisions> tree;
};

auto tour(const Held& held, nb::object budget) {
    auto made = std::make_unique<HeldTour<Held>>(budget);
    const Decisions& tree = *held.tree;
    made->resume([&] {
        made->tour = std::make_unique<Tour<Decisions>>(tree, Decisions::State(tree, made->guard),
                                                       tree.weights, made->guard);
    });
    return made;
}

double toss(const Held& held, uint64_t times, uint64_t seed, nb::handle budget) {
    return run_guarded(budget, [&](Guard& guard) {
        Decisions::State state(*held.tree, guard);
        return held.tree->toss(times, seed, state);
    });
}

}  // namespace

NB_MODULE(sampling, module) {
    translate_errors();
    HeldTour<Held>::bind(module);
    nb::class_<Held>(module, "Decisions")
        .def(nb::init<int32_t, Array<int32_t>, Array<int64_t>, Array<int32_t>, nb::handle, double,
                      bool, nb::object>())
        .def("tour", tour, nb::keep_alive<0, 1>())
        .def("toss", toss);
}

}  // namespace fptkc::sampling
