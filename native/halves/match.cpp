#include "halves/match.hpp"

#include "common/bits.hpp"

namespace fptkc::halves {

Matcher::Matcher(std::span<const Entry> variables, std::array<size_t, 4> sizes, Entry target,
                 int64_t modulus, std::vector<Row> rows, size_t capacity, Guard& guard)
    : modulus_(modulus),
      rows_(std::move(rows)),
      capacity_(capacity),
      has_parities_(target.parity || std::ranges::any_of(variables, &Entry::parity)) {
    MemoryClaim claim(guard);
    for (size_t list = 0; list < 4; ++list) {
        auto entries = listed(variables.first(sizes[list]), list == 2 ? target : Entry{}, guard);
        variables = variables.subspan(sizes[list]);
        const bool inner = list % 2;
        std::ranges::sort(entries, [&](const Entry& a, const Entry& b) {
            guard.tick();
            return a.key < b.key;
        });
        // An outer key comes twice, so that one of its two sums with an inner key is the residue.
        for (size_t i = inner ? 0 : entries.size(); i-- > 0;) {
            entries.push_back(entries[i]);
            entries.back().key -= modulus;
        }
        claim.add(entries.size() * sizeof(Entry));
        auto fill = [&](auto& half, auto member) {
            auto& column = inner ? half.inner : half.outer;
            column.reserve(entries.size());
            for (const Entry& entry : entries) column.push_back(entry.*member);
        };
        Side& side = sides_[list / 2];
        fill(side.keys, &Entry::key);
        fill(side.values, &Entry::values);
        if (has_parities_) fill(side.parities, &Entry::parity);
    }
}

// The assignments to some variables, less those that break a row that has no other variable. The
// variables that such rows tie together are listed on their own first.
std::vector<Entry> Matcher::listed(std::span<const Entry> variables, Entry start,
                                   Guard& guard) const {
    MemoryClaim claim(guard);
    auto extend = [&](std::vector<Entry>& entries, std::span<const Entry> by) {
        const size_t size = entries.size();
        if (by.empty()) return entries.clear();
        claim.make_room(entries, size * (by.size() - 1));
        entries.resize(size * by.size());
        for (size_t k = by.size(); k-- > 0; guard.poll()) {
            for (size_t i = 0; i < size; ++i) {
                const int64_t key = entries[i].key + by[k].key;
                entries[k * size + i] = {key < modulus_ ? key : key - modulus_,
                                         entries[i].parity ^ by[k].parity,
                                         entries[i].values | by[k].values};
            }
        }
    };
    std::vector<Entry> entries{start}, tied{Entry{}};
    Assignment all = 0, seen = 0;
    for (const Entry& variable : variables) all |= variable.values;
    Words scratch;
    for (const Entry& variable : variables) {
        extend(tied, std::array{Entry{}, variable});
        seen |= variable.values;
        bool is_open = false;
        for (const Row& row : rows_) {
            if (row.scope() & ~all) continue;
            if (row.scope() & ~seen) {
                is_open |= (row.scope() & seen) != 0;
            } else if (row.scope() & variable.values) {
                std::erase_if(tied, [&](const Entry& x) { return !row.holds(x.values, scratch); });
            }
        }
        if (is_open) continue;
        extend(entries, tied);
        tied.assign(1, Entry{});
    }
    return entries;
}

// Few sums have a partner, so bitmaps come before the hash table: the left marks its hashes, the
// right keeps those that are marked, and the left looks up those that the right has kept.
class Matcher::Join {
public:
    Join(const Matcher& matcher, Accumulator& found, Guard& guard, const std::atomic<bool>& stop)
        : matcher_(matcher), found_(found), guard_(guard), stop_(stop), claim_(guard) {
        const size_t slots = std::bit_ceil(matcher.capacity_);
        claim_.add(slots * (2 * sizeof(uint64_t) + sizeof(uint32_t) + sizeof(Kept)));
        marks_.resize(slots);
        kept_marks_.resize(slots / 4 + (slots < 4));
        heads_.resize(slots);
        kept_.reserve(slots);
    }

