// What is left of the instance under the trail, as sets of bits, and how it falls into components.
//
// Variables, long clauses and sums are vertices, in that order, 64 to a word. A pair needs no
// vertex: after propagation it is left exactly if both its variables are.
#pragma once

#include <array>
#include <cstring>
#include <utility>

#include "common/bits.hpp"
#include "search/instance.hpp"

namespace fptkc::search {

// A component's members among the vertices 64 * word ... 64 * word + 63, and those of its clauses
// among them that have lost a literal.
struct ComponentWord {
    uint64_t mask, shortened;
    uint32_t word;
};

// In rising order, and none empty.
using ComponentWords = std::span<const ComponentWord>;

// Without the instruction, which portable builds lack, std::popcount is a call.
constexpr uint32_t count_bits(uint64_t mask) {
    mask -= (mask >> 1) & 0x5555555555555555;
    mask = (mask & 0x3333333333333333) + ((mask >> 2) & 0x3333333333333333);
    return (((mask + (mask >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56;
}

inline uint8_t* write_number(uint64_t number, uint8_t* out) {
    for (; number >= 128; number >>= 7) *out++ = static_cast<uint8_t>(number | 128);
    *out++ = static_cast<uint8_t>(number);
    return out;
}

// The parts of a component after a branch. Only shown variables are reported.
struct Parts {
    std::vector<Literal> fixed;
    std::vector<Variable> free;
    std::vector<ComponentWord> words;
    std::vector<size_t> ends;  // of each component that has a shown variable, in `words`
};

inline uint32_t words_for(size_t bits) { return static_cast<uint32_t>((bits + 63) / 64); }

inline Rows<SetWord> as_bits(std::vector<std::vector<uint32_t>> sets, Guard& guard) {
    Rows<SetWord> rows;
    for (auto& set : sets) {
        guard.tick(20 * set.size() + 10);
        std::ranges::sort(set);
        for (size_t i = 0; i < set.size();) {
            SetWord bits{0, set[i] / 64};
            for (; i < set.size() && set[i] / 64 == bits.word; ++i)
                bits.mask |= uint64_t{1} << set[i] % 64;
            rows.items.push_back(bits);
        }
        rows.end_row();
    }
    return rows;
}

// One byte that says which of the word's bytes are not 0, and those bytes.
inline uint8_t* write_mask(uint64_t mask, uint8_t* out) {
    uint8_t* const first = out++;
    unsigned present = 0;
    for (int i = 0; i < 8; ++i, mask >>= 8) {
        const bool any = (*out = static_cast<uint8_t>(mask)) != 0;
        present |= unsigned{any} << i;
        out += any;
    }
    *first = static_cast<uint8_t>(present);
    return out;
}

// Holds one component at a time: `load` it, `apply` literals, and then `split` or `unload` it.
class Residual {
public:
    static constexpr uint32_t no_vertex = ~uint32_t{0};

    // `shown` says by variable whether it is counted.
    Residual(const Instance& instance, const std::vector<bool>& shown, sat::Solver& solver,
             Guard& guard)
        : instance_(instance),
          solver_(solver),
          clause_word_(words_for(instance.variables + 1)),
          sum_word_(clause_word_ + words_for(instance.clauses.size())),
          words_(sum_word_ + words_for(instance.sums.size())),
          shown_(words_),
          parities_(words_),
          alive_(words_),
          shortened_(words_),
          gathered_(words_),
          queue_(size_t{64} * words_ + 1),
          key_(size_t{16} * words_ + 10 * instance.sums.size() + 16) {
        std::vector<std::vector<uint32_t>> neighbours(size_t{64} * words_);
        std::vector<std::vector<uint32_t>> clauses_with(2 * (instance.variables + size_t{1}));
        auto link = [&](uint32_t vertex, Literal literal) {
            neighbours[vertex].push_back(literal.variable());
            neighbours[literal.variable()].push_back(vertex);
            guard.tick(30);
        };
        for (const auto& [first, second] : instance.pairs) link(first.variable(), second);
        partners_ = Rows<Literal>::grouped(clauses_with.size(), [&](auto emit) {
            for (const auto& [a, b] : instance.pairs) emit(a.index, b), emit(b.index, a);
        });
        for (uint32_t c = 0; c < instance.clauses.size(); ++c) {
            for (const Literal literal : instance.clauses[c]) {
                link(64 * clause_word_ + c, literal);
                clauses_with[literal.index].push_back(64 * clause_word_ + c);
            }
        }
        for (uint32_t s = 0; s < instance.sums.size(); ++s) {
            link(64 * sum_word_ + s, instance.sums[s].guard);
            for (const Term& term : instance.sums[s].terms) link(64 * sum_word_ + s, term.literal);
            if (solver.eliminates() && sat::is_parity(instance.sums[s], instance.truth))
                parities_[sum_word_ + s / 64] |= uint64_t{1} << s % 64;
        }
        neighbours_ = as_bits(std::move(neighbours), guard);
        clauses_with_ = as_bits(std::move(clauses_with), guard);
        for (Variable v = 0; v < instance.variables; ++v)
            shown_[v / 64] |= uint64_t{shown[v]} << v % 64;
    }

    std::vector<ComponentWord> whole() const {
        std::vector<ComponentWord> words;
        auto add = [&](size_t vertex) {
            const auto word = static_cast<uint32_t>(vertex / 64);
            if (words.empty() || words.back().word != word) words.push_back({0, 0, word});
            words.back().mask |= uint64_t{1} << vertex % 64;
        };
        for (Variable v = 0; v < instance_.variables; ++v) add(v);
        for (size_t c = 0; c < instance_.clauses.size(); ++c) add(64 * clause_word_ + c);
        for (uint32_t s = 0; s < instance_.sums.size(); ++s) {
            if (!solver_.sums().is_settled(s)) add(64 * sum_word_ + s);
        }
        return words;
    }

    void load(ComponentWords component) {
        assert(std::ranges::is_sorted(component, {}, &ComponentWord::word));
        loaded_ = component;
        for (const ComponentWord& entry : component) {
            assert(entry.mask && !alive_[entry.word]);
            alive_[entry.word] = entry.mask;
            shortened_[entry.word] = entry.shortened;
        }
        parts_.fixed.clear();
        solver_.work += 4 * component.size();
    }

    // A learned clause may force a literal of another component. That one will find it for itself.
    void apply(Literals literals) {
        const sat::Sums& sums = solver_.sums();
        for (const Literal literal : literals) {
            const Variable v = literal.variable();
            if (!has(v)) continue;
            satisfy(literal);
            if (is_shown(v)) parts_.fixed.push_back(literal);
            const auto shortened = clauses_with_[(~literal).index];
            for (const auto& [mask, word] : shortened) shortened_[word] |= mask;
            solver_.work += 2 * shortened.size();
            if (sum_word_ == words_) continue;
            for (const sat::Sums::Use& use : sums.uses(v)) {
                solver_.work += 10;
                if (!has_sum(use.sum) || !sums.is_settled(use.sum)) continue;
                alive_[sum_word_ + use.sum / 64] ^= uint64_t{1} << use.sum % 64;
            }
        }
    }

    // Drops an open literal's variable and the clauses with that literal.
    void satisfy(Literal literal) {
        assert(has(literal.variable()));
        alive_[literal.variable() / 64] ^= uint64_t{1} << literal.variable() % 64;
        for (const auto& [mask, word] : clauses_with_[literal.index]) alive_[word] &= ~mask;
        solver_.work += 15 + 2 * clauses_with_[literal.index].size();
    }

    // Drops a long clause without which the projection stays the same.
    void drop(uint32_t vertex) { alive_[vertex / 64] &= ~(uint64_t{1} << vertex % 64); }

    const Parts& split() {
        parts_.free.clear();
        parts_.words.clear();
        parts_.ends.clear();
        uint32_t variable_words = 0;
        for (const ComponentWord& entry : loaded_) {
            if (!holds_variables(entry)) break;
            variable_words += alive_[entry.word] != 0;
        }
        for (const ComponentWord& entry : loaded_) {
            if (!holds_variables(entry)) break;
            while (alive_[entry.word] & shown_[entry.word]) {
                const size_t reached = flood(entry.word, variable_words);
                if (reached == 1) {
                    parts_.free.push_back(64 * entry.word + std::countr_zero(queue_[0].mask));
                } else {
                    gather(reached, !variable_words);
                }
            }
        }
        unload();
        return parts_;
    }

    void unload() {
        for (const ComponentWord& entry : loaded_) alive_[entry.word] = 0;
    }

    // Equal keys mean equal constraints on the same variables, but for dropped clauses. Appends
    // whole words.
    // A clause that has lost no literal is left if its variables are, or else it was dropped and
    // would change no count, so it goes unsaid. Each gap between words is at least 1, so the zeros
    // that fill the last word cannot be mistaken.
    void write_key(ComponentWords component, Words& keys) {
        uint8_t* out = key_.data();
        uint32_t previous = 0;
        for (const auto& [mask, shortened, word] : component) {
            const uint64_t said = word >= clause_word_ && word < sum_word_ ? shortened : mask;
            if (!said) continue;
            out = write_mask(said, write_number(word + 1 - std::exchange(previous, word + 1), out));
            if (word < sum_word_) continue;
            each_bit(word - sum_word_, mask,
                     [&](uint32_t sum) { out = write_number(solver_.sums().state(sum), out); });
        }
        const size_t bytes = out - key_.data(), start = keys.size();
        assert(bytes > 0 && bytes <= key_.size());
        keys.resize(start + (bytes + 7) / 8);
        std::memcpy(keys.data() + start, key_.data(), bytes);
        solver_.work += 30 + 4 * bytes;
    }

    ComponentWords loaded() const { return loaded_; }
    bool has(uint32_t vertex) const { return alive_[vertex / 64] >> vertex % 64 & 1; }
    uint32_t vertex_of(uint32_t clause) const { return 64 * clause_word_ + clause; }
    bool has_sum(uint32_t sum) const { return has(64 * sum_word_ + sum); }
    bool holds_variables(const ComponentWord& entry) const { return entry.word < clause_word_; }
    bool holds_sums(const ComponentWord& entry) const { return entry.word >= sum_word_; }
    bool is_shown(Variable variable) const { return shown_[variable / 64] >> variable % 64 & 1; }
    uint64_t shown(uint32_t word) const { return shown_[word]; }

    bool has_hidden() const {
        for (const ComponentWord& entry : loaded_) {
            if (!holds_variables(entry)) break;
            if (alive_[entry.word] & ~shown_[entry.word]) return true;
        }
        return false;
    }
    bool has_other_sums_than_parities() const {
        return std::ranges::any_of(loaded_, [&](const ComponentWord& entry) {
            return holds_sums(entry) && alive_[entry.word] & ~parities_[entry.word];
        });
    }
    bool is_in_sum(Variable variable) const {
        return std::ranges::any_of(solver_.sums().uses(variable),
                                   [&](const sat::Sums::Use& use) { return has_sum(use.sum); });
    }

    // Whether some clause that is left has the literal.
    bool occurs(Literal literal) const {
        solver_.work += 8;
        for (const auto& [mask, word] : clauses_with_[literal.index]) {
            if (mask & alive_[word]) return true;
        }
        return std::ranges::any_of(partners_[literal.index],
                                   [&](Literal other) { return has(other.variable()); });
    }

    // How many constraints that are left mention the variable, but for the XORs that the solver
    // eliminates: those are as well served by any decision.
    uint32_t degree(Variable variable) const {
        uint32_t degree = 0;
        for (const auto& [mask, word] : neighbours_[variable])
            degree += count_bits(mask & alive_[word] & ~parities_[word]);
        solver_.work += 3 * neighbours_[variable].size();
        return degree;
    }

    // The first long clause with that literal that is left and passes the test, or an empty span.
    template <class Test>
    Literals find_clause(Literal literal, Test&& test) const {
        const uint32_t vertex = find_long(literal, test);
        return vertex == no_vertex ? Literals() : instance_.clauses[vertex - vertex_of(0)];
    }

    // The same for pairs too. It gives the clause's vertex, or the pair's other variable.
    template <class Test>
    uint32_t find_vertex(Literal literal, Test&& test) const {
        for (const Literal other : partners_[literal.index]) {
            solver_.work += 2;
            if (has(other.variable()) && test(std::array{literal, other})) return other.variable();
        }
        solver_.work += 5;
        return find_long(literal, test);
    }

    // These visit what is left of the loaded component.
    template <class Visit>
    void each_variable(Visit&& visit) const {
        each_between(0, clause_word_, visit);
    }
    template <class Visit>
    void each_hidden(Visit&& visit) const {
        for (const ComponentWord& entry : loaded_) {
            if (!holds_variables(entry)) break;
            each_bit(entry.word, alive_[entry.word] & ~shown_[entry.word], visit);
        }
    }
    // With its false literals.
    template <class Visit>
    void each_clause(Visit&& visit) const {
        each_variable([&](Variable v) {
            for (const Literal literal : {Literal::of(v), ~Literal::of(v)}) {
                solver_.work += 5 + 2 * partners_[literal.index].size();
                for (const Literal other : partners_[literal.index]) {
                    if (other > literal && has(other.variable())) visit(std::array{literal, other});
                }
            }
        });
        each_long_clause(visit);
    }
    template <class Visit>
    void each_long_clause(Visit&& visit) const {
        each_between(clause_word_, sum_word_, [&](uint32_t c) { visit(instance_.clauses[c]); });
    }
    template <class Visit>
    void each_sum(Visit&& visit) const {
        each_between(sum_word_, words_, visit);
    }

private:
    template <class Test>
    uint32_t find_long(Literal literal, Test&& test) const {
        for (const auto& [mask, word] : clauses_with_[literal.index]) {
            for (uint64_t left = mask & alive_[word]; left; left &= left - 1) {
                const uint32_t vertex = 64 * word + std::countr_zero(left);
                solver_.work += 15;
                if (test(instance_.clauses[vertex - vertex_of(0)])) return vertex;
            }
        }
        return no_vertex;
    }

    template <class Visit>
    void each_between(uint32_t first, uint32_t end, Visit&& visit) const {
        for (const ComponentWord& entry : loaded_) {
            if (entry.word >= end) break;
            if (entry.word >= first) each_bit(entry.word - first, alive_[entry.word], visit);
        }
    }

    // Moves what the word's first shown variable reaches from `alive_` to the queue, and returns
    // the queue's length. It stops when no word has a variable left: all else then belongs here
    // too.
    size_t flood(uint32_t first, uint32_t& variable_words) {
        uint64_t* const alive = alive_.data();
        SetWord *head = queue_.data(), *tail = head;
        const uint64_t seeds = alive[first] & shown_[first];
        *tail++ = {seeds & -seeds, first};
        const uint32_t clause_word = clause_word_;
        uint32_t left = variable_words - !(alive[first] ^= head->mask);
        uint64_t steps = 0;
        do {
            const SetWord from = *head++;
            each_bit(from.word, from.mask, [&](uint32_t vertex) {
                const auto neighbours = neighbours_[vertex];
                steps += 3 + neighbours.size();
                for (const auto& [mask, word] : neighbours) {
                    const uint64_t before = alive[word], fresh = before & mask;
                    alive[word] = before ^ fresh;
                    *tail = {fresh, word};
                    tail += fresh != 0;
                    left -= (fresh != 0) & (fresh == before) & (word < clause_word);
                }
            });
        } while (head != tail && left);
        variable_words = left;
        solver_.work += 3 * steps;
        return tail - queue_.data();
    }

    void gather(size_t reached, bool with_the_rest) {
        auto emit = [&](uint32_t word, uint64_t mask) {
            if (mask) parts_.words.push_back({mask, shortened_[word] & mask, word});
        };
        gathered_words_.clear();
        for (const auto& [mask, word] : std::span(queue_).first(reached)) {
            if (!with_the_rest && !gathered_[word]) gathered_words_.push_back(word);
            gathered_[word] |= mask;
        }
        if (with_the_rest) {
            for (const ComponentWord& entry : loaded_) {
                emit(entry.word, std::exchange(gathered_[entry.word], 0) | alive_[entry.word]);
            }
        }
        std::ranges::sort(gathered_words_);
        for (const uint32_t word : gathered_words_) emit(word, std::exchange(gathered_[word], 0));
        parts_.ends.push_back(parts_.words.size());
        solver_.work += 40 + 2 * reached;
    }

    const Instance& instance_;
    sat::Solver& solver_;
    const uint32_t clause_word_, sum_word_, words_;
    Rows<SetWord> neighbours_;    // by vertex
    Rows<SetWord> clauses_with_;  // by literal
    Rows<Literal> partners_;      // by literal: the other halves of its pairs
    Words shown_, parities_, alive_, shortened_, gathered_;
    ComponentWords loaded_;
    Parts parts_;
    std::vector<SetWord> queue_;
    std::vector<uint32_t> gathered_words_;
    std::vector<uint8_t> key_;
};

}  // namespace fptkc::search
