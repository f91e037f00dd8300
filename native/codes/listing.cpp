// Lists words in Gray order, and visits those whose sums are allowed.
#include <cstring>

#include "codes/words.hpp"
#include "common/bits.hpp"
#include "common/vectors.hpp"

namespace fptkc::codes {

namespace {

constexpr size_t table_bits = 8, table_size = 1 << table_bits, at_once = 4;

// A word is the sum of a Gray-ordered one and of an entry of a table, which vectors run along.
class Lister {
public:
    Lister(const WordList& basis, const std::vector<Check>& checks)
        : basis_(basis),
          checks_(checks),
          bits_(std::min(basis.size(), table_bits)),
          table_(basis.limbs * table_size) {
        for (size_t limb = 0; limb < basis.limbs; ++limb) {
            uint64_t* column = &table_[limb * table_size];
            for (size_t i = 1; !(i >> bits_); ++i) {
                column[i] = column[i & (i - 1)] ^ basis[std::countr_zero(i)][limb];
            }
        }
    }

    template <class U>
    void list(U, const uint64_t* start, Accumulator& found, Guard& guard,
              const std::atomic<bool>& stop) const {
        constexpr size_t lanes = at_once * U::words;
        Words high(start, start + basis_.limbs), word(basis_.limbs);
        const size_t size = size_t{1} << bits_;
        for (uint64_t step = 1; !stop; ++step) {
            if (step % 64 == 0) guard.poll();
            for (size_t first = 0; first < size; first += lanes) {
                typename U::Vector alive[at_once];
                if (!passes(alive, high.data(), first)) continue;
                auto is_alive = [&](size_t i) { return alive[i / U::words][i % U::words] != 0; };
                each_bit(select(std::min(lanes, size), is_alive), [&](size_t i) {
                    for (size_t limb = 0; limb < word.size(); ++limb)
                        word[limb] = high[limb] ^ table_[limb * table_size + first + i];
                    found.add(word.data());
                });
            }
            if (step >> (basis_.size() - bits_)) break;
            basis_.add_to(high.data(), bits_ + std::countr_zero(step));
        }
    }

private:
    // Whether any word passes all checks. Those that do get a lane of `alive` that is not zero.
    template <class Vector>
    bool passes(Vector (&alive)[at_once], const uint64_t* high, size_t first) const {
        for (Vector& lanes : alive) lanes = Vector{} + (uint64_t{1} << 63);
        for (const Check& check : checks_) {
            Vector sums[at_once] = {}, some = {};
            for (const MaskedSum& term : check.sum) {
                const uint64_t* low = &table_[term.limb * table_size + first];
                for (size_t v = 0; v < at_once; ++v) {
                    Vector x;
                    std::memcpy(&x, low + v * sizeof x / 8, sizeof x);
                    x = (x ^ (high[term.limb] ^ term.flips)) & term.mask;
                    count_ones(x);
                    sums[v] += term.coefficient == 1 ? x : x * term.coefficient;
                }
            }
            for (size_t v = 0; v < at_once; ++v) {
                Vector inside = {};  // An allowed sum is below an odd number of bounds.
                for (const uint64_t bound : check.bounds) inside ^= sums[v] - bound;
                some |= alive[v] &= inside;
            }
            if (!any(some)) return false;
        }
        return true;
    }

    const WordList& basis_;
    const std::vector<Check>& checks_;
    const size_t bits_;
    Words table_;
};

}  // namespace

void visit(const Cosets& cosets, const std::vector<Check>& checks, Accumulators& found,
           const Machine& machine) {
    const Lister lister(cosets.basis, checks);
    std::atomic<bool> stop = false;
    parallel_for(machine.jobs, cosets.starts.size(), machine.guard, stop, [&](size_t i, int job) {
        on_vector_unit(machine.unit, [&](auto unit) {
            lister.list(unit, cosets.starts[i], found[job], machine.guard, stop);
        });
    });
}

}  // namespace fptkc::codes
