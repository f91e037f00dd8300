// Counts a small component of clauses and XORs by bucket elimination on dense tables.
//
// A set of variables is one word. A variable's bit is the higher the earlier min-fill eliminates
// it, so it is the highest of its bucket's table, and summing it out adds the table's halves. The
// hidden variables go first, and for them either half will do.
//
// An XOR gets a dual variable d. The sum over d of (-1)^(d x1) ... (-1)^(d xn) is 2 if an even
// number of the x are true, and else 0. Such signs suit only `count` and `tally`, which compute
// modulo 2^64, and no hidden variables.
#pragma once

#include <numeric>
#include <optional>

#include "numbers/semirings.hpp"
#include "search/residual.hpp"

namespace fptkc::search {

class Tables {
public:
    static constexpr size_t most_variables = 63;  // with the duals

    Tables(const Instance& instance, const Residual& residual, sat::Solver& solver, Guard& guard)
        : instance_(instance),
          residual_(residual),
          trail_(solver.trail()),
          work_(solver.work),
          guard_(guard),
          memory_(guard),
          bits_(instance.variables + most_variables) {}

    // The projected count of the loaded component, unless that takes more work than `limit`.
    std::optional<uint64_t> count(uint64_t limit) {
        if (!plan(limit, sizeof(uint64_t), 1)) return std::nullopt;
        memory_.make_room(counts_, entries_ - std::min(entries_, counts_.size()));
        counts_.resize(std::max(entries_, counts_.size()));
        return eliminate(counts_.data(), one) >> duals_;
    }

    // As `count`. Then `visit(variable, models)` hears in how many each shown variable is true.
    std::optional<uint64_t> tally(uint64_t limit, auto&& visit) {
        const auto total = count(limit);
        if (!total) return std::nullopt;
        Words outside(entries_);  // by sum: the count of all that is not below its bucket
        outside[buckets_[0].sums] = 1;
        for (const Bucket& bucket : std::span(buckets_).first(shown_)) {
            const uint64_t *const table = &counts_[bucket.start], *above = &outside[bucket.sums];
            const uint64_t models =
                std::inner_product(above, above + bucket.half, table + bucket.half, uint64_t{0});
            if (!is_dual(bucket.variable)) visit(bucket.variable, models >> duals_);
            each_bit(bucket.children & ((uint64_t{1} << shown_) - 1), [&](size_t bit) {
                fill(bucket, bucket.children ^ uint64_t{1} << bit, counts_.data(), one);
                const auto places = project(bucket, buckets_[bit]);
                for (size_t i = 0; i < places.size(); ++i)
                    outside[buckets_[bit].sums + places[i]] +=
                        table[i] * above[i & (bucket.half - 1)];
            });
        }
        work_ += 2 * entries_;
        return total;
    }

    // Visits the shown literals of the model of that rank.
    void pick(uint64_t rank, auto&& visit) {
        if (!count(UINT64_MAX)) throw MemoryExceeded();
        assert(!duals_);
        uint64_t values = 0, ranks[most_variables]{rank};
        for (size_t own = 0; own < shown_; ++own) {
            const Bucket& bucket = buckets_[own];
            const uint64_t if_false = counts_[bucket.start + packed(values, bucket.scope)];
            if ((rank = ranks[own]) >= if_false) rank -= if_false, values |= uint64_t{1} << own;
            visit(Literal::of(bucket.variable, values >> own));
            each_bit(bucket.children, [&](size_t bit) {
                const Bucket& child = buckets_[bit];
                const uint64_t models = counts_[child.sums + packed(values, child.scope)];
                ranks[bit] = rank % models, rank /= models;
            });
        }
    }

    // The same sum of numbers, where `shown(literal)` gives the weight of a shown one.
    template <class Number>
    std::optional<Number> sum(uint64_t limit, auto&& shown) {
        auto weight = [&](Literal x) {
            return residual_.is_shown(x.variable()) ? shown(x) : Number::one();
        };
        size_t bytes = sizeof(Number);  // of the product of all weights
        residual_.each_variable([&](Variable v) {
            bytes += (is_trivial<Number> ? 0 : 8) * !weight(Literal::of(v)).is_one();
            bytes += weight(Literal::of(v)).heap_bytes() + weight(~Literal::of(v)).heap_bytes();
        });
        if (!plan(limit, bytes, 2 + bytes / 8)) return std::nullopt;
        assert(!duals_);
        const MemoryClaim claim(guard_, entries_ * bytes);
        std::vector<Number> numbers(entries_);
        return eliminate(numbers.data(), weight);
    }

private:
    template <class Number>
    static constexpr bool is_trivial = std::is_trivially_copyable_v<Number>;

