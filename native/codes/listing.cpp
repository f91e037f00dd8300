// Lists words in Gray order, keeps those whose sums are allowed, and tallies them by another sum.
#include <bit>
#include <cstring>
#include <deque>
#include <unordered_map>

#include "codes/words.hpp"
#include "common/vectors.hpp"
#include "dp/primes.hpp"

namespace fptkc::codes {

namespace {

constexpr size_t table_bits = 8, table_size = 1 << table_bits, at_once = 4;
constexpr uint64_t most_dense_keys = 1 << 16;

// The product of a word's factors modulo several primes, from a table for each of its bytes.
class Products {
public:
    Products(const Tally& tally, Guard& guard)
        : count_(tally.factors.empty() ? 0 : dp::Primes::needed(tally.bits)),
          bytes_((tally.factors.size() + 15) / 16),
          claim_(guard, 8 * 256 * bytes_ * count_),
          table_(256 * bytes_ * count_) {
        primes_.extend(count_);
        for (size_t p = 0; p < count_; ++p) {
            const dp::Prime& prime = primes_[p];
            for (size_t byte = 0; byte < bytes_; ++byte, guard.tick(2000)) {
                auto entry = [&](size_t value) -> uint64_t& {
                    return table_[row(byte, value) + p];
                };
                entry(0) = prime.one;
                for (size_t i = 16 * byte, top = 1; top < 256 && i < tally.factors.size();
                     top *= 2) {
                    const uint64_t zero = prime.reduce(tally.factors[i++]);
                    const uint64_t one = prime.reduce(tally.factors[i++]);
                    for (size_t value = 0; value < top; ++value) {
                        entry(top + value) = prime.multiply(entry(value), one);
                        entry(value) = prime.multiply(entry(value), zero);
                    }
                }
            }
        }
    }

    size_t count() const { return count_; }

    // The primes are the inner loop, since their products do not wait for each other.
    void add(uint64_t* totals, const uint64_t* word, uint64_t* __restrict product) const {
        std::copy_n(&table_[row(0, word[0] & 255)], count_, product);
        for (size_t byte = 1; byte < bytes_; ++byte) {
            const uint64_t* factor = &table_[row(byte, word[byte / 8] >> byte % 8 * 8 & 255)];
            for (size_t p = 0; p < count_; ++p)
                product[p] = primes_[p].multiply(product[p], factor[p]);
        }
        merge(totals, product);
    }

    // Adds the product of the other bytes to the total of each byte's value.
    template <class Totals>
    void add_by_byte(Totals& totals, const uint64_t* word, uint64_t* __restrict before) const {
        auto value = [&](size_t byte) { return word[byte / 8] >> byte % 8 * 8 & 255; };
        for (size_t p = 0; p < count_; ++p) {
            const dp::Prime& prime = primes_[p];
            uint64_t after = before[0] = prime.one;
            for (size_t byte = 1; byte < bytes_; ++byte)
                before[byte] =
                    prime.multiply(before[byte - 1], table_[row(byte - 1, value(byte - 1)) + p]);
            for (size_t byte = bytes_; byte-- > 0;) {
                uint64_t& total = totals.at(256 * byte + value(byte))[p];
                total = prime.add(total, prime.multiply(before[byte], after));
                after = prime.multiply(after, table_[row(byte, value(byte)) + p]);
            }
        }
    }

    void merge(uint64_t* totals, const uint64_t* more) const {
        if (!count_) *totals += *more;
        for (size_t p = 0; p < count_; ++p) totals[p] = primes_[p].add(totals[p], more[p]);
    }

    Words integer(const Words& totals) const {
        if (!count_) return {totals[0], 0};
        Words limbs(count_ + 1);
        primes_.unite(totals, limbs);
        return limbs;
    }

private:
    size_t row(size_t byte, size_t value) const { return (256 * byte + value) * count_; }

    size_t count_, bytes_;
    MemoryClaim claim_;
    Words table_;
    dp::Primes primes_;
};

// One thread's totals, each of `width` words. Low keys index them; the others are hashed.
struct Totals {
    Totals(size_t dense, size_t width, Guard& guard)
        : dense(dense), width(width), claim(guard, 8 * dense * width), values(dense * width) {}

    uint64_t* at(uint64_t key) { return &values[key < dense ? key * width : find(key)]; }

    [[gnu::noinline]] size_t find(uint64_t key) {
        const auto [entry, added] = places.try_emplace(key, values.size());
        if (added) {
            claim.add(48);
            claim.make_room(values, width);
            values.resize(values.size() + width);
        }
        return entry->second;
    }

    const size_t dense, width;
    MemoryClaim claim;
    Words values;
    std::unordered_map<uint64_t, size_t> places;
};

// A word is the sum of a Gray-ordered one and of an entry of a table, which vectors run along.
class Lister {
public:
    Lister(const WordList& basis, const Tally& tally, const Products& products)
        : basis_(basis),
          tally_(tally),
          products_(products),
          bits_(std::min(basis.size(), table_bits)),
          table_(basis.limbs * table_size) {
        for (size_t limb = 0; limb < basis.limbs; ++limb) {
            uint64_t* column = &table_[limb * table_size];
            for (size_t i = 1; !(i >> bits_); ++i) {
                column[i] = column[i & (i - 1)] ^ basis[std::countr_zero(i)][limb];
            }
        }
    }

