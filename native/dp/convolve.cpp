#include "dp/convolve.hpp"

#include <numeric>
#include <utility>

#include "dp/axis.hpp"
#include "dp/unjoin.hpp"

namespace fptkc::dp {

namespace {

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
                index.prepare(1);
                uint32_t group;
                index.insert(key.data(), 0, 1, &group);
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
    size_t length = 0, stride = 0;
    bool zeta = false;
};

class Convolution {
public:
    Convolution(std::vector<Axis> axes, size_t cells, Exact& algebra, int64_t bits, Meter& meter)
        : axes_(std::move(axes)),
          cells_(cells),
          algebra_(algebra),
          meter_(meter),
          primes_(algebra.primes(bits)),
          residues_(algebra.primes_needed(bits)) {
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

    void load(std::span<const Side::Row> rows, int side, uint64_t* dense) {
        std::fill_n(dense, size(), 0);
        for (const Side::Row& row : rows) {
            size_t cell = 0;
            for (const Axis& axis : axes_)
                cell += (axis.field[side].get(row.key) - axis.low[side]) * axis.stride;
            assert(cell < cells_);
            algebra_.split({row.value, row.stride}, residues_);
            for (size_t p = 0; p < residues_.size(); ++p) {
                dense[p * cells_ + cell] =
                    side ? primes_[p].multiply(residues_[p], scales_[p]) : residues_[p];
            }
            meter_.guard.tick(10 * residues_.size());
        }
        transform(dense, false);
    }

    void multiply(const uint64_t* left, const uint64_t* right, uint64_t* product) {
        for (size_t p = 0; p < residues_.size(); ++p) {
            const Prime prime = primes_[p];
            for (size_t i = p * cells_; i < (p + 1) * cells_; ++i)
                product[i] = prime.multiply(left[i], right[i]);
        }
        transform(product, true);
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
            algebra_.unite(residues_, {target.value(target.rows++), target.stride});
            meter_.guard.tick(20 * residues_.size());
        }
    }

private:
    // A counter's large sums are all one state. Merging them here leaves w^k rows, not (2w)^k.
    void saturate(uint64_t* dense, const Axis& axis) {
        const Rule& rule = *axis.rule;
        if (rule.kind != Kind::sum || rule.ranges.empty()) return;
        const uint64_t alike = saturation(rule), least = axis.low[0] + axis.low[1];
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
    void transform(uint64_t* dense, bool back) {
        for (size_t turn = 0; turn < axes_.size(); ++turn) {
            const size_t index = back ? axes_.size() - 1 - turn : turn;
            const Axis& axis = axes_[index];
            for (size_t p = 0; p < residues_.size(); ++p) {
                const size_t done = transforms_[p * axes_.size() + index].apply(
                    {dense + p * cells_, cells_}, axis.stride, back);
                const double cost = AxisTransform::cost(axis.length, axis.zeta);
                meter_.spend(static_cast<int64_t>(2 * done * cost + (cells_ - done) / 2));
            }
            if (back) saturate(dense, axis);
        }
    }

    std::vector<Axis> axes_;
    size_t cells_;
    Exact& algebra_;
    Meter& meter_;
    const Primes& primes_;
    Words residues_, scales_;
    std::vector<AxisTransform> transforms_;
};

// Gives the number of cells, or 0 if there are too many.
size_t measure(std::vector<Axis>& axes, const Side* sides) {
    size_t cells = 1;
    for (Axis& axis : axes) {
        for (const int side : {0, 1}) {
            axis.low[side] = ~uint64_t{0}, axis.high[side] = 0;
            for (size_t i = 0; i < sides[side].count; ++i) {
                const uint64_t state = axis.field[side].get(sides[side].rows[i].key);
                axis.low[side] = std::min(axis.low[side], state);
                axis.high[side] = std::max(axis.high[side], state);
            }
            sides[side].rows.guard().tick(2 * sides[side].count);
        }
        const size_t sums = axis.high[0] - axis.low[0] + axis.high[1] - axis.low[1] + 1;
        const size_t modulus = axis.rule->modulus;
        if (sums > longest_axis) return 0;
        axis.length = AxisTransform::padded(sums);
        if (axis.rule->kind == Kind::clause && sums == 3) axis.length = 2, axis.zeta = true;
        if (modulus && modulus < axis.length && AxisTransform::exists(modulus))
            axis.length = modulus;
        axis.stride = cells;
        cells *= axis.length;
        if (cells > most_cells) return 0;
    }
    return cells;
}

}  // namespace

std::optional<Block> convolve(const Blocks& left, const Operand& right, bool forced,
                              const Context& context, Meter& meter) {
    Exact* algebra = dynamic_cast<Exact*>(&context.algebra);
    const size_t left_rows = count_rows(left);
    if (!algebra || right.states.empty() || !left_rows || !right.rows.rows) return {};
    if (!forced && (right.largest_group < 48 || left_rows * right.largest_group < 20'000))
        return {};

    Words rest(right.rows.words, ~uint64_t{0});
    std::vector<Axis> axes;
    for (const auto& [rule, ours, theirs] : right.states) {
        if (rule->kind == Kind::opaque) return {};
        axes.push_back({rule, {ours, theirs}, {}, {}});
        for (const Field field : {ours, theirs}) rest[field.word] &= ~field.mask();
    }
    Guard& guard = context.guard;
    Side sides[] = {Side(left, rest, guard), Side({&right.rows, 1}, rest, guard)};
    const size_t cells = measure(axes, sides);
    if (!cells) return {};
    for (Side& side : sides) side.gather(guard);

    // The left groups by the first of the operand's rows that they match.
    std::vector<std::pair<std::pair<uint32_t, uint32_t>, uint32_t>> matched;
    auto groups_of = [&](std::pair<uint32_t, uint32_t> rows) {
        const auto& starts = sides[1].starts;
        auto at = [&](uint32_t row) {
            return std::ranges::lower_bound(starts, row) - starts.begin();
        };
        return std::pair<size_t, size_t>{at(rows.first), at(rows.second)};
    };
    double pairs = 0, arrays = sides[1].keys.rows, products = 0;
    size_t most_held = 0;
    Words key(rest.size());
    for (uint32_t group = 0; group < sides[0].keys.rows; ++group) {
        const auto rows = right.matches(sides[0].keys.key(group), key.data());
        if (rows.first == rows.second) continue;
        const auto [first, last] = groups_of(rows);
        matched.emplace_back(rows, group);
        pairs += double(rows.second - rows.first) * sides[0].group(group).size();
        arrays += 1, products += last - first;
        most_held = std::max(most_held, last - first);
        guard.tick(50);
    }

    int64_t bits = 0;
    for (const Block& block : left) bits = std::max(bits, algebra->bits(block));
    bits +=
        algebra->bits(right.rows) + std::bit_width(left_rows) + std::bit_width(right.largest_group);
    const size_t primes = algebra->primes_needed(bits), stride = algebra->stride(bits);
    double per_cell = 1;
    for (const Axis& axis : axes) per_cell += AxisTransform::cost(axis.length, axis.zeta);
    const double per_row = 5.0 + axes.size() + stride;
    const double by_pairs = pairs * (per_row + stride * right.rows.stride / 2.0);
    const double by_transform =
        cells * (2 * primes * per_cell * (arrays + products) +
                 products * (per_row + 8 * axes.size() + 3 * primes * primes));
    const double bytes =
        8.0 * cells * (primes * (most_held + 2) + products * (stride + rest.size()));
    if ((!forced && by_transform > by_pairs) || 2 * bytes > guard.bytes_left()) return {};

    std::ranges::sort(matched);
    Convolution convolution(std::move(axes), cells, *algebra, bits, meter);
    const size_t size = convolution.size();
    Buffer<uint64_t> held(guard, most_held * size), ours(guard, size), product(guard, size);
    Block result(guard, rest.size(), stride);
    for (size_t i = 0; i < matched.size(); ++i) {
        const auto [rows, group] = matched[i];
        const auto [first, last] = groups_of(rows);
        convolution.load(sides[0].group(group), 0, ours.data());
        for (size_t theirs = first; theirs < last; ++theirs) {
            uint64_t* dense = &held[(theirs - first) * size];
            if (!i || matched[i - 1].first != rows)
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
