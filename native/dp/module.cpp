// fptkc._native.dp: schedules and their runs. See fptkc/_native/dp.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <mutex>

#include "common/vector_unit.hpp"
#include "dp/lanes.hpp"
#include "dp/python.hpp"
#include "dp/run.hpp"
#include "dp/semirings.hpp"
#include "dp/transformed.hpp"

namespace fptkc::dp {

namespace {

// The meter and the estimates count steps, which take about this many nanoseconds.
constexpr double step = 3;

struct Program {
    Transformed transformed;
    Schedule schedule;
};

// A run with all that it refers to.
struct Execution : Summation {
    Execution(std::shared_ptr<Program> program, nb::handle semiring, int64_t bits, Joins joins,
              int jobs, size_t unit, nb::object ask, nb::object budget)
        : Summation(semiring, budget), program(program), ask(ask) {
        guard.expect_many_blocks(jobs);
        const Transformed& transformed = program->transformed;
        if (transformed.period > 1 && kind != "integers") {
            throw std::invalid_argument("only integers can go through the transforms");
        }
        algebra = take_algebra(bits, transformed.period, unit);
        auto opaque_transition = [this](const Operation& operation, bool guard, int64_t state,
                                        int64_t input) {
            const std::lock_guard one_at_a_time(asking);
            const nb::gil_scoped_acquire acquired;
            const nb::object wanted = operation.awaits_guard ? nb::none() : nb::cast(guard);
            return nb::cast<int64_t>(this->ask(operation.subject, operation.seen, operation.unread,
                                               wanted, state, operation.position, input));
        };
        const Problem& problem = *program->schedule.problem;
        const int32_t first_selector = problem.variables() - transformed.selectors + 1;
        run.emplace(program->schedule,
                    Context{problem, *algebra, guard, opaque_transition, first_selector,
                            transformed.period},
                    joins, jobs);
    }

    // The tables have their own forms of the kinds whose size varies, to add them in place.
    std::unique_ptr<Algebra> take_algebra(int64_t bits, int32_t period, size_t unit) {
        Weights& weights = valuation.weights;
        const int64_t size = valuation.size;
        if (kind == "counter") return make_polynomials(std::move(weights), size, unit, guard);
        if (kind == "costs") return make_cheapest(std::move(weights), size);
        if (kind == "gains") return make_heaviest(std::move(weights));
        if (kind == "balls") return make_balls(std::move(valuation), guard);
        if (period > 2) return make_residues(std::move(weights), bits + size, period, guard);
        return with_semiring(
            [&]<class S>() { return make_algebra<S>(std::move(valuation), guard); });
    }

    // An eighth of the limit is left for what the allocator wastes.
    int64_t room(int64_t left) override {
        const double limit = std::min(nb::cast<double>(budget.attr("memory")), 1e18);
        return std::max(left - static_cast<int64_t>(limit) / 8, left / 4);
    }

