// fptkc._native.circuit: passes over flat circuits.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include <charconv>

#include "circuit/determinism.hpp"
#include "circuit/rewrite.hpp"
#include "circuit/scopes.hpp"
#include "circuit/structure.hpp"
#include "numbers/python.hpp"

namespace fptkc::circuit {
namespace {

int32_t variables_of(nb::handle gates) { return nb::cast<int32_t>(gates.attr("variables")); }

std::span<const int32_t> numbers_of(nb::handle array) {
    return view(nb::cast<Array<int32_t>>(array, false));
}

nb::object model_to_python(const std::optional<Model>& model) {
    return model ? nb::object(nb::bytes(model->data(), model->size())) : nb::none();
}

// Runs `pass(view, variables, guard)` on an fptkc.circuit.gates.Gates, without the GIL.
template <class Pass>
auto run_on(nb::handle gates, nb::handle budget, Pass&& pass) {
    const GatesView arrays = gates_of(gates);
    const int32_t variables = variables_of(gates);
    return run_guarded(budget, [&](Guard& guard) { return pass(arrays, variables, guard); });
}

// Says what keeps the arrays from being a circuit, so that no later pass has to check an index.
const char* flaw(nb::handle source, int32_t variables) {
    const GatesView gates = gates_of(source);
    const size_t size = gates.kinds.size();
    if (!size || gates.labels.size() != size || gates.offsets.size() != size + 1 ||
        gates.offsets[0] != 0 || gates.offsets[size] != int64_t(gates.children.size()) ||
        !std::ranges::is_sorted(gates.offsets)) {
        return "the lengths and offsets of the arrays do not fit together";
    }
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        const int32_t label = gates.labels[gate];
        if (gates.kinds[gate] > or_gate) return "a gate is of no known kind";
        if ((gates.kinds[gate] == literal_gate) != (label != 0)) return "only leaves have labels";
        if (label < -variables || label > variables) return "a literal has no variable";
        for (Gate input : gates.inputs(gate)) {
            if (label || input < 0 || input >= gate) return "a child is not below its parent";
        }
    }
    return "";
}

// The lines of a c2d .nnf file for the gates from `begin` on, at most `count` of them.
nb::str c2d_lines(nb::handle source, Gate begin, Gate count) {
    const GatesView gates = gates_of(source);
    std::string text;
    auto append = [&](int64_t number) {
        char digits[24] = " ";
        text.append(digits, std::to_chars(digits + 1, std::end(digits), number).ptr);
    };
    for (Gate gate = begin; gate < gates.size() && gate - begin < count; ++gate) {
        if (gates.kinds[gate] == literal_gate) {
            text += 'L';
            append(gates.labels[gate]);
        } else {
            text += gates.kinds[gate] == and_gate ? "A" : "O 0";
            append(std::ssize(gates.inputs(gate)));
            for (const Gate input : gates.inputs(gate)) append(input);
        }
        text += '\n';
    }
    return nb::str(text.data(), text.size());
}

nb::tuple combine(nb::list parts, nb::handle budget) {
    std::vector<std::pair<GatesView, std::span<const int32_t>>> views;
    for (nb::handle part : parts) {
        views.emplace_back(gates_of(part[0]), numbers_of(part[1]));
    }
    return to_python(run_guarded(budget, [&](Guard& guard) {
        GateBuilder builder(guard);
        std::vector<Gate> roots;
        for (auto [gates, images] : views) {
            roots.push_back(substitute(gates, images, builder, guard));
        }
        return builder.finish(conjoin_narrowly(builder, roots, 2));
    }));
}

template <class Number>
Number root_value(nb::handle source, nb::handle semiring, nb::handle budget) {
    const auto weights = weights_of<Number>(semiring);
    return run_on(source, budget, [&](GatesView gates, int32_t, Guard& guard) {
        MemoryClaim memory(guard);
        return std::move(evaluate(gates, weights, true, memory, guard).back());
    });
}

template <class Number>
nb::tuple gradient(nb::handle source, nb::handle semiring, nb::handle budget) {
    const auto weights = weights_of<Number>(semiring);
    const GatesView gates = gates_of(source);
    const auto [total, derivatives] = run_guarded(budget, [&](Guard& guard) {
        MemoryClaim memory(guard);
        const auto values = evaluate(gates, weights, false, memory, guard);
        return std::pair(values.back(), differentiate(gates, values, memory, guard));
    });
    Guard guard = guard_of(budget);
    nb::dict by_literal, known;  // Many literals have the same derivative, and share its bytes.
    for (Gate gate = 0; gate < gates.size(); ++gate) {
        if (!gates.labels[gate]) continue;
        const nb::bytes words = bytes_of(derivatives[gate]);
        guard.tick(100 + words.size());
        if (!known.contains(words)) {
            guard.claim(100 + words.size());
            known[words] = words;
        }
        by_literal[nb::int_(gates.labels[gate])] = known[words];
    }
    return nb::make_tuple(bytes_of(total), by_literal);
}

// A sampler with one guard for all its draws: making one costs more than a small draw.
struct GuardedSampler {
    GuardedSampler(nb::handle gates, nb::handle semiring, Array<int32_t> seed, double caution,
                   nb::handle budget)
        : guard(guard_of(budget)),
          sampler(gates_of(gates), variables_of(gates), weights_of<Integer>(semiring), view(seed),
                  caution, guard) {}

