// Counts a small component of clauses by bucket elimination on dense tables, in a min-fill order.
//
// A set of variables is one word. A variable's bit is the higher the earlier it is eliminated, so
// it is the highest of its bucket's table, and summing it out adds the table's halves. The hidden
// variables go first, and for them either half will do.
#pragma once

#include <optional>

#include "numbers/semirings.hpp"
#include "search/residual.hpp"

namespace fptkc::search {

class Tables {
public:
    static constexpr size_t most_variables = 63;

    Tables(size_t variables, const Residual& residual, uint64_t& work, Guard& guard)
        : residual_(residual), work_(work), guard_(guard), memory_(guard), bits_(variables) {}

    // These three are as in a `TruthTable`.
    std::optional<uint64_t> count(uint64_t limit) {
        if (!plan(limit, sizeof(uint64_t), 1)) return std::nullopt;
        memory_.make_room(counts_, entries_ - std::min(entries_, counts_.size()));
        counts_.resize(std::max(entries_, counts_.size()));
        return eliminate(counts_.data(), [](Literal) { return uint64_t{1}; });
    }

    // From the root down, each entry comes to count all the models that agree with it.
    std::optional<uint64_t> tally(uint64_t limit,
                                  const std::function<void(Variable, uint64_t)>& visit) {
        const auto total = count(limit);
        if (!total) return std::nullopt;
        counts_[buckets_[0].sums] = 1;
        for (const Bucket& bucket : std::span(buckets_).first(shown_)) {
            uint64_t *const table = &counts_[bucket.start], models = 0;
            const uint64_t* const outside = &counts_[bucket.sums];
            for (size_t i = 0; i < bucket.half; ++i)
                table[i] *= outside[i], models += table[bucket.half + i] *= outside[i];
            visit(bucket.variable, models);
            each_bit(bucket.children, [&](size_t bit) {
                uint64_t* const inside = &counts_[buckets_[bit].sums];
                const auto places = project(bucket, buckets_[bit]);
                Words sums(buckets_[bit].half);
                for (size_t i = 0; i < places.size(); ++i) sums[places[i]] += table[i];
                for (size_t i = 0; i < sums.size(); ++i)
                    inside[i] = sums[i] ? sums[i] / inside[i] : 0;
            });
        }
        work_ += 2 * entries_;
        return total;
    }

    void pick(uint64_t rank, const std::function<void(Literal)>& visit) {
        if (!count(UINT64_MAX)) throw MemoryExceeded();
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
        const MemoryClaim claim(guard_, entries_ * bytes);
        std::vector<Number> numbers(entries_);
        return eliminate(numbers.data(), weight);
    }

private:
    template <class Number>
    static constexpr bool is_trivial = std::is_trivially_copyable_v<Number>;

    // Its table, over the `scope`, has twice `half` entries from `start`, and then their `sums`.
    struct Bucket {
        Variable variable;
        uint64_t scope = 0, children = 0;
        size_t start = 0, half = 0, sums = 0;
    };
    // A clause fails where the variables in its `scope` have the `failing` values.
    struct Clause {
        uint64_t scope = 0, failing = 0;
    };

    // The bits of `values` that are in the scope, without gaps.
    static size_t packed(uint64_t values, uint64_t scope) {
        size_t found = 0, place = 0;
        each_bit(scope, [&](size_t bit) { found |= (values >> bit & 1) << place++; });
        return found;
    }

    void read_clauses() {
        for (size_t bit = 0; bit < buckets_.size(); ++bit)
            bits_[buckets_[bit].variable] = uint64_t{1} << bit;
        clauses_.clear();
        residual_.each_clause([&](Literals literals) {
            Clause& clause = clauses_.emplace_back();
            for (const Literal x : literals) {
                const uint64_t bit = residual_.has(x.variable()) ? bits_[x.variable()] : 0;
                clause.scope |= bit, clause.failing |= x.positive() ? 0 : bit;
            }
            work_ += 10 + 4 * literals.size();
        });
    }

