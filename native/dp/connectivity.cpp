#include "dp/connectivity.hpp"

namespace fptkc::dp {

namespace {

// `Fixed` is the number of words of lanes, or 0 for any. The lane of an absent vertex holds 0.
template <size_t Fixed>
class Lanes {
public:
    Lanes(const Frontier& frontier, const std::vector<Field>& fields)
        : lanes(frontier.lanes), bits_(frontier.lane_bits), in_word_(63 / bits_) {
        if constexpr (!Fixed) words_.resize(frontier.columns.size() - 1), fields_ = fields;
        std::ranges::copy(fields, fields_.begin());
        for (uint32_t lane = 0; lane < in_word_; ++lane) ones_ |= uint64_t{1} << lane * bits_;
    }

    void load(const uint64_t* key) {
        count = fields_[0].get(key);
        for (size_t w = 0; w < words_.size(); ++w) words_[w] = fields_[w + 1].get(key);
    }
    void store(uint64_t* key) const {
        fields_[0].set(key, count);
        for (size_t w = 0; w < words_.size(); ++w) fields_[w + 1].set(key, words_[w]);
    }
    void clear(uint64_t new_count) {
        count = new_count;
        std::ranges::fill(words_, 0);
    }

    uint64_t get(uint32_t lane) const { return words_[word(lane)] >> shift(lane) & all(); }
    void set(uint32_t lane, uint64_t value) {
        words_[word(lane)] ^= (get(lane) ^ value) << shift(lane);
    }
    // Whether any lane has one of these bits.
    bool any(uint64_t bits) const {
        uint64_t found = 0;
        for (const uint64_t each : words_) found |= each & ones_ * (bits & all());
        return found;
    }
    void replace(uint64_t old, uint64_t value) {
        for (uint64_t& each : words_) each ^= holding(each, old) * (old ^ value);
    }
    // The first lane that holds the value, or 0.
    uint32_t find(uint64_t value) const {
        for (size_t w = 0; w < words_.size(); ++w) {
            if (const uint64_t found = holding(words_[w], value))
                return w * in_word_ + (std::countr_zero(found) * reciprocal_ >> 16) + 1;
        }
        return 0;
    }

    const uint32_t lanes;
    uint64_t count = 0;

private:
    uint64_t all() const { return (uint64_t{1} << bits_) - 1; }
    uint32_t word(uint32_t lane) const {
        return Fixed == 1 ? 0 : Fixed == 2 ? lane > in_word_ : (lane - 1) / in_word_;
    }
    uint32_t shift(uint32_t lane) const { return (lane - 1 - word(lane) * in_word_) * bits_; }
    // The lowest bit of each lane that holds the value.
    uint64_t holding(uint64_t word, uint64_t value) const {
        const uint64_t differs = word ^ value * ones_, low = ones_ * (all() >> 1);
        return ~(((differs & low) + low) | differs) >> (bits_ - 1) & ones_;
    }

    const uint32_t bits_, in_word_, reciprocal_ = (1 << 16) / bits_ + 1;
    uint64_t ones_ = 0;
    std::conditional_t<Fixed != 0, std::array<uint64_t, Fixed>, std::vector<uint64_t>> words_{};
    std::conditional_t<Fixed != 0, std::array<Field, Fixed + 1>, std::vector<Field>> fields_{};
};

// A lane holds the first lane of its block. If only some vertices are terminals, a further bit
// marks the blocks that have had one. Each method says whether the constraint can still hold.
template <size_t Fixed>
class Partition : public Lanes<Fixed> {
    using Base = Lanes<Fixed>;
    using Base::get, Base::set, Base::replace;

public:
    Partition(const Frontier& frontier, const std::vector<Field>& fields)
        : Base(frontier, fields),
          mark_(frontier.has_marks),
          counted_(frontier.counts_all ? ~uint64_t{0} : mark_),
          acyclic_(frontier.graph.family == Graph::forests) {}

    void enter(uint32_t lane, bool is_terminal) {
        if (!get(lane)) set(lane, lane << mark_ | (is_terminal & mark_));
    }
    bool link(uint32_t from, uint32_t to) {
        const uint64_t a = get(from), b = get(to), both = std::min(a, b) | ((a | b) & mark_);
        replace(std::max(a, b), both);
        if (mark_) replace(std::min(a, b), both);
        return !acyclic_ || a != b;
    }
    bool join(const Base& other) {
        this->count += other.count;
        for (uint32_t lane = 1; lane <= other.lanes; ++lane) {
            const uint64_t theirs = other.get(lane);
            if (!theirs) continue;
            enter(lane, false);
            if (theirs & mark_) replace(get(lane), get(lane) | 1);
            if (theirs >> mark_ != lane && !link(theirs >> mark_, lane)) return false;
        }
        return true;
    }
    bool forget(uint32_t lane, bool /*is_terminal*/) {
        const uint64_t block = get(lane);
        set(lane, 0);
        if (block >> mark_ != lane) return true;
        const uint32_t next = this->find(block);
        replace(block, next << mark_ | (block & mark_));
        this->count += !next && (block & counted_);
        return true;
    }
    void leave_one_link(uint32_t) {}
    uint64_t least_count(bool terminals_left) const {
        return this->count + (terminals_left || this->any(counted_));
    }

private:
    const uint32_t mark_;
    const uint64_t counted_;
    const bool acyclic_;
};

// The chosen edges form paths. The lane of an end holds the other end, which is `outside` for a
// forgotten terminal, and that of an inner vertex holds itself. The count is 1 once they close.
template <size_t Fixed>
class Mates : public Lanes<Fixed> {
    using Base = Lanes<Fixed>;
    using Base::get, Base::set, Base::lanes;

public:
    using Base::Base, Base::count;