    template <bool Parities>
    void run(const Windows<int64_t>& left, const Windows<int64_t>& right) {
        std::ranges::fill(marks_, 0);
        uint64_t* marks = marks_.data();
        const size_t mask = marks_.size() - 1;
        each_run<Parities>(0, left, [&](size_t, size_t from, size_t to, auto hash) {
            for (size_t j = from; j < to; ++j) {
                const uint64_t h = hash(j);
                marks[h >> 6 & mask] |= uint64_t{1} << (h & 63);
            }
        });
        each_marked<Parities>(1, right, marks_, [&](uint64_t hash, uint32_t i, uint32_t j) {
            uint32_t& head = heads_[slot_of(hash)];
            kept_.push_back({hash, i, j, head});
            head = kept_.size();
            kept_marks_[hash >> 6 & (kept_marks_.size() - 1)] |= uint64_t{1} << (hash & 63);
            if (kept_.size() == heads_.size()) look_up<Parities>(left);
        });
        if (!kept_.empty()) look_up<Parities>(left);
    }

private:
    struct Kept {
        uint64_t hash;
        uint32_t outer, inner, next;
    };

    size_t slot_of(uint64_t hash) const {
        return hash * 0x9E3779B97F4A7C15 >> 32 & (heads_.size() - 1);
    }

    template <bool Parities, class Visit>
    void each_run(int which, const Windows<int64_t>& windows, Visit&& visit) {
        const Side& side = matcher_.sides_[which];
        const int64_t* keys = side.keys.inner.data();
        const uint64_t* parities = side.parities.inner.data();
        for (size_t i = 0; i < windows.from.size() && !stop_; ++i) {
            if (windows.from[i] == windows.to[i]) continue;
            const int64_t key = side.keys.outer[i];
            const uint64_t parity = Parities ? side.parities.outer[i] : 0;
            visit(i, windows.from[i], windows.to[i], [=](size_t j) -> uint64_t {
                return (key + keys[j]) ^ (Parities ? parity ^ parities[j] : 0);
            });
            tick(windows.to[i] - windows.from[i]);
        }
    }

    template <bool Parities, class Visit>
    void each_marked(int which, const Windows<int64_t>& windows, const Words& bits, Visit&& visit) {
        const uint64_t* marks = bits.data();
        const size_t mask = bits.size() - 1;
        each_run<Parities>(which, windows, [&](size_t i, size_t from, size_t to, auto hash) {
            for (; from < to; from += 64) {
                const uint64_t marked = select(std::min<size_t>(to - from, 64), [&](size_t j) {
                    const uint64_t h = hash(from + j);
                    return marks[h >> 6 & mask] >> (h & 63) & 1;
                });
                each_bit(marked, [&](size_t j) { visit(hash(from + j), i, from + j); });
            }
        });
    }

    template <bool Parities>
    void look_up(const Windows<int64_t>& left) {
        const auto &lefts = matcher_.sides_[0].values, &rights = matcher_.sides_[1].values;
        each_marked<Parities>(0, left, kept_marks_, [&](uint64_t hash, uint32_t i, uint32_t j) {
            for (uint32_t at = heads_[slot_of(hash)]; at && !stop_; at = kept_[at - 1].next) {
                const Kept& kept = kept_[at - 1];
                if (kept.hash != hash) continue;
                test(lefts.outer[i] | lefts.inner[j] | rights.outer[kept.outer] |
                     rights.inner[kept.inner]);
            }
        });
        for (const Kept& kept : kept_) heads_[slot_of(kept.hash)] = 0;
        std::ranges::fill(kept_marks_, 0);
        kept_.clear();
    }

    void test(Assignment values) {
        tick(16 * matcher_.rows_.size());
        for (const Row& row : matcher_.rows_) {
            if (!row.holds(values, scratch_)) return;
        }
        const uint64_t row[] = {static_cast<uint64_t>(values), static_cast<uint64_t>(values >> 64)};
        found_.add(row);
    }

    void tick(uint64_t work) {
        if ((work_ += work) < 1 << 20) return;
        work_ = 0;
        guard_.poll();
    }

    const Matcher& matcher_;
    Accumulator& found_;
    Guard& guard_;
    const std::atomic<bool>& stop_;
    MemoryClaim claim_;
    Words marks_, kept_marks_, scratch_;
    std::vector<uint32_t> heads_;  // as `next`: one more than an index into `kept_`, or 0
    std::vector<Kept> kept_;
    uint64_t work_ = 0;
};

void Matcher::visit(int64_t low, int64_t high, Accumulator& found, Guard& guard,
                    const std::atomic<bool>& stop) const {
    Windows left(sides_[0].keys, low), right(sides_[1].keys, low);
    Join join(*this, found, guard, stop);
    sweep(left, right, low, high, capacity_, guard, stop,
          [&](int64_t, int64_t, uint64_t lefts, uint64_t rights) {
              if (!lefts || !rights) return;
              has_parities_ ? join.run<true>(left, right) : join.run<false>(left, right);
          });
}

}  // namespace fptkc::halves
