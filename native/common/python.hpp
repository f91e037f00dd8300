// What the module.cpp files share: arrays in and out, budgets, and errors.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc {

namespace nb = nanobind;

// Takes an array.array or a NumPy array without copying it, and without importing NumPy.
template <class T>
using Array = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<const T> view(const Array<T>& array) {
    return {array.data(), array.size()};
}

// The record keeps its arrays alive.
template <class T>
std::span<const T> field(nb::handle record, const char* name) {
    return view(nb::cast<Array<T>>(record.attr(name)));
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

// Copies a vector of int32_t, int64_t, uint8_t or double into an array.array.
template <class T>
nb::object to_array(const std::vector<T>& items) {
    const char* code = std::is_floating_point_v<T> ? "d"
                       : sizeof(T) == 1            ? "B"
                       : sizeof(T) == 4            ? "i"
                                                   : "q";
    nb::object array = nb::module_::import_("array").attr("array")(code);
    if (!items.empty()) {
        char* bytes = const_cast<char*>(reinterpret_cast<const char*>(items.data()));
        array.attr("frombytes")(
            nb::steal(PyMemoryView_FromMemory(bytes, items.size() * sizeof(T), PyBUF_READ)));
    }
    return array;
}

// A guard for an fptkc.budget.Budget, which must outlive it. Make it while holding the GIL. With
// None it heeds only Ctrl-C: for short steps, where asking a budget would cost more than the step.
inline Guard guard_of(nb::handle budget) {
    auto check = [budget] {
        nb::gil_scoped_acquire acquired;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        if (!budget.is_none()) budget.attr("check")();
    };
    return Guard(check,
                 budget.is_none() ? INT64_MAX : nb::cast<int64_t>(budget.attr("bytes_left")()));
}

// Numbers travel as bytes: their words (see numbers/semirings.hpp), little-endian.
inline Words to_words(nb::handle number) {
    const auto bytes = nb::cast<nb::bytes>(number);
    Words words(bytes.size() / 8);
    std::copy_n(bytes.c_str(), 8 * words.size(), reinterpret_cast<char*>(words.data()));
    return words;
}

inline nb::bytes to_bytes(WordSpan words) { return nb::bytes(words.data(), words.size_bytes()); }

// Runs `kernel(guard)` without the GIL and returns its result.
template <class Kernel>
auto run_guarded(nb::handle budget, Kernel&& kernel) {
    Guard guard = guard_of(budget);
    nb::gil_scoped_release released;
    return kernel(guard);
}

// A kernel that keeps its state between calls, with the guard that accounts for its memory.
struct Resumable {
    explicit Resumable(nb::object budget) : budget(budget), guard(guard_of(budget)) {}
    virtual ~Resumable() = default;

    // How many more bytes it may take, if the budget has that many left.
    virtual int64_t room(int64_t left) { return left; }

    // Runs `kernel()` without the GIL and returns its result.
    template <class Kernel>
    auto resume(Kernel&& kernel) {
        guard.renew(room(nb::cast<int64_t>(budget.attr("bytes_left")())));
        const nb::gil_scoped_release released;
        return kernel();
    }

    nb::object budget;
    Guard guard;
};

// Each module calls this once, so that the kernels' limits arrive as fptkc's errors.
inline void translate_errors() {
    nb::set_leak_warnings(false);  // An interrupted run may still be referred to at exit.
    nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
        auto raise = [](const char* name, const std::exception& error) {
            PyErr_SetString(nb::module_::import_("fptkc.errors").attr(name).ptr(), error.what());
        };
        try {
            std::rethrow_exception(thrown);
        } catch (const MemoryExceeded& error) {
            raise("MemoryLimitError", error);
        } catch (const LimitExceeded& error) {
            raise("LimitError", error);
        }
    });
}

}  // namespace fptkc