    void enter(uint32_t, bool) {}
    bool link(uint32_t from, uint32_t to) {
        uint32_t a = get(from), b = to == outside() ? 0 : get(to);
        if (count || a == from || b == to || (a && from == to)) return false;
        a = a ? a : from, b = b ? b : to;
        set(from, from), point(to, to);
        if (a == to || a == b) return close();
        point(a, b), point(b, a);
        return true;
    }
    bool join(const Base& other) {
        count += other.count;
        if (count) return !this->any(~uint64_t{0}) && !other.any(~uint64_t{0});
        for (uint32_t lane = 1; lane <= lanes; ++lane) {
            if (other.get(lane) != lane) continue;
            if (get(lane)) return false;
            set(lane, lane);
        }
        for (uint32_t lane = 1; lane <= lanes; ++lane) {
            if (other.get(lane) > lane && !link(lane, other.get(lane))) return false;
        }
        return true;
    }
    bool forget(uint32_t lane, bool is_terminal) {
        if (is_terminal && !link(lane, outside())) return false;
        leave_one_link(lane);
        return !get(lane);
    }
    // Neither an inner vertex nor an unused one can take exactly one more edge.
    void leave_one_link(uint32_t lane) { set(lane, get(lane) == lane ? 0 : get(lane)); }
    uint64_t least_count(bool) const { return count; }

private:
    uint32_t outside() const { return lanes + 1; }
    void point(uint32_t end, uint32_t mate) {
        if (end != outside()) set(end, mate);
    }
    bool close() {
        for (uint32_t lane = 1; lane <= lanes; ++lane) {
            if (get(lane) && get(lane) != lane) return false;
        }
        this->clear(1);
        return true;
    }
};

template <class Step>
size_t keep(uint64_t* entries, size_t count, size_t stride, Step step) {
    uint64_t* kept = entries;
    for (uint64_t* entry = entries; count--; entry += stride) {
        const bool stays = step(entry);
        kept[0] = entry[0], kept[1] = entry[1];  // With the tag, there are at least these.
        for (size_t w = 2; w < stride; ++w) kept[w] = entry[w];
        kept += stays * stride;
    }
    return (kept - entries) / stride;
}

template <class State>
[[gnu::flatten]] size_t advance(const GraphFilter& filter, uint64_t* entries, size_t count,
                                size_t stride) {
    const Frontier::Step& step = *filter.operation->step;
    const Graph& graph = step.frontier->graph;
    const uint32_t* const lane_of = step.frontier->lane_of.data();
    const uint64_t last = graph.accepted.size() - 1;
    const bool keeps_last = filter.rule->guard || graph.accepted[last];
    State state(*step.frontier, filter.ours), other(*step.frontier, filter.theirs);
    auto after = [&](auto change) {
        return keep(entries, count, stride, [&](uint64_t* key) {
            state.load(key);
            bool is_open = change(key);
            for (const int32_t vertex : step.finished)
                is_open = is_open && state.forget(lane_of[vertex], graph.terminals[vertex]);
            for (const int32_t vertex : step.nearly_finished) state.leave_one_link(lane_of[vertex]);
            is_open = is_open && state.least_count(step.terminals_left) < last;
            if (!is_open) state.clear(last);
            state.store(key);
            return is_open || keeps_last;
        });
    };
    if (!step.link) {
        return after([&](uint64_t* key) {
            other.load(key);
            for (const Field field : filter.theirs) field.set(key, 0);
            return state.count + other.count < last && state.join(other);
        });
    }
    const Link link = *step.link;
    const uint32_t from = lane_of[link[0]], to = link[1] < 0 ? 0 : lane_of[link[1]];
    const bool marks[] = {graph.terminals[link[0]], to && graph.terminals[link[1]]};
    return after([&, first = filter.first, second = filter.second](uint64_t* key) {
        const bool a = first.get(key) == (link[2] > 0), b = second.get(key) == (link[3] > 0);
        if (a || !graph.induced) state.enter(from, marks[0]);
        if (to && (b || !graph.induced)) state.enter(to, marks[1]);
        return !(a && b && to) || state.link(from, to);
    });
}

}  // namespace

GraphFilter::GraphFilter(const Operation& operation, const Rule& rule, const FieldOf& own,
                         const FieldOf& incoming)
    : operation(&operation), rule(&rule) {
    for (const auto& [name, largest] : operation.step->frontier->columns) {
        ours.push_back(own(name));
        if (operation.code == Operation::combine) theirs.push_back(incoming(name));
    }
    auto field = [&](int32_t literal) { return literal ? own(std::abs(literal)) : Field{}; };
    if (const Link* link = operation.step->link)
        first = field((*link)[2]), second = field((*link)[3]);
    if (operation.code == Operation::close) first = field(rule.guard);
}

size_t GraphFilter::run(uint64_t* entries, size_t count, size_t stride) const {
    const Graph& graph = operation->step->frontier->graph;
    if (operation->code == Operation::close) {
        return keep(entries, count, stride, [&](uint64_t* key) {
            const bool holds = graph.accepted[ours[0].get(key)];
            ours[0].set(key, 0);
            return first.get(key) == (rule->guard > 0) ? holds : !(holds && rule->reified);
        });
    }
    auto by_family = [&]<size_t Fixed>() {
        return graph.family == Graph::cycles ? advance<Mates<Fixed>> : advance<Partition<Fixed>>;
    };
    const std::array kernels{by_family.operator()<0>(), by_family.operator()<1>(),
                             by_family.operator()<2>()};
    return kernels[ours.size() <= 3 ? ours.size() - 1 : 0](*this, entries, count, stride);
}

}  // namespace fptkc::dp
