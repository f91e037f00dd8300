// A second key for the cache, under which components that differ only by a renaming of literals
// tend to meet. The literals are ordered by colour refinement, and where that leaves a tie, any one
// of them is singled out, with no backtracking. Hashes only steer that order: the key is all the
// clauses and weights, so equal keys always mean equal values.
//
// Such a key costs as much as many decisions, and isomorphic components are rare unless the
// branching makes them. So it is only for clauses whose first large component is highly symmetric.
// Those get a branching rule of their own, and no table runs, which leave nothing in the cache but
// their result.
#pragma once

#include <cmath>
#include <map>
#include <optional>

#include "search/cache.hpp"
#include "search/values.hpp"

namespace fptkc::search {

inline uint64_t scrambled(uint64_t number) {
    const auto product = Wide{number ^ 0xd6e8feb86659fd93} * 0x9e3779b97f4a7c15;
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

class Renaming {
public:
    Renaming(const Instance& instance, int32_t width, const WeightsIn<Words>& weights,
             const Residual& residual, uint64_t& work, Cache& cache, Guard& guard)
        : instance_(instance),
          tuning_(instance.tuning),
          width_(width),
          weights_(weights),
          residual_(residual),
          work_(work),
          cache_(cache),
          guard_(guard),
          memory_(guard) {}

    // Copies the value of the loaded component, if it is there. Otherwise it may leave a key on top
    // of `keys`, which must not be empty, and set `start` to where that begins.
    bool find(size_t& start, Words& keys, Words& value) {
        if (!tuning_.renaming || (cache_.is_judged && !is_symmetric())) return false;
        size_t variables = 0;
        for (const ComponentWord& entry : residual_.loaded()) {
            if (!residual_.holds_variables(entry)) break;
            variables += count_bits(entry.mask);
        }
        if (variables < tuning_.least_renamed) return false;
        if (4 * variables > instance_.variables && !cache_.is_judged.exchange(true))
            cache_.is_symmetric = judge(variables);
        if (!is_symmetric()) return false;
        colour_component();
        break_ties();
        start = keys.size();
        write_key(keys);
        const WordSpan key = WordSpan(keys).subspan(start);
        return cache_.find(key, CachePart::hash(key), value) && ++hits;
    }

    // For a component that was not found. Takes its key off.
    void store(size_t start, Words& keys, WordSpan value) {
        if (!start) return;
        const WordSpan key = WordSpan(keys).subspan(start);
        cache_.store(key, CachePart::hash(key), value);
        // Symmetric instances have between one and four misses for each hit.
        if (++misses_ > 16 * (hits + tuning_.trusted_components)) cache_.is_symmetric = false;
        work_ += 170 + 10 * key.size();
        keys.resize(start);
    }

    // In a highly symmetric instance: a shown variable of the loaded component's shortest long
    // clause. To finish one clause before the next leaves few kinds of component. Ties go to the
    // least degree, and then to the order of the file.
    std::optional<Variable> choose() {
        if (!is_symmetric()) return std::nullopt;
        std::optional<std::tuple<int64_t, uint32_t, int32_t, Variable>> best;
        residual_.each_long_clause([&](Literals clause) {
            auto is_open = [&](Literal x) { return residual_.has(x.variable()); };
            const int64_t length = std::ranges::count_if(clause, is_open);
            work_ += 10 + 5 * clause.size();
            for (const Literal x : clause) {
                const Variable v = x.variable();
                if (!is_open(x) || !residual_.is_shown(v) || (best && length > std::get<0>(*best)))
                    continue;
                const std::tuple rank{length, residual_.degree(v), instance_.names[v], v};
                best = std::min(best.value_or(rank), rank);
            }
        });
        return best ? std::optional(std::get<3>(*best)) : std::nullopt;
    }

    bool is_symmetric() const { return cache_.is_symmetric; }

    uint64_t hits = 0;

private:
    // The guide is given up only if its separators are about as large as a square grid's, and the
    // group is larger than that of any grid or ring. A key cannot pause, and needs memory.
    bool judge(size_t variables) {
        const double side = std::sqrt(variables), least = tuning_.least_symmetry;
        if (!instance_.sums.empty() || width_ < least * side / std::sqrt(2) ||
            2 * instance_.bytes > tuning_.longest_try ||
            guard_.bytes_left() < tuning_.memory_per_worker * instance_.bytes)
            return false;
        colour_component();
        // The orbits are measured with one literal fixed, since a regular graph is all ties.
        double log_order = single_out();
        if (2 * variables < least * side / 2 * colour_count_) return false;
        log_order += break_ties();
        return rounds_left_ && log_order >= least * std::max(side, 2 * std::log2(variables));
    }

    // The counters of a search share a cache, and all number the weights alike.
    void find_kinds() {
        memory_.add(2 * instance_.bytes);
        std::map<Words, uint64_t> numbers;
        for (Literal x; x.variable() < instance_.variables; ++x.index) {
            const auto weight = weights_.find(instance_.outer(x));
            const uint64_t number =
                weight == weights_.end()
                    ? 0
                    : numbers.emplace(weight->second, numbers.size() + 1).first->second;
            kinds_.push_back(2 * number + residual_.is_shown(x.variable()));
        }
        colours_.resize(kinds_.size()), sums_.resize(kinds_.size()), names_.resize(kinds_.size());
    }

    void colour_component() {
        if (kinds_.empty()) find_kinds();
        order_.clear(), clauses_.items.clear(), clauses_.offsets.resize(1);
        residual_.each_variable([&](Variable v) {
            for (const uint32_t x : {2 * v, 2 * v + 1})
                order_.emplace_back(colours_[x] = scrambled(kinds_[x]), x);
        });
        residual_.each_clause([&](Literals clause) {
            for (const Literal x : clause) {
                if (residual_.has(x.variable())) clauses_.items.push_back(x.index);
            }
            clauses_.end_row();
        });
        // The rows and columns of a square matrix take two rounds each.
        rounds_left_ = 32 + 8 * static_cast<size_t>(std::sqrt(order_.size() / 2));
        colour_count_ = 0;
        refine();
    }

    uint64_t colour_of(std::span<const uint32_t> clause) const {
        uint64_t sum = 0;
        for (const uint32_t x : clause) sum += colours_[x];
        return scrambled(sum);
    }

    // Recolours each literal by its clauses and its negation, until that tells no more apart.
    void refine() {
        for (size_t before = SIZE_MAX;
             rounds_left_ && before != colour_count_ && colour_count_ < order_.size();
             --rounds_left_) {
            for (const auto& [_, x] : order_) sums_[x] = colours_[x] + scrambled(colours_[x ^ 1]);
            for (size_t c = 0; c < clauses_.size(); ++c) {
                const uint64_t colour = colour_of(clauses_[c]);
                for (const uint32_t x : clauses_[c]) sums_[x] += colour;
            }
            for (auto& [colour, x] : order_) colour = colours_[x] = scrambled(sums_[x]);
            std::ranges::sort(order_);
            before = std::exchange(colour_count_, 1);
            for (size_t i = 1; i < order_.size(); ++i)
                colour_count_ += order_[i].first != order_[i - 1].first;
            work_ += 4 * clauses_.items.size() + 40 * order_.size();
        }
    }

    // Tells one literal from those of its colour, and gives the logarithm of their number, or 0.
    double single_out() {
        const auto tied = std::ranges::adjacent_find(order_, {}, &Coloured::first);
        if (tied == order_.end() || !rounds_left_) return 0;
        const auto size = std::ranges::count(order_, tied->first, &Coloured::first);
        colours_[tied->second] = scrambled(tied->first);
        refine();
        return std::log2(size);
    }

    // Gives a guess at the logarithm of the group's order.
    double break_ties() {
        double log_order = 0;
        while (const double more = single_out()) log_order += more;
        return log_order;
    }

    // It begins with a word of 0, as no ordinary key does. Then come the numbers of literals and of
    // clauses, the kind of each literal, and each clause's length and literals.
    void write_key(Words& keys) {
        text_.resize(10 * (2 + order_.size() + clauses_.size() + clauses_.items.size()));
        uint8_t* out = write_number(clauses_.size(), write_number(order_.size(), text_.data()));
        for (const auto& [_, x] : order_) names_[x] = UINT32_MAX;
        for (uint32_t named = 0; const auto& [_, x] : order_) {
            if (names_[x] != UINT32_MAX) continue;
            for (const uint32_t y : {x, x ^ 1})
                names_[y] = named++, out = write_number(kinds_[y], out);
        }
        order_.clear();
        for (uint32_t c = 0; c < clauses_.size(); ++c)
            order_.emplace_back(colour_of(clauses_[c]), c);
        std::ranges::sort(order_);
        for (uint32_t& x : clauses_.items) x = names_[x];
        for (const auto& [_, c] : order_) {
            std::sort(&clauses_.items[clauses_.offsets[c]],
                      clauses_.items.data() + clauses_.offsets[c + 1]);
            out = write_number(clauses_[c].size(), out);
            for (const uint32_t x : clauses_[c]) out = write_number(x, out);
        }
        const size_t bytes = out - text_.data(), start = keys.size();
        memory_.make_room(keys, 2 + bytes / 8);
        keys.resize(start + 2 + bytes / 8);
        std::memcpy(&keys[start + 1], text_.data(), bytes);
        work_ += 100 + 60 * clauses_.size() + 5 * bytes;
    }

    using Coloured = std::pair<uint64_t, uint32_t>;

    const Instance& instance_;
    const Tuning& tuning_;
    const int32_t width_;  // of the guide
    const WeightsIn<Words>& weights_;
    const Residual& residual_;
    uint64_t& work_;
    Cache& cache_;
    Guard& guard_;
    MemoryClaim memory_;
    Words kinds_, colours_, sums_;  // by literal. A kind tells the weight, and whether it is shown.
    std::vector<uint32_t> names_;   // by literal, in the key
    Rows<uint32_t> clauses_;        // of the component, without their false literals
    std::vector<Coloured> order_;   // its literals; at last, its clauses
    std::vector<uint8_t> text_;
    size_t colour_count_ = 0, rounds_left_ = 0;
    uint64_t misses_ = 0;
};

}  // namespace fptkc::search
