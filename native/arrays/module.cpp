// fptkc._native.arrays. See fptkc/_native/arrays.pyi.
#include <nanobind/nanobind.h>

namespace nb = nanobind;

namespace {

// These last as long as the process, as the type does.
richcmpfunc original = nullptr;
PyObject *caught = nullptr, *retry = nullptr;

PyObject* compare(PyObject* array, PyObject* other, int operation) {
    PyObject* const result = original(array, other, operation);
    if (result || !PyErr_ExceptionMatches(caught)) return result;
    PyErr_Clear();
    return PyObject_CallFunction(retry, "OOi", array, other, operation);
}

void retry_comparisons(nb::type_object kind, nb::object error, nb::object again) {
    if (original) return;
    caught = error.release().ptr();
    retry = again.release().ptr();
    auto* const type = reinterpret_cast<PyTypeObject*>(kind.ptr());
    original = reinterpret_cast<richcmpfunc>(PyType_GetSlot(type, Py_tp_richcompare));
    // The stable ABI does not say where a type keeps a slot, so it is found by its value.
    auto* slot = reinterpret_cast<richcmpfunc*>(type);
    while (*slot != original) ++slot;
    *slot = compare;
}

}  // namespace

NB_MODULE(arrays, module) { module.def("retry_comparisons", retry_comparisons); }
