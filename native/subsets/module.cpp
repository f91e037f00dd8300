// fptkc._native.subsets: projected counts along the tables' schedules. See its .pyi.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "dp/python.hpp"
#include "subsets/run.hpp"

namespace fptkc::subsets {

namespace {

// A run with all that it refers to.
struct Execution : Summation {
    Execution(std::shared_ptr<Program> program, nb::handle semiring, nb::object ask,
              nb::object budget)
        : Summation(semiring, budget), program(program), ask(ask) {
        if (program->passes.empty()) throw std::invalid_argument("there are no passes");
        with_semiring([&]<class S>() { values = std::make_unique<ValuesIn<S>>(valuation, guard); });
        auto transition = [this](const dp::Operation& at, bool on, int64_t state, int64_t input) {
            const nb::gil_scoped_acquire acquired;
            const nb::object wanted = at.awaits_guard ? nb::none() : nb::cast(on);
            return nb::cast<int64_t>(
                this->ask(at.subject, at.seen, at.unread, wanted, state, at.position, input));
        };
        run.emplace(*program, *values, transition, guard);
    }

    nb::object result() {
        return value_of(run->is_empty() ? Words() : values->total(program->schedule.result));
    }

    // A third is left for the allocator's waste, and for the old copy of an array that grows.
    int64_t room(int64_t left) override { return left - left / 3; }

    std::shared_ptr<Program> program;
    nb::object ask;
    std::unique_ptr<Values> values;
    std::optional<Run> run;
};

}  // namespace

NB_MODULE(subsets, module) {
    translate_errors();
    nb::class_<Program>(module, "Program")
        .def("__init__",
             [](Program* self, std::shared_ptr<Problem> problem, Array<int32_t> order,
                Array<int32_t> parent, Array<int32_t> show, bool by_digits, double most,
                nb::handle budget, const std::vector<dp::Graph>& graphs) {
                 run_guarded(budget, [&](Guard& guard) {
                     std::vector<bool> shown(problem->variables() + size_t{1});
                     for (const int32_t variable : view(show)) shown.at(variable) = true;
                     auto schedule = dp::make_schedule(problem, view(order), view(parent),
                                                       {.by_digits = by_digits}, guard, graphs);
                     new (self) Program(std::move(schedule), shown, most, guard);
                 });
             })
        .def_ro("work", &Program::work)
        .def_ro("bytes", &Program::bytes)
        .def_prop_ro("width", [](const Program& p) { return p.schedule.width; })
        .def_prop_ro("joins", [](const Program& p) { return p.schedule.joins; })
        .def("vtree", [](const Program& p) { return dp::vtree_of(p.schedule, INT32_MAX); });

    nb::class_<Execution>(module, "Run")
        .def(nb::init<std::shared_ptr<Program>, nb::handle, nb::object, nb::object>())
        .def("advance", [](Execution& e,
                           double work) { return e.resume([&] { return e.run->advance(work); }); })
        .def("result", &Execution::result)
        .def("forecast", [](const Execution& e) { return e.run->forecast(); })
        .def_prop_ro("progress", [](const Execution& e) { return e.run->progress(); })
        .def_prop_ro("work", [](const Execution& e) { return e.run->work(); })
        .def_prop_ro("peak_bytes", [](const Execution& e) { return e.guard.peak_bytes(); });
}

}  // namespace fptkc::subsets
