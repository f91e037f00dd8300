// The fast join of Theorems 8 and 9, for one join: transform both sides along the axes of their
// shared states, multiply point by point, and transform back. A clause's axis takes the zeta and
// Moebius transforms, a small modulus its own Fourier transform, and any other sum a zero-padded
// one. All of it is exact, modulo enough primes.
#pragma once

#include <numeric>
#include <optional>

#include "dp/apply.hpp"
#include "dp/axis.hpp"

namespace fptkc::dp {

constexpr size_t most_cells = size_t{1} << 24, longest_axis = size_t{1} << 22;

// One side's rows in groups that differ only along the axes. Each group becomes a dense array.
struct Side {
    struct Row {
        const uint64_t *key, *value;
        uint32_t stride, group;
    };

    Side(std::span<const Block> blocks, const Words& rest, Guard& guard)
        : keys(guard, rest.size(), 0), rows(guard) {
        RowIndex<0> index(keys, 1);
        Words key(rest.size());
        for (const Block& block : blocks) {
            rows.reserve(count + block.rows);
            for (size_t row = 0; row < block.rows; ++row) {
                for (size_t w = 0; w < key.size(); ++w)
                    key[w] = w < block.words ? block.key(row)[w] & rest[w] : 0;
                const uint32_t group = index.add(key.data());
                rows[count++] = {block.key(row), block.value(row), uint32_t(block.stride), group};
                guard.tick(20);
            }
        }
    }

    // Groups are numbered as they are met, so this keeps the operand's groups in matching order.
    void gather(Guard& guard) {
        starts.assign(keys.rows + 2, 0);
        for (size_t i = 0; i < count; ++i) ++starts[rows[i].group + 2];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        Buffer<Row> sorted(guard, count);
        for (size_t i = 0; i < count; ++i)
            sorted[starts[rows[i].group + 1]++] = rows[i], guard.tick(10);
        rows = std::move(sorted);
    }
    std::span<const Row> group(size_t index) const {
        return {rows.data() + starts[index], rows.data() + starts[index + 1]};
    }

    Block keys;
    Buffer<Row> rows;
    size_t count = 0;
    std::vector<uint32_t> starts;
};

struct Axis {
    const Rule* rule;
    Field field[2];            // the left and the right state
    uint64_t low[2], high[2];  // the states that occur
    size_t sums = 0, length = 0, stride = 0;
    bool zeta = false;
};

// Arrays have a cell for each combination of states, once for each prime.
class Convolution {
public:
    Convolution(std::vector<Axis> axes, const Primes& primes, size_t used, Meter& meter)
        : axes_(std::move(axes)), meter_(meter), primes_(primes), residues_(used) {
        for (Axis& axis : axes_) axis.stride = std::exchange(cells_, cells_ * axis.length);
        for (size_t p = 0; p < residues_.size(); ++p) {
            uint64_t scale = 1;
            for (const Axis& axis : axes_) {
                transforms_.emplace_back(primes_[p], axis.length, axis.zeta);
                if (!axis.zeta) scale *= axis.length;
            }
            scales_.push_back(primes_[p].invert(primes_[p].enter(scale)));
        }
    }

    size_t size() const { return cells_ * residues_.size(); }

    // The right factor of a product undoes the scaling of the way back.
    void load(std::span<const Side::Row> rows, int side, uint64_t* dense) {
        std::fill_n(dense, size(), 0);
        for (const Side::Row& row : rows) {
            size_t cell = 0;
            for (const Axis& axis : axes_)
                cell += (axis.field[side].get(row.key) - axis.low[side]) * axis.stride;
            assert(cell < cells_);
            for (size_t p = 0; p < residues_.size(); ++p) {
                const uint64_t residue = primes_[p].reduce({row.value, row.stride});
                dense[p * cells_ + cell] =
                    side ? primes_[p].multiply(residue, scales_[p]) : residue;
            }
            meter_.guard.tick(10 * residues_.size());
        }
        for (size_t index = 0; index < axes_.size(); ++index) transform(dense, index, false);
    }

    void multiply(const uint64_t* left, const uint64_t* right, uint64_t* product) {
        for (size_t p = 0; p < residues_.size(); ++p) {
            const Prime prime = primes_[p];
            for (size_t i = p * cells_; i < (p + 1) * cells_; ++i)
                product[i] = prime.multiply(left[i], right[i]);
        }
        for (size_t index = axes_.size(); index-- > 0;) {
            transform(product, index, true);
            saturate(product, axes_[index]);
        }
    }

