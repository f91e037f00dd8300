// Makes the constraint objects of fptkc/constraints/sums.py.
#pragma once

#include "common/python.hpp"
#include "text/sums.hpp"

namespace fptkc::text {

inline nb::object checked(PyObject* made) {
    if (!made) throw nb::python_error();
    return nb::steal(made);
}

// A tuple of `item(i)`. These hold only numbers, so the garbage collector need not visit them.
template <class Item>
nb::object tuple_of(size_t size, Item&& item) {
    nb::object tuple = checked(PyTuple_New(size));
    for (size_t i = 0; i < size; ++i) PyTuple_SetItem(tuple.ptr(), i, item(i).release().ptr());
    if (size) PyObject_GC_UnTrack(tuple.ptr());
    return tuple;
}

inline nb::object number(int64_t value) { return checked(PyLong_FromLongLong(value)); }

class Objects {
public:
    // The constraint of a sum, which takes its normal form. A clause needs no object.
    nb::object make(Sum& sum) {
        if (!sum.normalise()) return constructed(sum);
        if (sum.kind == Sum::Kind::clause) return {};
        const bool is_xor = sum.kind == Sum::Kind::parity;
        // As `_normal` does, this passes over the checks of the constructor.
        auto* type = reinterpret_cast<PyTypeObject*>((is_xor ? xor_ : linear_).ptr());
        nb::object made = checked(new_object_(type, nothing_.ptr(), nullptr));
        PyObject_GC_UnTrack(made.ptr());  // Collecting would take as long as all the reading.
        auto set = [&](const nb::object& field, const nb::object& value) {
            if (PyObject_GenericSetAttr(made.ptr(), field.ptr(), value.ptr()))
                throw nb::python_error();
        };
        set(literals_, column(sum, &Term::literal));
        if (is_xor) {
            set(odd_, nb::bool_(sum.odd));
        } else {
            set(weights_, column(sum, &Term::coefficient));
            set(ranges_, ranges_of(sum));
            set(total_, number(sum.reach()));
        }
        return made;
    }

private:
    // By the functions in Python. The sum is left with the literals of their result.
    nb::object constructed(Sum& sum) {
        const nb::object literals = column(sum, &Term::literal);
        const nb::object terms = nb::builtins()["zip"](column(sum, &Term::coefficient), literals);
        const nb::object made = sum.kind == Sum::Kind::parity ? sums_.attr("xor")(literals, sum.odd)
                                : sum.kind == Sum::Kind::linear
                                    ? sums_.attr("linear")(terms, ranges_of(sum))
                                    : sums_.attr("modulo")(terms, sum.modulus, ranges_of(sum));
        sum.terms.clear();
        for (nb::handle x : made.attr(literals_)) sum.terms.push_back({1, nb::cast<int32_t>(x)});
        if (made.type().is(clause_)) sum.kind = Sum::Kind::clause;
        return made;
    }

    static nb::object column(const Sum& sum, auto field) {
        return tuple_of(sum.terms.size(), [&](size_t i) { return number(sum.terms[i].*field); });
    }

    static nb::object ranges_of(const Sum& sum) {
        return tuple_of(sum.ranges.size() / 2, [&](size_t i) {
            return tuple_of(2, [&](size_t end) { return number(sum.ranges[2 * i + end]); });
        });
    }

    static nb::object field(const char* name) { return checked(PyUnicode_InternFromString(name)); }

    const nb::object sums_ = nb::module_::import_("fptkc.constraints.sums");
    const nb::object clause_ = sums_.attr("Clause"), xor_ = sums_.attr("Xor"),
                     linear_ = sums_.attr("Linear"), nothing_ = nb::tuple();
    const nb::object literals_ = field("literals"), odd_ = field("odd"),
                     weights_ = field("weights"), ranges_ = field("ranges"),
                     total_ = field("total");
    const newfunc new_object_ =
        reinterpret_cast<newfunc>(PyType_GetSlot(&PyBaseObject_Type, Py_tp_new));
};

}  // namespace fptkc::text
