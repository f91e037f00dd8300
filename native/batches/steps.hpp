// A step fills a table, each cell with a sum of products of two cells. See batches/program.py.
#pragma once

#include "circuit/gates.hpp"

namespace fptkc::batches {

// A cell of each operand.
struct Pair {
    uint32_t a, b;
};

// Moves pairs by an offset. Its bits under the masks are parities, which add without a carry.
struct Shift {
    Pair added{}, flipped{};

    Shift() = default;
    Shift(Pair by, Pair masks)
        : added{by.a & ~masks.a, by.b & ~masks.b}, flipped{by.a & masks.a, by.b & masks.b} {}
    Pair operator()(Pair x) const {
        return {(x.a + added.a) ^ flipped.a, (x.b + added.b) ^ flipped.b};
    }
};

struct Step {
    std::span<const Pair> terms, low, high;
    std::span<const uint32_t> ends;
    Pair masks;

    // Calls `visit(cell, shift, terms)`.
    void at(size_t cell, auto&& visit) const {
        if (ends.empty()) {
            const Pair offset = Shift(high[cell / low.size()], masks)(low[cell % low.size()]);
            return visit(cell, Shift(offset, masks), terms);
        }
        visit(cell, Shift(), terms.subspan(ends[cell], ends[cell + 1] - ends[cell]));
    }

    // The same for all cells, with a `tick(work)` now and then. Gates go in the order asked for.
    void each(bool backwards, auto&& tick, auto&& visit) const {
        if (ends.empty()) {
            for (size_t cell = 0; const Pair offset : high) {
                const Shift shift(offset, masks);
                for (const Pair within : low) visit(cell++, Shift(shift(within), masks), terms);
                tick(low.size() * terms.size());
            }
            return;
        }
        const Step own = *this;
        for (size_t i = 0, last = ends.size() - 2; i + 1 < ends.size(); ++i) {
            own.at(backwards ? last - i : i, visit);
        }
        tick(terms.size());
    }

    // Whether the `low` cells all have the same two factors from b, as for an error mechanism.
    bool has_two_weights() const {
        return ends.empty() && terms.size() == 2 && std::ranges::none_of(low, &Pair::b);
    }

    // Fills such a step with those factors in registers, which takes 0.6 of the time of `each`.
    template <bool Max, class Number>
    void mix(Number* out, const Number* a, const Number* b, auto&& tick) const {
        for (const uint32_t mask = masks.a; const Pair offset : high) {
            const Pair p = Shift(offset, masks)(terms[0]), q = Shift(offset, masks)(terms[1]);
            const Number v = b[p.b], w = b[q.b], *x = a + (p.a & ~mask), *y = a + (q.a & ~mask);
            for (const Pair within : low) {
                Number sum;
                sum.template add<Max>(x[within.a ^ (p.a & mask)], v);
                sum.template add<Max>(y[within.a ^ (q.a & mask)], w);
                *out++ = sum;
            }
            tick(2 * low.size());
        }
    }
};

// A circuit as sums of products. The first `constant` sums depend on no input.
struct Sums {
    std::vector<int32_t> terms, ends{0};
    size_t constant = 0;
};

// `leaves` has each literal's cell, by `literal_index`, and `varies` has a byte for each cell so
// far. Cell 1 holds 1, and the last one a multiplier. A product gets a cell only if it is a factor.
inline Sums sums_of(GatesView gates, std::span<const int32_t> leaves,
                    std::span<const uint8_t> varies, Guard& guard) {
    const MemoryClaim claim(guard, 16 * gates.size() + 24 * gates.children.size());
    Sums sums;
    std::vector<Pair> products(gates.size(), {1, 1});
    std::vector<uint8_t> varying(gates.size());
    const auto add = [&](Pair x) { sums.terms.insert(sums.terms.end(), {int(x.a), int(x.b)}); };
    const auto finish = [&] {
        sums.ends.push_back(sums.terms.size() / 2);
        return Pair{uint32_t(varies.size() + sums.ends.size() - 2), 1};
    };
    const auto cell = [&](Pair& product) {
        if (product.b != 1) add(product), product = finish();
        return product.a;
    };
    for (const bool pass : {false, true}) {
        sums.constant = sums.ends.size() - 1;
        for (Gate gate = 0; gate < gates.size(); ++gate, guard.tick(20)) {
            Pair& own = products[gate];
            if (gates.kinds[gate] == literal_gate) {
                own.a = leaves[literal_index(gates.labels[gate])];
                varying[gate] = varies[own.a];
            }
            for (const Gate input : gates.inputs(gate)) {
                varying[gate] |= varying[input];
                if (gates.kinds[gate] != and_gate || varying[input] != pass) continue;
                if (const uint32_t factor = cell(products[input]); factor != 1) {
                    own = Pair{factor, cell(own)};
                }
            }
            if (gates.kinds[gate] == and_gate && varying[gate] && !pass) cell(own);
            if (gates.kinds[gate] != or_gate || varying[gate] != pass) continue;
            for (const Gate input : gates.inputs(gate)) add(products[input]);
            own = finish();
        }
    }
    add({cell(products.back()), uint32_t(varies.size() - 1)});
    finish();
    return sums;
}

}  // namespace fptkc::batches