    void unload(const uint64_t* dense, const Words& rest, Block& target) {
        for (size_t cell = 0; cell < cells_; ++cell) {
            for (size_t p = 0; p < residues_.size(); ++p) residues_[p] = dense[p * cells_ + cell];
            if (std::ranges::all_of(residues_, std::logical_not{})) continue;
            target.reserve(target.rows + 1);
            uint64_t* key = target.key(target.rows);
            std::ranges::copy(rest, key);
            for (const Axis& axis : axes_) {
                const uint64_t sum = cell / axis.stride % axis.length + axis.low[0] + axis.low[1];
                const uint64_t left = std::min(sum - axis.low[1], axis.high[0]);
                key[axis.field[0].word] |= left << axis.field[0].shift;
                key[axis.field[1].word] |= (sum - left) << axis.field[1].shift;
            }
            primes_.unite(residues_, {target.value(target.rows++), target.stride});
            meter_.guard.tick(20 * residues_.size());
        }
    }

private:
    // A counter's large sums are all one state. Merging them here leaves w^k rows, not (2w)^k.
    void saturate(uint64_t* dense, const Axis& axis) {
        const Rule& rule = *axis.rule;
        if (rule.kind != Kind::sum || rule.ranges.empty()) return;
        // The top is below the last range's end only if no sum can pass that end.
        const int64_t end = rule.ranges.back().high;
        const uint64_t alike = rule.top < end ? rule.top : end + 1;
        const uint64_t least = axis.low[0] + axis.low[1];
        const size_t kept = alike - std::min(alike, least), span = axis.length * axis.stride;
        if (kept + 1 >= axis.length) return;
        for (size_t start = 0; start < size(); start += span) {
            const Prime prime = primes_[start / cells_];
            uint64_t* last = dense + start + kept * axis.stride;
            for (uint64_t* from = last + axis.stride; from != dense + start + span;) {
                for (size_t i = 0; i < axis.stride; ++i)
                    last[i] = prime.add(last[i], std::exchange(*from++, 0));
            }
        }
        meter_.spend(size() / 2);
    }

    // Padding leaves most lines zero until their turn comes. On the way back, merging does.
    void transform(uint64_t* dense, size_t index, bool back) {
        const Axis& axis = axes_[index];
        for (size_t p = 0; p < residues_.size(); ++p) {
            const size_t done = transforms_[p * axes_.size() + index].apply(
                {dense + p * cells_, cells_}, axis.stride, back);
            const double cost = AxisTransform::cost(axis.length, axis.zeta);
            meter_.spend(static_cast<int64_t>(2 * done * cost + (cells_ - done) / 2));
        }
    }