    // It is 0 where the variables in its `scope` have the `values`, or -1 if it `is_sign`.
    struct Factor {
        uint64_t scope = 0, values = 0;
        bool is_sign = false;
    };
    // Its table, over the `scope`, has twice `half` entries from `start`, and then their `sums`.
    struct Bucket {
        Variable variable;
        uint64_t scope = 0, children = 0;
        size_t start = 0, half = 0, sums = 0;
        std::span<const Factor> factors{};
    };

    static constexpr auto one = [](Literal) { return uint64_t{1}; };
    bool is_dual(Variable v) const { return v >= instance_.variables; }
    bool is_summed(Variable v) const { return is_dual(v) || residual_.is_shown(v); }

    // The bits of `values` that are in the scope, without gaps.
    static size_t packed(uint64_t values, uint64_t scope) {
        size_t found = 0, place = 0;
        each_bit(scope, [&](size_t bit) { found |= (values >> bit & 1) << place++; });
        return found;
    }

    void read_factors() {
        for (size_t bit = 0; bit < buckets_.size(); ++bit)
            bits_[buckets_[bit].variable] = uint64_t{1} << bit;
        factors_.clear();
        residual_.each_clause([&](Literals literals) {
            Factor& clause = factors_.emplace_back();
            for (const Literal x : literals) {
                const uint64_t bit = residual_.has(x.variable()) ? bits_[x.variable()] : 0;
                clause.scope |= bit, clause.values |= x.positive() ? 0 : bit;
            }
            work_ += 10 + 4 * literals.size();
        });
        const uint64_t* dual = &bits_[instance_.variables];
        residual_.each_sum([&](uint32_t sum) {
            bool is_odd = false;
            sat::each_in_parity(instance_.sums[sum], instance_.truth, [&](Variable v) {
                if (residual_.has(v))
                    factors_.push_back({*dual | bits_[v], *dual | bits_[v], true});
                is_odd ^= !residual_.has(v) && trail_.is_true(Literal::of(v));
                work_ += 4;
            });
            if (is_odd) factors_.push_back({*dual, *dual, true});
            ++dual;
        });
    }

    // Only the fill of an eliminated variable's neighbours is brought up to date.
    void order_by_min_fill() {
        uint64_t around[most_variables]{}, left = (uint64_t{1} << buckets_.size()) - 1;
        for (const Factor& factor : factors_)
            each_bit(factor.scope, [&](size_t v) { around[v] |= factor.scope; });
        const std::vector<Bucket> given = buckets_;
        uint32_t scores[most_variables];
        auto score = [&](size_t v) {
            uint32_t fill = 0;
            each_bit(around[v], [&](size_t u) { fill += count_bits(around[v] & ~around[u]); });
            scores[v] =
                is_summed(given[v].variable) << 30 | fill << 12 | count_bits(around[v]) << 6 | v;
            work_ += 10 + 3 * count_bits(around[v]);
        };
        each_bit(left, score);
        for (auto next = buckets_.rbegin(); left; ++next, work_ += 60) {
            const size_t v = *std::min_element(scores, scores + given.size()) % 64;
            *next = given[v], scores[v] = UINT32_MAX, left ^= uint64_t{1} << v;
            each_bit(around[v] & left,
                     [&](size_t u) { around[u] = (around[u] | around[v]) & left; });
            each_bit(around[v] & left, score);
        }
    }

    // Says whether the tables fit, given the bytes of an entry and the work of a step on it.
    bool plan(uint64_t limit, size_t bytes, size_t step) {
        buckets_.clear(), shown_ = duals_ = 0;
        auto open = [&](Variable v) { buckets_.push_back({v}), shown_ += is_summed(v); };
        residual_.each_variable(open);
        residual_.each_sum([&](uint32_t) { open(instance_.variables + duals_++); });
        assert(buckets_.size() <= most_variables && (!duals_ || shown_ == buckets_.size()));
        read_factors(), order_by_min_fill(), read_factors();
        std::ranges::sort(factors_, {}, &Factor::scope);
        for (const Factor& factor : factors_) {
            Bucket& bucket = buckets_[std::bit_width(factor.scope) - 1];
            bucket.scope |= factor.scope;
            bucket.factors = {&factor - bucket.factors.size(), &factor + 1};
        }
        uint64_t steps = entries_ = 0;
        for (size_t own = buckets_.size(); own--;) {
            Bucket& bucket = buckets_[own];
            assert(bucket.scope >> own == 1);
            const uint64_t rest = bucket.scope ^ uint64_t{1} << own;
            if (count_bits(rest) > widest) return false;
            bucket.start = entries_, bucket.half = size_t{1} << count_bits(rest);
            bucket.sums = bucket.start + 2 * bucket.half, entries_ += 3 * bucket.half;
            const size_t signs = std::ranges::count(bucket.factors, true, &Factor::is_sign);
            steps += bucket.half * (2 + 2 * count_bits(bucket.children) + signs);
            if (!own) break;
            assert(rest);  // A component is connected.
            Bucket& parent = buckets_[std::bit_width(rest) - 1];
            parent.scope |= rest, parent.children |= uint64_t{1} << own;
        }
        const size_t taken = bytes == sizeof(uint64_t) ? counts_.capacity() : 0;
        const bool fits = entries_ <= taken || int64_t(8 * entries_ * bytes) < guard_.bytes_left();
        if (steps * step > limit || !fits) return false;
        work_ += steps * step + 30 * factors_.size();
        return true;
    }

