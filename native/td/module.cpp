// fptkc._native.td: graphs and elimination orders. A graph is its offsets and its neighbours.
#include "common/python.hpp"
#include "td/elimination.hpp"
#include "td/orders.hpp"

using namespace fptkc;
using namespace fptkc::td;

namespace {

using Offsets = Array<int64_t>;
using Numbers = Array<int32_t>;

nb::object to_python(const Vertices& vertices) { return to_array(vertices); }

nb::object to_python(const td::Rows& rows) {
    return nb::make_tuple(to_array(rows.offsets), to_array(rows.items));
}

// Kernels take a view of an array, and anything else as it is.
template <class T>
auto argument(const Array<T>& array) {
    return view(array);
}
auto argument(auto number) { return number; }

template <auto kernel, class... Arguments>
constexpr auto on = [](Arguments... arguments, nb::handle budget) {
    const auto run = [&](Guard& guard) { return kernel(argument(arguments)..., guard); };
    try {
        return to_python(run_guarded(budget, run));
    } catch (const std::invalid_argument& error) {
        PyErr_SetString(nb::module_::import_("fptkc.errors").attr("InputError").ptr(),
                        error.what());
        throw nb::python_error();
    }
};

template <auto kernel, class... Arguments>
constexpr auto on_graph = [](Offsets offsets, Numbers items, Arguments... arguments,
                             nb::handle budget) {
    return on<kernel, RowsView, Arguments...>({view(offsets), view(items)}, arguments..., budget);
};

template <auto kernel>
nb::object on_forest(Offsets offsets, Numbers items, Numbers order, Numbers parent,
                     nb::handle budget) {
    return on_graph<kernel, Forest>(offsets, items, {view(order), view(parent)}, budget);
}

}  // namespace

NB_MODULE(td, module) {
    translate_errors();
    module.def("graph_of_edges", on<graph_of_edges, Vertex, Numbers>);
    module.def("graph_of_scopes", on<graph_of_scopes, Vertex, Numbers, int64_t, bool>);
    module.def("greedy_order", on_graph<greedy_order, Array<double>, bool, uint64_t>);
    module.def("breadth_first", on_graph<breadth_first, Vertex>);
    module.def("smoothed", on_graph<smoothed, Numbers>);
    module.def("annealed_order", on_graph<annealed_order, Numbers, double, uint64_t>);
    module.def("elimination_tree", on_graph<elimination_tree, Numbers>);
    module.def("separator_sizes", on_forest<separator_sizes>);
    module.def("separators", on_forest<separators>);
}
