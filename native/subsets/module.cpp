// fptkc._native.subsets: projected counts along the tables' schedules. See its .pyi.
#include <nanobind/stl/shared_ptr.h>

#include "circuit/python.hpp"
#include "dp/gates.hpp"
#include "numbers/real.hpp"
#include "subsets/run.hpp"

namespace fptkc::subsets {

namespace {

enum class Worth { integers, floats, degrees, gates };

template <class Number>
nb::bytes written(const Number& number) {
    Words words;
    number.write(words);
    return to_bytes(words);
}

template <class Number>
Number parsed(nb::handle words) {
    return Number::read(to_words(words));
}

// A run with all that it refers to.
struct Execution {
    Execution(std::shared_ptr<Program> program, Worth worth, nb::dict weights, nb::object ask,
              nb::object budget)
        : program(program), ask(ask), budget(budget), guard(guard_of(budget)) {
        auto term = [](nb::handle pair) {
            return ByDegree{{{nb::cast<int64_t>(pair[0]), parsed<Integer>(pair[1])}}};
        };
        if (worth == Worth::integers)
            use(Numbers<Integer>{guard, weights_of(weights, parsed<Integer>)});
        if (worth == Worth::floats) use(Numbers<Real>{guard, weights_of(weights, parsed<Real>)});
        if (worth == Worth::degrees) use(Numbers<ByDegree>{guard, weights_of(weights, term)});
        if (worth == Worth::gates) use(Circuits{builder.emplace(guard)});
        auto transition = [this](const dp::Operation& at, bool on, int64_t state, int64_t input) {
            const nb::gil_scoped_acquire acquired;
            return nb::cast<int64_t>(
                this->ask(at.subject, at.seen, at.unread, on, state, at.position, input));
        };
        run.emplace(*program, *values, transition, guard);
    }

    template <class Semiring>
    void use(Semiring semiring) {
        auto made = std::make_unique<ValuesIn<Semiring>>(std::move(semiring), guard);
        result = [this, &made = *made] {
            return convert(run->is_empty() ? typename Semiring::Value{}
                                           : made.rows_of(program->schedule.result).at(0));
        };
        values = std::move(made);
    }

    nb::object convert(const auto& number) { return written(number); }
    nb::object convert(Gate root) {
        return to_python(resume([&] { return builder->finish(root); }));
    }
    nb::object convert(const ByDegree& sums) {
        nb::dict terms;
        for (const auto& [degree, sum] : sums.terms) terms[nb::int_(degree)] = written(sum);
        return terms;
    }

    // A third is left for the allocator's waste, and for the old copy of an array that grows.
    template <class Kernel>
    std::invoke_result_t<Kernel> resume(Kernel&& kernel) {
        const auto left = nb::cast<int64_t>(budget.attr("bytes_left")());
        guard.renew(left - left / 3);
        const nb::gil_scoped_release released;
        return kernel();
    }

    std::shared_ptr<Program> program;
    nb::object ask, budget;
    Guard guard;
    std::optional<GateBuilder> builder;
    std::unique_ptr<Values> values;
    std::function<nb::object()> result;
    std::optional<Run> run;
};

}  // namespace

NB_MODULE(subsets, module) {
    translate_errors();
    nb::enum_<Worth>(module, "Worth")
        .value("INTEGERS", Worth::integers)
        .value("FLOATS", Worth::floats)
        .value("DEGREES", Worth::degrees)
        .value("GATES", Worth::gates);

    nb::class_<Program>(module, "Program")
        .def("__init__",
             [](Program* self, std::shared_ptr<Problem> problem, Array<int32_t> order,
                Array<int32_t> parent, Array<int32_t> show, double most, nb::handle budget) {
                 run_guarded(budget, [&](Guard& guard) {
                     std::vector<bool> shown(problem->variables() + size_t{1});
                     for (const int32_t variable : view(show)) shown.at(variable) = true;
                     auto schedule =
                         dp::make_schedule(problem, view(order), view(parent), {}, guard);
                     new (self) Program(std::move(schedule), shown, most, guard);
                 });
             })
        .def_ro("work", &Program::work)
        .def_ro("bytes", &Program::bytes)
        .def_prop_ro("width", [](const Program& p) { return p.schedule.width; })
        .def_prop_ro("joins", [](const Program& p) { return p.schedule.joins; })
        .def("vtree", [](const Program& p) {
            const auto [labels, left, right] = dp::vtree_of(p.schedule, INT32_MAX);
            return nb::make_tuple(to_array(labels), to_array(left), to_array(right));
        });

    nb::class_<Execution>(module, "Run")
        .def("__init__",
             [](Execution* self, std::shared_ptr<Program> program, Worth worth, nb::dict weights,
                nb::object ask, nb::object budget) {
                 if (program->passes.empty()) throw std::invalid_argument("there are no passes");
                 new (self) Execution(program, worth, weights, ask, budget);
             })
        .def("advance", [](Execution& e,
                           double work) { return e.resume([&] { return e.run->advance(work); }); })
        .def("result", [](Execution& e) { return e.result(); })
        .def("forecast", [](const Execution& e) { return e.run->forecast(); })
        .def_prop_ro("progress", [](const Execution& e) { return e.run->progress(); })
        .def_prop_ro("work", [](const Execution& e) { return e.run->work(); })
        .def_prop_ro("most_rows", [](const Execution& e) { return e.run->most_rows(); })
        .def_prop_ro("peak_bytes", [](const Execution& e) { return e.guard.peak_bytes(); });
}

}  // namespace fptkc::subsets