    // Only the fill of an eliminated variable's neighbours is brought up to date.
    void order_by_min_fill() {
        uint64_t around[most_variables]{}, left = (uint64_t{1} << buckets_.size()) - 1;
        for (const Clause& clause : clauses_)
            each_bit(clause.scope, [&](size_t v) { around[v] |= clause.scope; });
        const std::vector<Bucket> given = buckets_;
        uint32_t scores[most_variables];
        auto score = [&](size_t v) {
            uint32_t fill = 0;
            each_bit(around[v], [&](size_t u) { fill += count_bits(around[v] & ~around[u]); });
            const uint32_t is_shown = residual_.is_shown(given[v].variable);
            scores[v] = is_shown << 30 | fill << 12 | count_bits(around[v]) << 6 | v;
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
        buckets_.clear(), shown_ = 0;
        residual_.each_variable(
            [&](Variable v) { buckets_.push_back({v}), shown_ += residual_.is_shown(v); });
        assert(buckets_.size() <= most_variables);
        read_clauses(), order_by_min_fill(), read_clauses();
        std::ranges::sort(clauses_, {}, &Clause::scope);
        for (const Clause& clause : clauses_)
            buckets_[std::bit_width(clause.scope) - 1].scope |= clause.scope;
        uint64_t steps = entries_ = 0;
        for (size_t own = buckets_.size(); own--;) {
            Bucket& bucket = buckets_[own];
            const uint64_t rest = bucket.scope ^ uint64_t{1} << own;
            if (count_bits(rest) > widest) return false;
            bucket.start = entries_, bucket.half = size_t{1} << count_bits(rest);
            bucket.sums = bucket.start + 2 * bucket.half, entries_ += 3 * bucket.half;
            steps += bucket.half * (2 + 2 * count_bits(bucket.children));
            if (!own) break;
            assert(rest);  // A component is connected.
            Bucket& parent = buckets_[std::bit_width(rest) - 1];
            parent.scope |= rest, parent.children |= uint64_t{1} << own;
        }
        const size_t taken = bytes == sizeof(uint64_t) ? counts_.capacity() : 0;
        const bool fits = entries_ <= taken || int64_t(8 * entries_ * bytes) < guard_.bytes_left();
        if (steps * step > limit || !fits) return false;
        work_ += steps * step + 30 * clauses_.size();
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

    template <class Number>
    Number eliminate(Number* entries, auto&& weight) {
        auto clause = clauses_.rbegin();
        for (size_t own = buckets_.size(); own--;) {
            const Bucket& bucket = buckets_[own];
            const size_t half = bucket.half;
            Number *const table = entries + bucket.start, *const sums = entries + bucket.sums;
            std::fill_n(table, half, weight(~Literal::of(bucket.variable)));
            std::fill_n(table + half, half, weight(Literal::of(bucket.variable)));
            for (; clause != clauses_.rend() && clause->scope >> own; ++clause) {
                const size_t free = (2 * half - 1) & ~packed(clause->scope, bucket.scope);
                Number* const failing = table + packed(clause->failing, bucket.scope);
                for (size_t i = free; failing[i] = Number(), i;) i = (i - 1) & free;
            }
            each_bit(bucket.children, [&](size_t bit) {
                const Number* const factors = entries + buckets_[bit].sums;
                const auto places = project(bucket, buckets_[bit]);
                for (size_t i = 0; i < 2 * half; ++i) multiply(table[i], factors[places[i]]);
            });
            for (size_t i = 0; i < half && own < shown_; ++i)
                add(sums[i] = table[i], table[half + i]);
            for (size_t i = 0; i < half && own >= shown_; ++i)
                sums[i] = table[is_zero(table[i]) ? half + i : i];
        }
        return entries[buckets_[0].sums];
    }

    static constexpr uint32_t widest = 18;  // A larger table misses the caches.

    const Residual& residual_;
    uint64_t& work_;
    Guard& guard_;
    MemoryClaim memory_;
    Words bits_;                   // by variable
    std::vector<Bucket> buckets_;  // by bit
    std::vector<Clause> clauses_;
    size_t shown_ = 0, entries_ = 0;
    Words counts_;
    std::vector<uint32_t> places_;
};

}  // namespace fptkc::search