    // The words go to the accumulator, if there is one.
    template <class U>
    void list(const uint64_t* start, Totals& totals, Accumulator* found, Guard& guard,
              const std::atomic<bool>& stop) const {
        constexpr size_t lanes = at_once * U::words;
        Words high(start, start + basis_.limbs), word(basis_.limbs),
            product(products_.count() ? products_.count() + 8 * word.size() : 0);
        const size_t size = size_t{1} << bits_;
        for (uint64_t step = 1; !stop; ++step) {
            if (step % 64 == 0) guard.poll();
            for (size_t first = 0; first < size; first += lanes) {
                typename U::Vector alive[at_once], keys[at_once];
                if (!passes<U>(alive, high.data(), first)) continue;
                add_up(keys, tally_.key, high.data(), first);
                if (!found && tally_.checks.empty() && product.empty() && size >= lanes) {
                    for (const auto& some : keys) {
#pragma GCC unroll 8
                        for (size_t i = 0; i < U::words; ++i) ++*totals.at(some[i]);
                    }
                    continue;
                }
                for (size_t i = 0; i < std::min(lanes, size); ++i) {
                    const uint64_t kept = alive[i / U::words][i % U::words];
                    if (!kept) continue;
                    uint64_t* total = totals.at(keys[i / U::words][i % U::words]);
                    if (!found && product.empty()) {
                        ++*total;
                        continue;
                    }
                    for (size_t limb = 0; limb < word.size(); ++limb) {
                        word[limb] = high[limb] ^ table_[limb * table_size + first + i];
                    }
                    if (found) {
                        found->add(word.data());
                    } else if (tally_.by_byte) {
                        products_.add_by_byte(totals, word.data(), product.data());
                    } else {
                        products_.add(total, word.data(), product.data());
                    }
                }
            }
            if (step >> (basis_.size() - bits_)) break;
            basis_.add_to(high.data(), bits_ + std::countr_zero(step));
        }
    }

private:
    template <class Vector>
    void add_up(Vector (&sums)[at_once], const std::vector<MaskedSum>& terms, const uint64_t* high,
                size_t first) const {
        for (Vector& sum : sums) sum = Vector{};
        for (const MaskedSum& term : terms) {
            const uint64_t* low = &table_[term.limb * table_size + first];
            for (size_t v = 0; v < at_once; ++v) {
                Vector x;
                std::memcpy(&x, low + v * sizeof x / 8, sizeof x);
                x = (x ^ (high[term.limb] ^ term.flips)) & term.mask;
                count_ones(x);
                sums[v] += term.coefficient == 1 ? x : x * term.coefficient;
            }
        }
    }

    // Whether any word passes all checks. Those that do get a lane of `alive` that is not zero.
    template <class U, class Vector>
    bool passes(Vector (&alive)[at_once], const uint64_t* high, size_t first) const {
        for (Vector& lanes : alive) lanes = Vector{} + (uint64_t{1} << 63);
        for (const Check& check : tally_.checks) {
            Vector sums[at_once], some = {};
            add_up(sums, check.sum, high, first);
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
    const Tally& tally_;
    const Products& products_;
    const size_t bits_;
    Words table_;
};

}  // namespace

void visit(const Cosets& cosets, const Tally& tally, Accumulators& found, const Machine& machine) {
    const Products none(tally, machine.guard);
    const Lister lister(cosets.basis, tally, none);
    Totals unused(1, 1, machine.guard);
    std::atomic<bool> stop = false;
    parallel_for(machine.jobs, cosets.starts.size(), machine.guard, stop, [&](size_t i, int job) {
        on_vector_unit(machine.unit, [&](auto unit) {
            lister.list<decltype(unit)>(cosets.starts[i], unused, &found[job], machine.guard, stop);
        });
    });
}

std::vector<std::pair<uint64_t, Words>> list(const Cosets& cosets, const Tally& tally,
                                             const Machine& machine) {
    const Products products(tally, machine.guard);
    const Lister lister(cosets.basis, tally, products);
    const size_t width = std::max<size_t>(products.count(), 1);
    uint64_t keys = tally.by_byte ? 2048 * cosets.basis.limbs : 1;
    for (const MaskedSum& term : tally.key) keys += term.coefficient * std::popcount(term.mask);
    std::deque<Totals> found;
    for (int job = 0; job < machine.jobs; ++job) {
        found.emplace_back(std::min(keys, most_dense_keys / width), width, machine.guard);
    }
    std::atomic<bool> stop = false;
    parallel_for(machine.jobs, cosets.starts.size(), machine.guard, stop, [&](size_t i, int job) {
        on_vector_unit(machine.unit, [&](auto unit) {
            lister.list<decltype(unit)>(cosets.starts[i], found[job], nullptr, machine.guard, stop);
        });
    });

    auto each_total = [&](Totals& totals, auto&& visit) {
        for (size_t key = 0; key < totals.dense; ++key) visit(key, &totals.values[key * width]);
        for (const auto& [key, place] : totals.places) {
            machine.guard.tick(50);
            visit(key, &totals.values[place]);
        }
    };
    for (; found.size() > 1; found.pop_back()) {
        each_total(found.back(), [&](uint64_t key, const uint64_t* total) {
            products.merge(found[0].at(key), total);
        });
    }
    std::vector<std::pair<uint64_t, Words>> result;
    each_total(found[0], [&](uint64_t key, const uint64_t* total) {
        if (std::all_of(total, total + width, std::logical_not{})) return;
        found[0].claim.add(96 + 8 * width);
        result.emplace_back(key, products.integer(Words(total, total + width)));
    });
    return result;
}

}  // namespace fptkc::codes
