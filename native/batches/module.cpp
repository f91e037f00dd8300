#include <nanobind/stl/vector.h>

#include "batches/replay.hpp"
#include "circuit/python.hpp"

using namespace fptkc;
using namespace fptkc::batches;

namespace {

// The bytes of a contiguous array as items of another type. The array must outlive them.
template <class T>
std::span<T> items(nb::handle array) {
    if (array.is_none()) return {};
    Py_buffer buffer;
    if (PyObject_GetBuffer(array.ptr(), &buffer, PyBUF_SIMPLE)) throw nb::python_error();
    const std::span<T> found(static_cast<T*>(buffer.buf), buffer.len / sizeof(T));
    PyBuffer_Release(&buffer);
    return found;
}

Instruction instruction(nb::handle tuple) {
    const auto at = [&](int i) { return nb::cast<int64_t>(tuple[i]); };
    const nb::object step = tuple[1];
    const auto pairs = [&](const char* name) { return items<const Pair>(step.attr(name)); };
    const Step own{pairs("terms"), pairs("low"), pairs("high"),
                   items<const uint32_t>(step.attr("ends")), pairs("masks")[0]};
    return {Action(at(0)), own, at(2), at(3), at(4), at(5), at(6)};
}

struct Replay : Schedule {
    explicit Replay(nb::object from) : source(from) {
        const auto number = [&](const char* name) { return nb::cast<int64_t>(from.attr(name)); };
        const auto list = [&](const char* name) { return items<const int32_t>(from.attr(name)); };
        question = Question(number("question")), totals = number("totals");
        constants = items<const Scaled>(from.attr("constants"));
        weighed = list("weighed"), given = list("given"), asked = list("asked");
        once = number("once"), cells = number("cells");
        root = number("root"), adjoints = number("adjoints");
        for (const nb::handle x : from.attr("instructions")) instructions.push_back(instruction(x));
    }

    nb::object source;
};

}  // namespace

NB_MODULE(batches, module) {
    translate_errors();
    module.def("sums_of", [](nb::handle gates, Array<int32_t> leaves, Array<uint8_t> varies,
                             nb::handle budget) {
        const GatesView own = gates_of(gates);
        const Sums sums = run_guarded(
            budget, [&](Guard& guard) { return sums_of(own, view(leaves), view(varies), guard); });
        return nb::make_tuple(to_array(sums.terms), to_array(sums.ends), sums.constant);
    });
    nb::class_<Workspace>(module, "Workspace").def(nb::init<>());
    const auto run = [](const Replay& self, size_t lanes, std::vector<Workspace*> spaces,
                        size_t rows, nb::tuple arrays, uint64_t seed, nb::handle budget) {
        const auto reals = [&](int i) { return items<double>(arrays[i]).data(); };
        const uint8_t* bits = items<uint8_t>(arrays[2]).data();
        const Batch batch{rows, reals(0), reals(1), bits, reals(3), seed};
        const auto kernel = lanes == 2 ? replay<2> : replay<16>;
        run_guarded(budget, [&](Guard& guard) { kernel(self, batch, spaces, guard); });
    };
    using nb::arg;
    nb::class_<Replay>(module, "Replay")
        .def(nb::init<nb::object>())
        .def("run", run, arg(), arg(), arg(), arg(), arg(), arg().none());
}