    std::shared_ptr<Program> program;
    nb::object ask;
    std::mutex asking;
    std::unique_ptr<Algebra> algebra;
    std::optional<Run> run;
};

}  // namespace

NB_MODULE(dp, module) {
    translate_errors();
    nb::enum_<Joins>(module, "Joins")
        .value("CHEAPEST", Joins::cheapest)
        .value("PAIRS", Joins::pairs)
        .value("TRANSFORMS", Joins::transforms);

    module.def("count_zeros",
               [](Array<int32_t> scopes) { return std::ranges::count(view(scopes), 0); });

    module.def("vector_units", vector_units);
    module.def("add_lanes", [](size_t unit, nb::ndarray<uint64_t, nb::ndim<3>, nb::c_contig> target,
                               nb::ndarray<const uint64_t, nb::ndim<3>, nb::c_contig> source) {
        const size_t count = target.shape(2);
        if (source.shape(0) != target.shape(0) || source.shape(2) != count || !source.size() ||
            !target.size()) {
            throw std::invalid_argument("the tables must agree in their rows and lanes");
        }
        Words carries(count);
        const Planes planes{count, target.shape(1), source.shape(1)};
        on_vector_unit(unit, [&](auto) {
            for (size_t row = 0; row < target.shape(0); ++row)
                add_lanes(&target(row, 0, 0), &source(row, 0, 0), count, planes, carries.data());
        });
    });

    nb::class_<Problem>(module, "Problem")
        .def("__init__", [](Problem* self, int32_t variables, Array<int32_t> scopes,
                            Array<int64_t> records, nb::handle budget) {
            run_guarded(budget, [&](Guard& guard) {
                new (self) Problem(variables, view(scopes), view(records), guard);
            });
        });

    nb::class_<Graph>(module, "Graph")
        .def(nb::init<int32_t, int32_t, bool, bool, std::vector<bool>, std::vector<bool>,
                      std::vector<Link>>());

    nb::class_<Program>(module, "Schedule")
        .def(
            "__init__",
            [](Program* self, std::shared_ptr<Problem> problem, Array<int32_t> order,
               Array<int32_t> parent, Array<int32_t> kept_transformed, bool transforms,
               int32_t lanes, bool by_digits, nb::handle budget, const std::vector<Graph>& graphs) {
                Transformed transformed{.problem = problem, .moduli = {}};
                Schedule schedule = run_guarded(budget, [&](Guard& guard) {
                    if (kept_transformed.size())
                        transformed = transform(*problem, view(kept_transformed));
                    return make_schedule(transformed.problem, view(order), view(parent),
                                         {transforms, lanes, by_digits}, guard, graphs);
                });
                new (self) Program{std::move(transformed), std::move(schedule)};
            })
        .def_prop_ro("complete", [](const Program& p) { return p.schedule.complete; })
        .def_prop_ro("width", [](const Program& p) { return p.schedule.width; })
        .def_prop_ro("joins", [](const Program& p) { return p.schedule.joins; })
        .def_prop_ro("log_rows", [](const Program& p) { return p.schedule.log_rows; })
        .def_prop_ro("work", [](const Program& p) { return step * p.schedule.work; })
        .def_prop_ro("bytes", [](const Program& p) { return p.schedule.bytes; })
        .def_prop_ro("combined", [](const Program& p) { return to_array(p.schedule.combined); })
        .def_prop_ro("peak", [](const Program& p) { return to_array(p.schedule.peak); })
        .def("profile",
             [](const Program& p) {
                 std::vector<double> sizes;
                 for (const Operation& operation : p.schedule.operations) {
                     if (operation.code == Operation::forget) sizes.push_back(operation.log_rows);
                 }
                 return to_array(sizes);
             })
        .def_prop_ro("period", [](const Program& p) { return p.transformed.period; })
        .def_prop_ro("moduli", [](const Program& p) { return p.transformed.moduli; })
        .def("vtree", [](const Program& p, int32_t last) { return vtree_of(p.schedule, last); });

    nb::class_<Execution>(module, "Run")
        .def(nb::init<std::shared_ptr<Program>, nb::handle, int64_t, Joins, int, size_t, nb::object,
                      nb::object>())
        .def("advance",
             [](Execution& e, double allowance, double limit) {
                 return e.resume([&] { return e.run->advance(allowance / step, limit / step); });
             })
        .def("result",
             [](Execution& e) {
                 nb::dict rows;
                 for (const auto& [state, words] : e.resume([&] { return e.run->result(); })) {
                     rows[nb::int_(state)] = to_bytes(words);
                 }
                 return rows;
             })
        .def("gates",
             [](Execution& e) {
                 const auto rows = e.run->result();
                 return e.value_of(rows.empty() ? Words() : rows[0].second);
             })
        .def("record", [](Execution& e, int64_t least_room,
                          bool keeps_zeros) { e.run->record(least_room, keeps_zeros); })
        .def("cap", [](Execution& e, size_t rows, bool scales, uint64_t seed) { e.run->cap({rows, scales, std::mt19937_64(seed)}); })
        .def("gradient",
             [](Execution& e, nb::bytes last) {
                 const Words seed = to_words(last);
                 nb::dict by_literal;
                 for (const auto& [literal, words] :
                      e.resume([&] { return gradient(e.run->tape(), seed); })) {
                     by_literal[nb::int_(literal)] = to_bytes(words);
                 }
                 return by_literal;
             })
        .def("walk",
             [](Execution& e, Array<int64_t> degrees, Array<int64_t> ranks, nb::bytes seed) {
                 const Words words = to_words(seed);
                 const Buffer<char> models = e.resume(
                     [&] { return walk(e.run->tape(), view(degrees), view(ranks), words); });
                 const size_t size = degrees.size() * e.program->schedule.problem->variables();
                 return nb::bytes(models.data(), size);
             })
        .def_prop_ro("replayed_steps", [](Execution& e) { return e.run->tape().replayed(); })
        .def("forecast", [](const Execution& e) { return step * e.run->forecast(); })
        .def(
            "corrected_log_rows",
            [](const Execution& e, double estimate) { return e.run->corrected_log_rows(estimate); })
        .def_prop_ro("progress", [](const Execution& e) { return e.run->progress(); })
        .def_prop_ro("work", [](const Execution& e) { return step * e.run->work(); })
        .def_prop_ro("largest_table", [](const Execution& e) { return e.run->largest_table(); })
        .def_prop_ro("peak_bytes", [](const Execution& e) { return e.guard.peak_bytes(); })
        .def_prop_ro("transformed_joins",
                     [](const Execution& e) { return e.run->transformed_joins(); });
}

}  // namespace fptkc::dp