    std::vector<Axis> axes_;
    size_t cells_ = 1;
    Meter& meter_;
    const Primes& primes_;
    Words residues_, scales_;
    std::vector<AxisTransform> transforms_;
};

// Gives the number of cells, or 0 if there are too many.
inline size_t measure(std::vector<Axis>& axes, const Operand& right, const Side* sides) {
    size_t cells = 1;
    for (const auto& [rule, ours, theirs] : right.states) {
        Axis& axis = axes.emplace_back(Axis{rule, {ours, theirs}, {}, {}});
        for (const int side : {0, 1}) {
            axis.low[side] = ~uint64_t{0}, axis.high[side] = 0;
            for (size_t i = 0; i < sides[side].count; ++i) {
                const uint64_t state = axis.field[side].get(sides[side].rows[i].key);
                axis.low[side] = std::min(axis.low[side], state);
                axis.high[side] = std::max(axis.high[side], state);
            }
            sides[side].rows.guard().tick(2 * sides[side].count);
        }
        axis.sums = axis.high[0] - axis.low[0] + axis.high[1] - axis.low[1] + 1;
        const size_t modulus = rule->modulus;
        if (axis.sums > longest_axis) return 0;
        axis.zeta = rule->kind == Kind::clause && axis.sums == 3;
        axis.length = axis.zeta ? 2 : AxisTransform::padded(axis.sums);
        if (modulus && modulus < axis.length && AxisTransform::exists(modulus))
            axis.length = modulus;
        cells *= axis.length;
        if (cells > most_cells) return 0;
    }
    return cells;
}

// A left group, and the range of the right groups that agree with it on the shared variables.
struct Match {
    size_t first, last, group;
    auto operator<=>(const Match&) const = default;
};

inline std::vector<Match> matches_of(Side* sides, const Operand& right, Guard& guard) {
    for (const int side : {0, 1}) sides[side].gather(guard);
    auto group_at = [&](uint32_t row) -> size_t {
        return std::ranges::lower_bound(sides[1].starts, row) - sides[1].starts.begin();
    };
    std::vector<Match> matches;
    Words key(right.rows.words);
    for (size_t group = 0; group < sides[0].keys.rows; ++group, guard.tick(50)) {
        const auto [begin, end] = right.matches(sides[0].keys.key(group), key.data());
        if (begin != end) matches.push_back({group_at(begin), group_at(end), group});
    }
    return matches;
}

// The rows that pairing `left` with the operand would give, summed where their states combine
// alike. A sum is split over the two sides' fields, so the usual combines follow. Gives nothing if
// the states have no transform, or it does not fit, or it is not `forced` and pairs are cheaper.
inline std::optional<Block> convolve(const Blocks& left, const Operand& right, bool forced,
                                     Primes& primes, const Context& context, Meter& meter) {
    const Algebra& algebra = context.algebra;
    const size_t left_rows = count_rows(left);
    if (!algebra.is_exact() || right.states.empty() || !left_rows || !right.rows.rows) return {};
    if (!forced && (right.largest_group < 48 || left_rows * right.largest_group < 20'000))
        return {};

    Words rest(right.rows.words, ~uint64_t{0});  // the bits that hold no shared state
    for (const auto& [rule, ours, theirs] : right.states) {
        if (rule->kind == Kind::opaque) return {};
        rest[ours.word] &= ~ours.mask();
        rest[theirs.word] &= ~theirs.mask();
    }
    Guard& guard = context.guard;
    Side sides[] = {Side(left, rest, guard), Side({&right.rows, 1}, rest, guard)};
    std::vector<Axis> axes;
    const size_t cells = measure(axes, right, sides);
    if (!cells) return {};

    std::vector<Match> matches = matches_of(sides, right, guard);
    double pairs = 0, arrays = sides[1].keys.rows + matches.size(), products = 0;
    size_t most_held = 0;
    for (const auto [first, last, group] : matches) {
        pairs +=
            double(sides[1].starts[last] - sides[1].starts[first]) * sides[0].group(group).size();
        products += last - first;
        most_held = std::max(most_held, last - first);
    }

    int64_t bits = 0;
    for (const Block& block : left) bits = std::max(bits, algebra.bits(block));
    bits +=
        algebra.bits(right.rows) + std::bit_width(left_rows) + std::bit_width(right.largest_group);
    const size_t used = Primes::needed(bits), stride = algebra.stride(bits);
    double per_cell = 1;
    for (const Axis& axis : axes) per_cell += AxisTransform::cost(axis.length, axis.zeta);
    const double per_row = 5.0 + axes.size() + stride;
    const double by_pairs = pairs * (per_row + stride * right.rows.stride / 2.0);
    const double by_transform = cells * (2 * used * per_cell * (arrays + products) +
                                         products * (per_row + 8 * axes.size() + 3 * used * used));
    const double bytes = 8.0 * cells * (used * (most_held + 2) + products * (stride + rest.size()));
    if ((!forced && by_transform > by_pairs) || 2 * bytes > guard.bytes_left()) return {};

    std::ranges::sort(matches);
    primes.extend(used);
    Convolution convolution(std::move(axes), primes, used, meter);
    const size_t size = convolution.size();
    Buffer<uint64_t> held(guard, most_held * size), ours(guard, size), product(guard, size);
    Block result(guard, rest.size(), stride);
    Words key(rest.size());
    for (size_t i = 0; i < matches.size(); ++i) {
        const auto [first, last, group] = matches[i];
        convolution.load(sides[0].group(group), 0, ours.data());
        for (size_t theirs = first; theirs < last; ++theirs) {
            uint64_t* dense = &held[(theirs - first) * size];
            if (!i || matches[i - 1].first != first)
                convolution.load(sides[1].group(theirs), 1, dense);
            convolution.multiply(ours.data(), dense, product.data());
            for (size_t w = 0; w < key.size(); ++w)
                key[w] = sides[0].keys.key(group)[w] | sides[1].keys.key(theirs)[w];
            convolution.unload(product.data(), key, result);
        }
    }
    return result;
}

}  // namespace fptkc::dp
