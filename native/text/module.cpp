// The number scanner, run on a Python string where it lies.
#include "common/python.hpp"
#include "text/scanner.hpp"

namespace fptkc::text {
namespace {

nb::tuple scan_string(nb::str content, size_t begin, size_t stop, int32_t first_line,
                      int32_t largest, nb::handle budget) {
    const size_t size = nb::len(content);
    const void* data = PyUnicode_DATA(content.ptr());
    const int width = PyUnicode_KIND(content.ptr());
    const Scan found = run_guarded(budget, [&](Guard& guard) {
        auto run = [&](auto* first) {
            return scan(std::span(first, size), begin, stop, first_line, largest, guard);
        };
        return width == 1   ? run(static_cast<const uint8_t*>(data))
               : width == 2 ? run(static_cast<const uint16_t*>(data))
                            : run(static_cast<const uint32_t*>(data));
    });
    nb::list others;
    for (const OtherLine& line : found.others) {
        others.append(nb::make_tuple(line.begin, line.end, line.lines_before, line.numbers_before,
                                     line.zeros_before));
    }
    return nb::make_tuple(found.end, found.lines, found.nonzero_lines, to_array(found.numbers),
                          to_array(found.zero_lines), others);
}

}  // namespace
}  // namespace fptkc::text

NB_MODULE(text, module) {
    fptkc::translate_errors();
    module.def("scan", &fptkc::text::scan_string);
}