    Guard guard;
    Sampler sampler;
};

}  // namespace

NB_MODULE(circuit, module) {
    translate_errors();
    module.def("flaw", &flaw);
    module.def("combine", &combine);
    module.def("c2d_lines", &c2d_lines);
    module.def("examine", [](nb::handle source, nb::handle budget) {
        return run_on(source, budget, [](GatesView gates, int32_t variables, Guard& guard) {
            const Scopes scopes(gates, variables, guard);
            return std::pair(scopes.not_decomposable, scopes.not_smooth);
        });
    });
    module.def("smooth", [](nb::handle source, nb::handle budget) -> nb::object {
        const auto smooth = run_on(source, budget, [](GatesView gates, int32_t n, Guard& guard) {
            Scopes scopes(gates, n, guard);
            return scopes.not_decomposable ? std::nullopt : std::optional(scopes.smoothed());
        });
        return smooth ? nb::object(to_python(*smooth)) : nb::none();
    });
    auto vtree_of = [](nb::handle vtree) {
        return VtreeView{numbers_of(vtree.attr("labels")), numbers_of(vtree.attr("left")),
                         numbers_of(vtree.attr("right"))};
    };
    module.def("stray_gate", [=](nb::handle source, nb::handle tree, nb::handle budget) {
        const VtreeView vtree = vtree_of(tree);
        return run_on(source, budget, [&](GatesView gates, int32_t, Guard& guard) {
            return Placement(gates, vtree, guard).stray;
        });
    });
    module.def("smooth_on", [=](nb::handle source, nb::handle tree, nb::handle budget) {
        const VtreeView vtree = vtree_of(tree);
        const auto smooth = run_on(source, budget, [&](GatesView gates, int32_t, Guard& guard) {
            Placement placement(gates, vtree, guard);
            return placement.stray ? std::nullopt : std::optional(placement.smoothed());
        });
        return smooth ? nb::object(to_python(*smooth)) : nb::none();
    });
    module.def("doubtful_gates", [](nb::handle source, int64_t effort, nb::handle budget) {
        return to_array(run_on(source, budget, [&](GatesView gates, int32_t n, Guard& guard) {
            return doubtful_gates(gates, n, effort, guard);
        }));
    });
    module.def("find_overlap", [](nb::handle source, Array<Gate> suspects, nb::handle budget) {
        const auto found = run_on(source, budget, [&](GatesView gates, int32_t n, Guard& guard) {
            return find_overlap(gates, n, view(suspects), guard);
        });
        if (!found) return nb::object(nb::none());
        return nb::object(nb::make_tuple(found->first, model_to_python(found->second)));
    });

    auto value = [](nb::handle source, nb::handle semiring, nb::handle budget) {
        return with_number(kind_of(semiring), [&]<class N>() {
            return bytes_of(root_value<N>(source, semiring, budget));
        });
    };
    module.def("evaluate", value, nb::arg(), nb::arg(), nb::arg().none());
    module.def("gradient", [](nb::handle source, nb::handle semiring, nb::handle budget) {
        return with_number(kind_of(semiring),
                           [&]<class N>() { return gradient<N>(source, semiring, budget); });
    });
    module.def("least_cost", [](nb::handle source, nb::handle semiring, nb::handle budget) {
        const int64_t least = root_value<Cost>(source, semiring, budget).value;
        return least == Cost::infinite ? std::nullopt : std::optional(least);
    });
    module.def("minimize", [](nb::handle source, nb::handle semiring, nb::handle budget) {
        const auto costs = weights_of<Cost>(semiring);
        return to_python(run_on(source, budget, [&](GatesView gates, int32_t, Guard& guard) {
            return minimize(gates, costs, guard);
        }));
    });
    module.def("heaviest_model", [](nb::handle source, nb::handle semiring, nb::handle budget) {
        const auto weights = weights_of<Heaviest>(semiring);
        const auto model = run_on(source, budget, [&](GatesView gates, int32_t n, Guard& guard) {
            return heaviest_model(gates, n, weights, guard);
        });
        return model_to_python(model);
    });

    nb::class_<GuardedSampler>(module, "Sampler")
        .def(nb::init<nb::handle, nb::handle, Array<int32_t>, double, nb::handle>(),
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 6>())
        .def("next", [](GuardedSampler& s) { return model_to_python(s.sampler.next(s.guard)); });

    auto start = [](ModelOdometer* self, nb::handle gates) {
        new (self) ModelOdometer(gates_of(gates), variables_of(gates));
    };
    nb::class_<ModelOdometer>(module, "ModelOdometer")
        .def("__init__", start, nb::keep_alive<1, 2>())
        .def("next", [](ModelOdometer& odometer) {
            Guard guard = guard_of(nb::none());
            return model_to_python(odometer.next(guard));
        });
}

}  // namespace fptkc::circuit
