// fptkc._native.subsets: projected counts along the tables' schedules. See its .pyi.
#include <nanobind/stl/shared_ptr.h>

#include "numbers/python.hpp"
#include "subsets/run.hpp"

namespace fptkc::subsets {

namespace {

// A run with all that it refers to.
struct Execution : Summation {
    Execution(std::shared_ptr<Program> program, nb::handle semiring, nb::object ask,
              nb::object budget)
        : Summation(semiring, budget), program(program), ask(ask) {
        if (program->passes.empty()) throw std::invalid_argument("there are no passes");
        auto transition = [this](const dp::Operation& at, bool on, int64_t state, int64_t input) {
            const nb::gil_scoped_acquire acquired;
            const nb::object wanted = at.awaits_guard ? nb::none() : nb::cast(on);
            return nb::cast<int64_t>(
                this->ask(at.subject, at.seen, at.unread, wanted, state, at.position, input));
        };
        with_semiring([&]<class S>() {
            run.emplace(*program, std::make_unique<ValuesIn<S>>(S{valuation, guard}, 0, guard),
                        transition, guard);
        });
    }

    // A third is left for the allocator's waste, and for the old copy of an array that grows.
    int64_t room(int64_t left) override { return left - left / 3; }

    std::shared_ptr<Program> program;
    nb::object ask;
    std::optional<Run> run;
};

}  // namespace

NB_MODULE(subsets, module) {
    translate_errors();
    nb::class_<Program>(module, "Program")
        .def("__init__",
             [](Program* self, std::shared_ptr<dp::Schedule> schedule, Array<int32_t> show,
                double most, nb::handle budget) {
                 run_guarded(budget, [&](Guard& guard) {
                     new (self) Program(schedule, view(show), most, guard);
                 });
             })
        .def_ro("work", &Program::work)
        .def_ro("bytes", &Program::bytes);

    nb::class_<Execution>(module, "Run")
        .def(nb::init<std::shared_ptr<Program>, nb::handle, nb::object, nb::object>())
        .def("advance", [](Execution& e,
                           double work) { return e.resume([&] { return e.run->advance(work); }); })
        .def("result", [](Execution& e) { return e.value_of(e.run->result()); })
        .def("forecast", [](const Execution& e) { return e.run->forecast(); })
        .def_prop_ro("progress", [](const Execution& e) { return e.run->progress(); })
        .def_prop_ro("work", [](const Execution& e) { return e.run->work(); })
        .def_prop_ro("peak_bytes", [](const Execution& e) { return e.guard.peak_bytes(); });
}

}  // namespace fptkc::subsets
