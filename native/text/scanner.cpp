#include "text/scanner.hpp"

#include <algorithm>

namespace fptkc::text {
namespace {

bool is_blank(uint32_t c) { return c == ' ' || c == '\t'; }

bool is_digit(uint32_t c) { return c - '0' < 10; }

template <class Item>
void append(std::vector<Item>& items, Item item, Guard& guard) {
    if (items.size() == items.capacity()) {
        const size_t more = std::max<size_t>(items.size(), 1024);
        guard.claim(more * sizeof(Item));
        items.reserve(items.size() + more);
    }
    items.push_back(item);
}

// Reads integers up to the end of the line, or up to a word that is none; returns where it stopped.
template <class Char>
const Char* read_integers(const Char* at, const Char* end, int32_t largest, Scan& found,
                          Guard& guard) {
    while (true) {
        while (at != end && is_blank(*at)) ++at;
        if (at == end) return at;
        const Char* word = at;
        const bool negative = *at == '-';
        const Char* digits = at += negative;
        int64_t value = 0;
        for (; at != end && is_digit(*at) && value <= largest; ++at) value = value * 10 + *at - '0';
        const bool ended = at == end || is_blank(*at) || *at == '\n';
        if (at == digits || !ended || value > largest || (negative && !value)) return word;
        append(found.numbers, static_cast<int32_t>(negative ? -value : value), guard);
        found.zeros += !value;
        guard.tick(8);
    }
}

}  // namespace

template <class Char>
Scan scan(std::span<const Char> text, size_t begin, size_t stop, int32_t first_line,
          int32_t largest, Guard& guard) {
    Scan found;
    const Char* const end = text.data() + text.size();
    for (; begin < std::min(stop, text.size()); ++found.lines) {
        const size_t numbers = found.numbers.size(), zeros = found.zeros;
        const Char* at = read_integers(text.data() + begin, end, largest, found, guard);
        if (at == end || *at == '\n') {
            found.nonzero_lines += found.numbers.size() - numbers > found.zeros - zeros;
            while (found.zero_lines.size() < found.zeros)
                append(found.zero_lines, static_cast<int32_t>(first_line + found.lines), guard);
        } else {
            at = std::find(at, end, '\n');
            found.numbers.resize(numbers);
            found.zeros = zeros;
            const size_t line_end = at - text.data();
            append(found.others, {begin, line_end, found.lines, numbers, zeros}, guard);
        }
        begin = at - text.data() + 1;
    }
    found.end = begin;
    return found;
}

template Scan scan(std::span<const uint8_t>, size_t, size_t, int32_t, int32_t, Guard&);
template Scan scan(std::span<const uint16_t>, size_t, size_t, int32_t, int32_t, Guard&);
template Scan scan(std::span<const uint32_t>, size_t, size_t, int32_t, int32_t, Guard&);

}  // namespace fptkc::text
