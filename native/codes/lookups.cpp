#include "codes/lookups.hpp"

#include <cstring>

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
// in all the words of the block. So a block is folded by vector loads alone, with no look-ups.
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

// Four vectors at a time, so that their chains of operations overlap.
template <size_t Bytes, class Combine>
void fold_columns(std::span<const uint32_t* const> rows, size_t at, uint32_t start,
                  const Combine& combine, uint32_t* results) {
    using Vector = typename LanesOf<uint32_t, Bytes>::type;
    Vector a = Vector{} + start, b = a, c = a, d = a;
    for (const uint32_t* row : rows) {
        const Vector* next = reinterpret_cast<const Vector*>(row + at);
        combine(a, next[0]), combine(b, next[1]), combine(c, next[2]), combine(d, next[3]);
    }
    const Vector all[] = {a, b, c, d};
    std::memcpy(results, all, sizeof all);
}

// Folds each word's entries into `start` by `combine`, and calls `take(results, worker)` on them.
template <class Combine, class Take>
void fold(const Code& code, std::span<const int32_t> entries, const Machine& machine,
          uint32_t start, Combine combine, Take take) {
    const Rows table(code, entries, machine.guard);
    const uint64_t each = entries_per_task / (table.stride * (code.widths.size() + 4)) + 1;
    std::atomic<bool> stop = false;
    auto task = [&](size_t index, int worker) {
        const uint64_t first = code.start + index * each, last = std::min(first + each, code.stop);
        Odometer word(code, code.inner, code.counts.size(), first, true);
        std::vector<const uint32_t*> rows(code.widths.size());
        on_vector_unit(machine.unit, [&, combine](auto unit) {
            for (uint64_t block = first; block < last; ++block, word.step()) {
                table.select(word.letters.data(), rows);
                for (size_t at = 0; at < table.words; at += unit.bytes) {
                    uint32_t results[unit.bytes];
                    fold_columns<unit.bytes>(rows, at, start, combine, results);
                    take(std::span(results, std::min(unit.bytes, table.words - at)), worker);
                }
            }
        });
    };
    parallel_for(machine.jobs, (code.stop - code.start + each - 1) / each, machine.guard, stop,
                 task);
}

}  // namespace

std::vector<uint64_t> histogram(const Code& code, std::span<const int32_t> entries, uint32_t cells,
                                const Machine& machine) {
    const size_t apart = cells + line;  // Workers must share no cache line.
    Guard& guard = machine.guard;
    const int jobs = std::clamp<int64_t>(guard.bytes_left() / (32 * apart), 1, machine.jobs);
    const MemoryClaim claim(guard, 8 * apart * jobs);
    std::vector<uint64_t> counts(apart * jobs);
    fold(
        code, entries, {machine.unit, jobs, guard}, 0,
        [cells]<class Vector>(Vector& a, const Vector& b) {
            const Vector sum = a + b, lowered = sum - cells;
            a = sum < lowered ? sum : lowered;
        },
        [all = counts.data(), apart](std::span<uint32_t> sums, int worker) {
            for (const uint32_t sum : sums) ++all[worker * apart + sum];
        });
    for (size_t i = apart; i < counts.size(); i += apart) {
        for (size_t cell = 0; cell < cells; ++cell) counts[cell] += counts[i + cell];
    }
    counts.resize(cells);
    return counts;
}

uint32_t sum_of_products(const Code& code, std::span<const int32_t> entries, uint32_t prime,
                         const Machine& machine) {
    uint32_t inverse = prime;
    for (int i = 0; i < 4; ++i) inverse *= 2 - prime * inverse;
    // Each of Montgomery's products divides by 2^32, which the start makes up for.
    uint64_t start = 1;
    for (size_t i = 0; i < code.widths.size(); ++i) start = (start << 32) % prime;
    std::vector<uint64_t> sums(line * machine.jobs);
    fold(
        code, entries, machine, start,
        [prime, inverse]<class Vector>(Vector& a, const Vector& b) {
            using Pairs = typename VectorOf<sizeof(Vector)>::type;
            const uint64_t low = UINT32_MAX, wide = prime;
            const Pairs x = Pairs(a), y = Pairs(b), multiple = Pairs(a * b * inverse);
            // The low halves of these differences are 0.
            const Pairs even = (x & low) * (y & low) - (multiple & low) * wide;
            const Pairs odd = (x >> 32) * (y >> 32) - (multiple >> 32) * wide;
            const Vector result = Vector(even >> 32 | odd), lifted = result + prime;
            a = result < lifted ? result : lifted;
        },
        [all = sums.data(), prime](std::span<uint32_t> products, int worker) {
            uint64_t sum = all[worker * line];
            for (const uint32_t product : products) sum += product;
            all[worker * line] = sum >> 63 ? sum % prime : sum;
        });
    uint64_t total = 0;
    for (const uint64_t sum : sums) total = (total + sum) % prime;
    return total;
}

}  // namespace fptkc::codes
