// Sorts the lines of a text into those that hold only small integers, which it reads, and the rest.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/guard.hpp"

namespace fptkc::text {

// A line that is neither blank nor all integers, with what the scan had found before it.
struct OtherLine {
    size_t begin, end;
    size_t lines_before, numbers_before, zeros_before;
};

struct Scan {
    size_t end = 0;
    size_t lines = 0;
    size_t nonzero_lines = 0;  // Lines of integers that are not all zeros.
    size_t zeros = 0;
    std::vector<int32_t> numbers;
    std::vector<int32_t> zero_lines;  // For each zero, its line, counted from `first_line`.
    std::vector<OtherLine> others;
};

// Scans the lines that begin in [begin, stop). An integer's magnitude may be at most `largest`.
// `Char` is a code point of 8, 16 or 32 bits.
template <class Char>
Scan scan(std::span<const Char> text, size_t begin, size_t stop, int32_t first_line,
          int32_t largest, Guard& guard);

}  // namespace fptkc::text