    // By entry of the bucket's table: its place among the child's sums.
    std::span<const uint32_t> project(const Bucket& bucket, const Bucket& child) {
        memory_.make_room(places_, 2 * bucket.half - std::min(2 * bucket.half, places_.size()));
        places_.resize(std::max(2 * bucket.half, places_.size()));
        size_t size = 1;
        uint32_t stride = 1;
        each_bit(bucket.scope, [&](size_t bit) {
            const uint32_t more = child.scope >> bit & 1 ? stride : 0;
            for (size_t i = 0; i < size; ++i) places_[size + i] = places_[i] + more;
            size *= 2, stride += more;
        });
        return std::span(places_).first(size);
    }

    static bool is_zero(uint64_t x) { return !x; }
    static void add(uint64_t& sum, uint64_t term) { sum += term; }
    void multiply(uint64_t& product, uint64_t factor) { product *= factor; }
    static bool is_zero(const auto& x) { return x.is_zero(); }
    static void add(auto& sum, const auto& term) { sum.add(term); }
    void multiply(auto& product, const auto& factor) { product.multiply(factor, guard_); }

    // The product of the bucket's weights and factors, and of the sums of those `children`.
    template <class Number>
    void fill(const Bucket& bucket, uint64_t children, Number* entries, auto&& weight) {
        const size_t half = bucket.half;
        Number* const table = entries + bucket.start;
        std::fill_n(table, half, weight(~Literal::of(bucket.variable)));
        std::fill_n(table + half, half, weight(Literal::of(bucket.variable)));
        for (const Factor& factor : bucket.factors) {
            const size_t free = (2 * half - 1) & ~packed(factor.scope, bucket.scope);
            Number* const at = table + packed(factor.values, bucket.scope);
            if (!factor.is_sign) {
                for (size_t i = free; at[i] = Number(), i;) i = (i - 1) & free;
            } else if constexpr (std::is_unsigned_v<Number>) {
                for (size_t i = free; at[i] = -at[i], i;) i = (i - 1) & free;
            }
        }
        each_bit(children, [&](size_t bit) {
            const Number* const sums = entries + buckets_[bit].sums;
            const auto places = project(bucket, buckets_[bit]);
            for (size_t i = 0; i < 2 * half; ++i) multiply(table[i], sums[places[i]]);
        });
    }

    template <class Number>
    Number eliminate(Number* entries, auto&& weight) {
        for (size_t own = buckets_.size(); own--;) {
            const Bucket& bucket = buckets_[own];
            const size_t half = bucket.half;
            Number *const table = entries + bucket.start, *const sums = entries + bucket.sums;
            fill(bucket, bucket.children, entries, weight);
            for (size_t i = 0; i < half && own < shown_; ++i)
                add(sums[i] = table[i], table[half + i]);
            for (size_t i = 0; i < half && own >= shown_; ++i)
                sums[i] = table[is_zero(table[i]) ? half + i : i];
        }
        return entries[buckets_[0].sums];
    }

    static constexpr uint32_t widest = 18;  // A larger table misses the caches.

    const Instance& instance_;
    const Residual& residual_;
    const Trail& trail_;
    uint64_t& work_;
    Guard& guard_;
    MemoryClaim memory_;
    Words bits_;                   // by variable
    std::vector<Bucket> buckets_;  // by bit
    std::vector<Factor> factors_;
    size_t shown_ = 0, duals_ = 0, entries_ = 0;  // The duals count as shown.
    Words counts_;
    std::vector<uint32_t> places_;
};

}  // namespace fptkc::search
