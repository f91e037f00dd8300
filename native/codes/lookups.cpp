// Lists the words of a linear code modulo m, and multiplies the table entries that each selects.
#include <cstring>

#include "codes/words.hpp"
#include "common/vectors.hpp"

namespace fptkc::codes {

namespace {

constexpr size_t line = 64, tile = 64, entries_per_task = 1 << 22;

// A word that steps through the combinations of the generators from `first` up to `last`.
class Odometer {
public:
    Odometer(const Code& code, size_t first, size_t last, uint64_t position, bool with_offset)
        : letters(code.offset.size()), code_(code), first_(first), digits_(last - first) {
        if (with_offset) std::ranges::copy(code.offset, letters.begin());
        for (size_t i = 0; i < digits_.size(); ++i) {
            add(i, digits_[i] = position % code.counts[first + i]);
            position /= code.counts[first + i];
        }
    }

    void step() {
        for (size_t i = 0; i < digits_.size(); ++i) {
            const uint32_t count = code_.counts[first_ + i];
            add(i, 1);
            if (++digits_[i] < count) return;
            digits_[i] = 0;
            if (count < code_.modulus) add(i, code_.modulus - count);
        }
    }

    std::vector<uint32_t> letters;

private:
    void add(size_t generator, uint64_t times) {
        const int32_t* row = code_.generators.data() + (first_ + generator) * letters.size();
        const uint32_t modulus = code_.modulus;
        for (uint32_t& letter : letters) {
            const uint32_t sum = letter + (times == 1 ? *row : *row * times % modulus);
            letter = std::min(sum, sum - modulus);
            ++row;
        }
    }

    const Code& code_;
    size_t first_;
    std::vector<uint32_t> digits_;
};

// For each symbol and each value that it may have in a block's first word, a row with its entries
// in all the words of the block. So a block is multiplied by vector loads alone, with no look-ups.
class Rows {
public:
    Rows(const Code& code, std::span<const int32_t> entries, Guard& guard)
        : code_(code), claim_(guard) {
        for (size_t i = 0; i < code.inner; ++i) words *= code.counts[i];
        stride = (words + tile - 1) / tile * tile;
        for (const int32_t width : code.widths) {
            size_t size = 1;
            for (int32_t i = 0; i < width; ++i) size *= code.modulus;
            starts_.push_back(starts_.back() + size);
        }
        if (starts_.back() != entries.size()) throw std::invalid_argument("tables of a wrong size");
        const size_t length = code.offset.size();
        claim_.add(4 * (entries.size() + length) * stride);
        storage_.resize(entries.size() * stride + line);
        data_ = storage_.data() + -reinterpret_cast<uintptr_t>(storage_.data()) % line / 4;

        std::vector<uint32_t> block(length * words);
        Odometer word(code, 0, code.inner, 0, false);
        for (size_t w = 0; w < words; ++w, word.step()) {
            for (size_t i = 0; i < length; ++i) block[i * words + w] = word.letters[i];
        }
        const uint32_t* letters = block.data();
        for (size_t s = 0; s < code.widths.size(); letters += code.widths[s++] * words) {
            for (size_t value = 0; value < starts_[s + 1] - starts_[s]; ++value) {
                uint32_t* row = data_ + (starts_[s] + value) * stride;
                add_indices(row, value, letters, code.widths[s]);
                for (size_t w = 0; w < words; ++w) row[w] = entries[starts_[s] + row[w]];
                guard.tick(words);
            }
        }
    }

    void select(const uint32_t* letters, std::vector<const uint32_t*>& rows) const {
        for (size_t s = 0; s < rows.size(); letters += code_.widths[s++]) {
            size_t value = 0;
            for (size_t i = code_.widths[s]; i-- > 0;) value = value * code_.modulus + letters[i];
            rows[s] = data_ + (starts_[s] + value) * stride;
        }
    }

    size_t words = 1, stride;

private:
    void add_indices(uint32_t* row, size_t value, const uint32_t* letters, int32_t width) const {
        const uint32_t modulus = code_.modulus;
        for (uint32_t place = 1; width-- > 0; place *= modulus, letters += words) {
            const uint32_t digit = value / place % modulus;
            for (size_t w = 0; w < words; ++w)
                row[w] += place * std::min(digit + letters[w], digit + letters[w] - modulus);
        }
    }

    const Code& code_;
    MemoryClaim claim_;
    std::vector<size_t> starts_{0};
    std::vector<uint32_t> storage_;
    uint32_t* data_;
};

// Montgomery's products a * b / 2^32, in each lane. The `inverse` is the prime's, modulo 2^32.
template <class Vector>
void multiply(Vector& a, const Vector& b, uint32_t prime, uint32_t inverse) {
    using Pairs = typename Unit<sizeof(Vector)>::Vector;
    const uint64_t low = UINT32_MAX, wide = prime;
    const Pairs x = Pairs(a), y = Pairs(b), multiple = Pairs(a * b * inverse);
    // The low halves of these differences are 0.
    const Pairs even = (x & low) * (y & low) - (multiple & low) * wide;
    const Pairs odd = (x >> 32) * (y >> 32) - (multiple >> 32) * wide;
    const Vector result = Vector(even >> 32 | odd), lifted = result + prime;
    a = result < lifted ? result : lifted;
}

}  // namespace

uint32_t sum_of_products(const Code& code, std::span<const int32_t> entries, uint32_t prime,
                         const Machine& machine) {
    uint32_t inverse = prime, start = 1;  // The start makes up for the divisions by 2^32.
    for (int i = 0; i < 4; ++i) inverse *= 2 - prime * inverse;
    for (size_t i = 0; i < code.widths.size(); ++i) start = (uint64_t{start} << 32) % prime;
    const Rows table(code, entries, machine.guard);
    const uint64_t each = entries_per_task / (table.stride * (code.widths.size() + 4)) + 1;
    auto task = [&](size_t index, uint64_t* total, auto&) {
        const uint64_t first = code.start + index * each, last = std::min(first + each, code.stop);
        Odometer word(code, code.inner, code.counts.size(), first, true);
        std::vector<const uint32_t*> rows(code.widths.size());
        on_vector_unit(machine.unit, [&, prime, inverse](auto unit) {
            using Vector = typename LanesOf<uint32_t, unit.bytes>::type;
            uint64_t sum = *total;  // A task has fewer than 2^32 words.
            for (uint64_t block = first; block < last; ++block, word.step()) {
                table.select(word.letters.data(), rows);
                for (size_t at = 0; at < table.words; at += unit.bytes) {
                    // Four vectors at a time, so that their chains of operations overlap.
                    const Vector one = Vector{} + start;
                    Vector four[] = {one, one, one, one};
                    for (const uint32_t* row : rows) {
                        const Vector* next = reinterpret_cast<const Vector*>(row + at);
                        for (size_t i = 0; i < 4; ++i) multiply(four[i], next[i], prime, inverse);
                    }
                    uint32_t products[unit.bytes];
                    std::memcpy(products, four, sizeof four);
                    sum = std::accumulate(products,
                                          products + std::min(unit.bytes, table.words - at), sum);
                }
            }
            *total = sum % prime;
        });
    };
    const size_t tasks = (code.stop - code.start + each - 1) / each;
    return count_in_parallel(machine, tasks, 1, task)[0] % prime;
}

}  // namespace fptkc::codes
