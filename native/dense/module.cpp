// fptkc._native.dense: plans and runs of dense tables. Doubles travel as they are, others as words.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "common/python.hpp"
#include "dense/tables.hpp"
#include "numbers/real.hpp"

using namespace fptkc;
using namespace fptkc::dense;

namespace {

template <class T>
nb::object to_python(const T& number) {
    if constexpr (is_double<T>) {
        return nb::float_(number);
    } else {
        Words words;
        number.write(words);
        return to_bytes(words);
    }
}

template <class T>
struct Run : Resumable {
    Run(const Plan& given, nb::list scopes, nb::list entries, size_t unit, nb::object budget)
        : Resumable(budget),
          plan(given),
          own(plan, nb::cast<int>(budget.attr("jobs")), unit, guard) {
        for (size_t input = 0; input < scopes.size(); ++input) {
            const auto axes = nb::cast<std::vector<Picks>>(scopes[input]);
            if constexpr (is_double<T>) {
                own.add_input(axes, nb::cast<Array<double>>(entries[input]).data());
            } else {
                std::vector<T> numbers;
                for (nb::handle entry : entries[input]) numbers.push_back(T::read(to_words(entry)));
                own.add_input(axes, numbers.data());
            }
            guard.poll();
        }
    }

    // A table's entries, and the power of two that they are to be multiplied by.
    nb::tuple table(size_t index) const {
        nb::list entries;
        const Table<T>& table = own.tables[index];
        for (size_t i = 0; i < plan.cells[index]; ++i) entries.append(to_python(table.cells[i]));
        return nb::make_tuple(entries, table.exponent);
    }

    // The terms of the sum that gave a table its entry at these values, up to a common factor.
    nb::list terms(size_t table, Array<int> given) {
        const auto [first, second, summed] = plan.steps.at(table - plan.inputs);
        std::vector<int> values = to_vector(given);
        nb::list found;
        for (int& value = values.at(plan.order.at(summed)) = 0; value < plan.sizes[summed];
             ++value) {
            T term = own.at(first, values);
            if constexpr (is_double<T>) {
                term *= own.at(second, values);
            } else {
                term.multiply(own.at(second, values), guard);
            }
            found.append(to_python(term));
        }
        return found;
    }

    Plan plan;
    Tables<T> own;
};

template <class T>
void bind(nb::module_& module, const char* name) {
    nb::class_<Run<T>>(module, name)
        .def(nb::init<const Plan&, nb::list, nb::list, size_t, nb::object>())
        .def("forward",
             [](Run<T>& run, int maximized, bool keeps_all) {
                 run.resume([&] { run.own.forward(maximized, keeps_all); });
                 return run.table(run.own.tables.size() - 1);
             })
        .def("backward",
             [](Run<T>& run, size_t wanted) {
                 run.resume([&] { run.own.backward(wanted); });
                 nb::list found;
                 for (size_t input = 1; input <= wanted; ++input) found.append(run.table(input));
                 return found;
             })
        .def("terms", &Run<T>::terms);
}

}  // namespace

NB_MODULE(dense, module) {
    translate_errors();
    module.attr("UNITS") = vector_units().size();
    nb::class_<Plan>(module, "Plan")
        .def("__init__",
             [](Plan* plan, std::vector<int> sizes, std::vector<std::vector<int>> scopes,
                Array<int> order, nb::handle budget) {
                 run_guarded(budget, [&](Guard& guard) {
                     new (plan) Plan(sizes, scopes, view(order), guard);
                 });
             })
        .def("cost", &Plan::cost)
        .def_prop_ro(
            "width",
            [](const Plan& plan) { return std::ranges::max(plan.axes, {}, &Axes::size).size(); })
        .def("steps", [](const Plan& plan) {
            std::vector<std::tuple<int, int, int, std::vector<int>>> found;
            for (size_t table = plan.inputs; const auto [first, second, summed] : plan.steps) {
                std::vector<int> scope = plan.axes[table++];
                for (int& axis : scope) axis = plan.order[axis];
                found.emplace_back(first, second, summed < 0 ? -1 : plan.order[summed], scope);
            }
            return found;
        });
    bind<double>(module, "Doubles");
    bind<Real>(module, "Reals");
    bind<Integer>(module, "Integers");
}
