// fptkc._native.dp: schedules and their runs. See fptkc/_native/dp.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <mutex>

#include "dp/run.hpp"
#include "dp/semirings.hpp"
#include "numbers/python.hpp"

namespace fptkc::dp {

namespace {

// The meter and the estimates count steps, which take about this many nanoseconds.
constexpr double step = 3;

// The vtree of the d-SDNNF that the tables build along a schedule, over the variables up to
// `visible`: its labels, left children and right children.
nb::tuple vtree_of(const Schedule& schedule, int32_t visible) {
    std::vector<int32_t> labels, lefts, rights;
    auto append = [&](int32_t label, int32_t left, int32_t right) {
        labels.push_back(label);
        lefts.push_back(left);
        rights.push_back(right);
        return static_cast<int32_t>(labels.size()) - 1;
    };
    std::vector<int32_t> top(schedule.tables, -1);
    for (const Operation& operation : schedule.operations) {
        int32_t right = -1;
        if (operation.code == Operation::join) right = top[operation.subject];
        if (operation.code == Operation::forget && operation.subject <= visible) {
            right = append(operation.subject, -1, -1);
        }
        int32_t& left = top[operation.table];
        if (right >= 0) left = left < 0 ? right : append(0, left, right);
    }
    return nb::make_tuple(to_array(labels), to_array(lefts), to_array(rights));
}

nb::dict to_dict(const auto& numbers) {
    nb::dict found;
    for (const auto& [key, words] : numbers) found[nb::int_(key)] = to_bytes(words);
    return found;
}

// A run with all that it refers to.
struct Execution : Summation {
    Execution(std::shared_ptr<Schedule> schedule, nb::handle semiring, std::string join, int jobs,
              nb::object ask, nb::object budget)
        : Summation(semiring, budget), schedule(schedule), ask(ask), algebra(take_algebra()) {
        guard.expect_many_blocks(jobs);
        auto opaque_transition = [this](const Operation& operation, bool guard, int64_t state,
                                        int64_t input) {
            const std::lock_guard one_at_a_time(asking);
            const nb::gil_scoped_acquire acquired;
            const nb::object wanted = operation.awaits_guard ? nb::none() : nb::cast(guard);
            return nb::cast<int64_t>(this->ask(operation.subject, operation.seen, operation.unread,
                                               wanted, state, operation.position, input));
        };
        const Joins joins = join == "auto"    ? Joins::cheapest
                            : join == "naive" ? Joins::pairs
                                              : Joins::transforms;
        run.emplace(*schedule, Context{*schedule->problem, *algebra, guard, opaque_transition},
                    joins, jobs);
    }

    // The tables have their own forms of the kinds whose size varies, to add them in place.
    std::unique_ptr<Algebra> take_algebra() {
        Weights& weights = valuation.weights;
        const int64_t size = valuation.size;
        if (kind == "counter") return make_polynomials(std::move(weights), size, guard);
        if (kind == "costs") return make_cheapest(std::move(weights), size);
        if (kind == "gains") return make_heaviest(std::move(weights));
        if (kind == "balls") return make_balls(std::move(valuation), guard);
        return with_semiring(
            [&]<class S>() { return make_algebra<S>(std::move(valuation), guard); });
    }

    // An eighth of the limit is left for what the allocator wastes.
    int64_t room(int64_t left) override {
        const double limit = std::min(nb::cast<double>(budget.attr("memory")), 1e18);
        return std::max(left - static_cast<int64_t>(limit) / 8, left / 4);
    }

    std::shared_ptr<Schedule> schedule;
    nb::object ask;
    std::mutex asking;
    std::unique_ptr<Algebra> algebra;
    std::optional<Run> run;
};

}  // namespace

NB_MODULE(dp, module) {
    translate_errors();
    module.def("count_zeros",
               [](Array<int32_t> scopes) { return std::ranges::count(view(scopes), 0); });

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

    nb::class_<Schedule>(module, "Schedule")
        .def("__init__",
             [](Schedule* self, std::shared_ptr<Problem> problem, Array<int32_t> order,
                Array<int32_t> parent, bool transforms, int32_t lanes, bool by_digits,
                nb::handle budget, const std::vector<Graph>& graphs) {
                 new (self) Schedule(run_guarded(budget, [&](Guard& guard) {
                     return make_schedule(problem, view(order), view(parent),
                                          {transforms, lanes, by_digits}, guard, graphs);
                 }));
             })
        .def_ro("complete", &Schedule::complete)
        .def_ro("width", &Schedule::width)
        .def_ro("joins", &Schedule::joins)
        .def_ro("log_rows", &Schedule::log_rows)
        .def_ro("bytes", &Schedule::bytes)
        .def_prop_ro("work", [](const Schedule& s) { return step * s.work; })
        .def_prop_ro("peak", [](const Schedule& s) { return to_array(s.peak); })
        .def("profile",
             [](const Schedule& s) {
                 std::vector<double> sizes;
                 for (const Operation& operation : s.operations) {
                     if (operation.code == Operation::forget) sizes.push_back(operation.log_rows);
                 }
                 return to_array(sizes);
             })
        .def("vtree", &vtree_of);

    nb::class_<Execution>(module, "Run")
        .def(nb::init<std::shared_ptr<Schedule>, nb::handle, std::string, int, nb::object,
                      nb::object>())
        .def("advance",
             [](Execution& e, double allowance, double limit) {
                 return e.resume([&] { return e.run->advance(allowance / step, limit / step); });
             })
        .def("result",
             [](Execution& e) { return to_dict(e.resume([&] { return e.run->result(); })); })
        .def("gates",
             [](Execution& e) {
                 const auto rows = e.run->result();
                 return e.value_of(rows.empty() ? Words() : rows[0].second);
             })
        .def("record", [](Execution& e, int64_t least_room,
                          bool keeps_zeros) { e.run->record(least_room, keeps_zeros); })
        .def("cap", [](Execution& e, size_t rows, bool scales,
                       uint64_t seed) { e.run->cap({rows, scales, std::mt19937_64(seed)}); })
        .def(
            "gradient",
            [](Execution& e) { return to_dict(e.resume([&] { return gradient(e.run->tape()); })); })
        .def("walk",
             [](Execution& e, size_t count, Array<int64_t> ranks, nb::bytes seed) {
                 const Words words = to_words(seed);
                 const Buffer<char> models =
                     e.resume([&] { return walk(e.run->tape(), count, view(ranks), words); });
                 return nb::bytes(models.data(), count * e.schedule->problem->variables());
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
