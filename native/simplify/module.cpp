// fptkc._native.simplify. See fptkc/_native/simplify.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "common/echelon.hpp"
#include "common/python.hpp"
#include "simplify/factoring.hpp"
#include "simplify/propagate.hpp"
#include "simplify/scopes.hpp"
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

namespace {

// A technique as a method, whose first arguments are the work allowed and the budget.
template <class... Arguments>
auto method(bool (*technique)(Cnf&, Arguments...)) {
    return [technique](Cnf& cnf, int64_t work, nb::handle budget, Arguments... arguments) {
        return run_guarded(budget, [&](Guard& guard) {
            cnf.effort.allow(guard, work);
            return cnf.contradictory || technique(cnf, arguments...) || cnf.contradictory;
        });
    };
}

template <class Item, class Read>
nb::object by_variable(Cnf& cnf, Read&& read) {
    std::vector<Item> items;
    for (Variable v = 0; v <= cnf.variables(); ++v) items.push_back(Item(read(v)));
    return to_array(items);
}

// Rising variables, and the parity of their sum.
using Equations = std::vector<std::pair<std::vector<int32_t>, bool>>;

std::optional<Equations> echelon(int32_t variables, Equations given, bool whole,
                                 nb::handle budget) {
    return run_guarded(budget, [&](Guard& guard) -> std::optional<Equations> {
        Echelon rows(variables, guard);
        for (const auto& [members, odd] : given) {
            const bool rest = rows.reduce(members) != odd;
            if (rows.is_settled() && rest) return std::nullopt;
            if (!rows.is_settled()) rows.push(rest);
        }
        Equations result(rows.rank());
        for (size_t row = 0; whole && row < rows.rank(); ++row) {
            std::vector<int32_t> members;
            for (const auto& [mask, word] : rows.sum(row))
                each_bit(word, mask, [&](int32_t v) { members.push_back(v), guard.tick(4); });
            guard.claim(44 * members.size());  // with the Python integers that they become
            result[row] = {std::move(members), rows.value(row)};
        }
        return result;
    });
}

}  // namespace

NB_MODULE(simplify, module) {
    translate_errors();
    nb::class_<Cnf>(module, "Cnf")
        .def("__init__",
             [](Cnf* cnf, Array<int32_t> clauses, Array<uint8_t> roles, Array<int32_t> frozen,
                nb::handle budget) {
                 run_guarded(budget, [&](Guard& guard) {
                     new (cnf) Cnf(view(clauses), view(roles), view(frozen), guard);
                 });
             })
        .def_ro("changes", &Cnf::changes)
        .def_ro("contradictory", &Cnf::contradictory)
        .def_ro("eliminations", &Cnf::eliminations)
        .def_prop_ro("spent", [](Cnf& cnf) { return cnf.effort.spent(); })
        .def("is_projected", &Cnf::is_projected)
        .def("undo", [](Cnf& cnf) { return to_array(cnf.undo); })
        .def("roles",
             [](Cnf& cnf) {
                 return by_variable<uint8_t>(cnf, [&](Variable v) { return cnf.facts(v).role; });
             })
        .def("images",
             [](Cnf& cnf) {
                 return by_variable<int32_t>(cnf, [&](Variable v) {
                     return cnf.representative(Literal::of(v)).to_signed();
                 });
             })
        .def("output",
             [](Cnf& cnf, nb::handle budget) {
                 return to_array(run_guarded(budget, [&](Guard& guard) {
                     cnf.effort.allow(guard, 0);
                     return cnf.output();
                 }));
             })
        .def("merge_equivalences", method(merge_equivalences))
        .def("probe", method(probe))
        .def("subsume", method(subsume))
        .def("vivify", method(vivify))
        .def("find_backbones", method(find_backbones))
        .def("eliminate", method(+[](Cnf& cnf, int32_t growth, int32_t fill, int64_t conflicts) {
                 return eliminate(cnf, {growth, fill, conflicts});
             }))
        .def("find_defined", method(find_defined))
        .def("shrink_support", method(shrink_support));
    module.def("echelon", echelon);
    module.def("propagate", [](int32_t variables, Array<int32_t> scopes, Array<int64_t> records,
                               Array<int32_t> assumptions, nb::handle budget) {
        const auto forced = run_guarded(budget, [&](Guard& guard) {
            const Problem problem(variables, view(scopes), view(records), guard);
            return ConstraintPropagator(problem, guard).run(view(assumptions));
        });
        return forced ? to_array(*forced) : nb::none();
    });
    module.def("condition", [](int32_t variables, Array<int32_t> scopes, Array<int32_t> others,
                               Array<int32_t> literals, nb::handle budget) {
        return to_array(run_guarded(budget, [&](Guard& guard) {
            return condition(variables, view(scopes), view(others), view(literals), guard);
        }));
    });
    module.def("factor_exclusions",
               [](int32_t variables, Array<int32_t> clauses, int64_t work, nb::handle budget) {
                   const auto [more, factored] = run_guarded(budget, [&](Guard& guard) {
                       return Factoring(variables, view(clauses), guard).run(work);
                   });
                   return nb::make_tuple(more, to_array(factored));
               });
    module.def("components", [](int32_t variables, Array<int32_t> scopes, Array<int32_t> others,
                                int32_t small, nb::handle budget) {
        nb::list parts;
        for (const Part& part : run_guarded(budget, [&](Guard& guard) {
                 return components(variables, view(scopes), view(others), small, guard);
             })) {
            parts.append(nb::make_tuple(to_array(part.variables), to_array(part.clauses),
                                        to_array(part.others)));
        }
        return parts;
    });
}

}  // namespace fptkc::simplify
