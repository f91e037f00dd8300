// The scanner, run on a Python string where it lies. It makes objects, and so keeps the GIL.
#include <string>

#include "text/scanner.hpp"

namespace fptkc::text {
namespace {

using namespace nb::literals;

nb::object checked(PyObject* made) {
    if (!made) throw nb::python_error();
    return nb::steal(made);
}

class Lines {
public:
    Lines(nb::str content, nb::object budget, size_t stride)
        : content_(content),
          budget_(budget),
          guard_(guard_of(budget)),
          size_(nb::len(content)),
          stride_(stride) {}

    size_t offset = 0;
    int32_t number = 0;  // Of the last line that was read.

    // Goes on to the next line and gives it, with its line end; empty at the end of the text.
    nb::object next() {
        if (offset >= size_) return nb::str("");
        const size_t begin = offset, end = std::min(line_end() + 1, size_);
        if (end - begin > 1 << 16) budget_.attr("afford")((end - begin) * bytes_per_character);
        look_at_limits();
        guard_.tick(10'000);
        offset = end;
        ++number;
        return checked(PyUnicode_Substring(content_.ptr(), begin, end));
    }

    nb::object dimacs(size_t index, int32_t variables, bool takes_sums, bool is_open) {
        return take(index, [&](Scanner& scanner, std::string_view line) {
            return scanner.dimacs(Cursor(line), variables, takes_sums, is_open);
        });
    }

    nb::object opb(size_t index, int32_t variables) {
        return take(index, [&](Scanner& scanner, std::string_view line) {
            return scanner.opb(Cursor(line), variables);
        });
    }

    nb::object cons(size_t index, nb::handle scope) {
        const char* first = nullptr;
        const std::function resolve = [&](std::string_view word) {
            const size_t begin = offset + (word.data() - first);
            const nb::object name =
                checked(PyUnicode_Substring(content_.ptr(), begin, begin + word.size()));
            return nb::cast<int32_t>(checked(PyObject_GetItem(scope.ptr(), name.ptr())));
        };
        return take(index, [&](Scanner& scanner, std::string_view line) {
            first = line.data();
            return scanner.cons(Cursor(line), resolve);
        });
    }

private:
    // For a line and its words as Python's strings.
    static constexpr size_t bytes_per_character = 16;

    // Reads lines up to one that is declined, or for about a stride. `index` is the first
    // constraint's in the formula.
    template <class Read>
    nb::object take(size_t index, Read&& read) {
        look_at_limits();
        Scanner scanner(guard_, objects_, index);
        const size_t begin = offset;
        for (const size_t stop = std::min(next_look_, size_); offset < stop; ++number) {
            const size_t end = line_end();
            scanner.line = number + 1;
            if (!read(scanner, narrowed(end))) break;
            offset = std::min(end + 1, size_);
        }
        if (offset == begin) return nb::none();
        const Batch& batch = scanner.batch;
        return record_("scopes"_a = to_array(batch.scopes), "places"_a = to_array(batch.places),
                       "others"_a = batch.others, "filled"_a = batch.filled, "xors"_a = batch.xors,
                       "largest"_a = batch.largest, "largest_line"_a = batch.largest_line);
    }

    void look_at_limits() {
        if (offset < next_look_ || offset >= size_) return;
        budget_.attr("report")("reading", static_cast<double>(offset) / size_);
        guard_.renew(nb::cast<int64_t>(budget_.attr("bytes_left")()));
        next_look_ = offset + stride_;
    }

    size_t line_end() const {
        const Py_ssize_t end = PyUnicode_FindChar(content_.ptr(), '\n', offset, size_, 1);
        return end < 0 ? size_ : end;
    }

    // The line with a byte for each character. All beyond ASCII have their highest bit set.
    std::string_view narrowed(size_t end) {
        if (ascii_) return {ascii_ + offset, end - offset};
        const MemoryClaim room(guard_, end - offset);
        copy_.resize(end - offset);
        for (size_t i = offset; i < end; ++i)
            copy_[i - offset] = std::min<Py_UCS4>(PyUnicode_ReadChar(content_.ptr(), i), 255);
        return copy_;
    }

    const nb::str content_;
    // Python keeps ASCII text as its own UTF-8, so this copies nothing.
    const char* const ascii_ =
        nb::cast<bool>(content_.attr("isascii")()) ? content_.c_str() : nullptr;
    const nb::object budget_;
    const nb::object record_ = nb::module_::import_("types").attr("SimpleNamespace");
    Guard guard_;
    const size_t size_, stride_;
    size_t next_look_ = 0;
    Objects objects_;
    std::string copy_;
};

}  // namespace
}  // namespace fptkc::text

NB_MODULE(text, module) {
    using namespace fptkc::text;
    namespace nb = nanobind;
    fptkc::translate_errors();
    nb::class_<Lines>(module, "Lines")
        .def(nb::init<nb::str, nb::object, size_t>(), nb::arg(), nb::arg(), nb::arg() = 1 << 18)
        .def_rw("offset", &Lines::offset)
        .def_rw("number", &Lines::number)
        .def("next", &Lines::next)
        .def("dimacs", &Lines::dimacs)
        .def("opb", &Lines::opb)
        .def("cons", &Lines::cons);
}
