// A join by transforms is linear in each side, and its transpose is again a product of transforms.
// Along a Fourier axis the other side is mirrored. Along a clause's axis the zeta and Moebius
// transforms change places, and work on swapped cells.
#include <map>

#include "dp/axis.hpp"
#include "dp/unjoin.hpp"

namespace fptkc::dp {

namespace {

using Group = std::vector<uint32_t>;

// Some rows, sorted into those that agree on the bits of `mask`.
std::vector<Group> grouped(const Block& block, size_t begin, size_t end, const Words& mask) {
    Block keys(block.keys.guard(), block.words, 0);
    RowIndex<0> index(keys, 1);
    std::vector<Group> groups;
    Words key(block.words);
    for (size_t row = begin; row < end; ++row, block.keys.guard().tick(30)) {
        for (size_t w = 0; w < key.size(); ++w) key[w] = block.key(row)[w] & mask[w];
        uint32_t group;
        index.prepare(1);
        index.insert(key.data(), 0, 1, &group);
        groups.resize(keys.rows);
        groups[group].push_back(static_cast<uint32_t>(row));
    }
    return groups;
}

// Arrays have a cell for each combination of states, once for each prime.
class Correlation {
public:
    using Array = Buffer<uint64_t>;

    Correlation(const Block& left, const Operand& right, Exact& algebra, int64_t bits, Meter& meter)
        : sides_{&left, &right.rows},
          algebra_(algebra),
          meter_(meter),
          primes_(algebra.primes(bits)),
          residues_(algebra.primes_needed(bits)) {
        for (const auto& state : right.states) axes_.push_back(measured(state));
        std::ranges::stable_partition(axes_, &Axis::zeta);
        uint64_t scale = 1;
        for (Axis& axis : axes_) {
            axis.stride = std::exchange(cells_, cells_ * axis.length);
            if (cells_ > Block::most_rows) throw MemoryExceeded();
            if (axis.zeta) swap_ = cells_ - 1;
            if (!axis.zeta) scale *= axis.length;
            for (size_t p = 0; p < residues_.size(); ++p)
                axis.transforms.emplace_back(primes_[p], axis.length, axis.zeta);
        }
        for (size_t p = 0; p < residues_.size(); ++p)
            scales_.push_back(primes_[p].invert(primes_[p].enter(scale)));
    }

    Array blank() const {
        Array array(meter_.guard, cells_ * residues_.size());
        std::fill_n(array.data(), cells_ * residues_.size(), 0);
        return array;
    }

    Array factor(const Group& group, int side) {
        Array array = blank();
        for (const uint32_t row : group) put(array, cell_of(side, row, true), *sides_[side], row);
        transform(array, false, false);
        return array;
    }

    // The adjoints of the rows that differ from `key` only in their states, if there are any.
    std::optional<Array> adjoint(Words key, const Block& adjoints, const RowIndex<0>& index) {
        std::optional<Array> array;
        std::vector<size_t> at(axes_.size());
        for (const Axis& axis : axes_)
            write_sum(*axis.state, axis.low[0] + axis.low[1], key.data());
        for (size_t cell = 0, i = 0; i < axes_.size(); meter_.guard.tick(20)) {
            if (const uint32_t row = index.find(key.data()); row != RowIndex<0>::absent)
                put(array ? *array : array.emplace(blank()), cell ^ swap_, adjoints, row);
            for (i = 0; i < axes_.size(); ++i) {
                const Axis& axis = axes_[i];
                cell -= at[i] * axis.stride;
                if (++at[i] == std::min(axis.sums, axis.length)) at[i] = 0;
                cell += at[i] * axis.stride;
                write_sum(*axis.state, at[i] + axis.low[0] + axis.low[1], key.data());
                if (at[i]) break;
            }
        }
        if (array) transform(*array, false, true);
        return array;
    }

    void add_product(Array& sum, const Array& adjoint, const Array& factor) {
        for (size_t p = 0, first = 0; p < residues_.size(); ++p, first += cells_) {
            const Prime prime = primes_[p];
            for (size_t i = 0; i < cells_; ++i) {
                const uint64_t term =
                    prime.multiply(adjoint[first + i], factor[first + (i ^ swap_)]);
                sum[first + i] = prime.add(sum[first + i], term);
            }
            meter_.spend(cells_);
        }
    }

    void unload(Array& sum, const Group& group, int side, Block& result) {
        transform(sum, true, false);
        for (const uint32_t row : group) {
            const size_t cell = cell_of(side, row, false) ^ swap_;
            for (size_t p = 0; p < residues_.size(); ++p)
                residues_[p] = primes_[p].multiply(sum[p * cells_ + cell], scales_[p]);
            algebra_.unite(residues_, {result.value(row), result.stride});
        }
    }

private:
    struct Axis {
        const Operand::SharedState* state;
        uint64_t low[2];
        size_t sums = 1, length = 0, stride = 0;
        bool zeta = false;
        std::vector<AxisTransform> transforms{};
    };

    uint64_t state_of(const Operand::SharedState& state, int side, size_t row) const {
        return (side ? state.theirs : state.ours).get(sides_[side]->key(row));
    }

    Axis measured(const Operand::SharedState& state) const {
        Axis axis{&state, {UINT64_MAX, UINT64_MAX}};
        for (const int side : {0, 1}) {
            uint64_t high = 0;
            for (size_t row = 0; row < sides_[side]->rows; ++row) {
                axis.low[side] = std::min(axis.low[side], state_of(state, side, row));
                high = std::max(high, state_of(state, side, row));
            }
            axis.sums += high - axis.low[side];
            meter_.spend(sides_[side]->rows);
        }
        const size_t modulus = state.rule->modulus;
        axis.zeta = state.rule->kind == Kind::clause && axis.sums == 3;
        axis.length = axis.zeta ? 2 : AxisTransform::padded(axis.sums);
        if (modulus && modulus < axis.length && AxisTransform::exists(modulus))
            axis.length = modulus;
        return axis;
    }

    size_t cell_of(int side, size_t row, bool mirrored) const {
        size_t cell = 0;
        for (const Axis& axis : axes_) {
            const size_t at = state_of(*axis.state, side, row) - axis.low[side];
            cell += (mirrored && at ? axis.length - at : at) * axis.stride;
        }
        meter_.guard.tick(20);
        return cell;
    }

    void put(Array& array, size_t cell, const Block& block, size_t row) {
        algebra_.split({block.value(row), block.stride}, residues_);
        for (size_t p = 0; p < residues_.size(); ++p) array[p * cells_ + cell] = residues_[p];
    }

    void transform(Array& array, bool fourier_back, bool zeta_back) {
        for (size_t p = 0; p < residues_.size(); ++p) {
            for (const Axis& axis : axes_) {
                axis.transforms[p].apply({&array[p * cells_], cells_}, axis.stride,
                                         axis.zeta ? zeta_back : fourier_back);
                meter_.spend(cells_);
            }
        }
    }

    const Block* sides_[2];
    Exact& algebra_;
    Meter& meter_;
    const Primes& primes_;
    Words residues_, scales_;
    std::vector<Axis> axes_;
    size_t cells_ = 1, swap_ = 0;  // the clauses' axes are the lowest bits of a cell's number
};

}  // namespace

std::pair<Block, Block> correlate(const Block& left, const Operand& right, Block& adjoints,
                                  const Context& context, Meter& meter) {
    Exact& algebra = dynamic_cast<Exact&>(context.algebra);
    const int64_t bits = algebra.bits(adjoints) +
                         std::max(algebra.bits(left) + std::bit_width(left.rows),
                                  algebra.bits(right.rows) + std::bit_width(right.largest_group));
    Block to_left = zeros(meter.guard, algebra.stride(bits), left.rows);
    Block to_right = zeros(meter.guard, to_left.stride, right.rows.rows);
    Correlation correlation(left, right, algebra, bits, meter);
    const RowIndex<0> index(adjoints, adjoints.rows);
    const MemoryClaim groups(meter.guard, 64 * (left.rows + right.largest_group));

    Words rest = stateless_bits(right), key(rest.size());
    rest.resize(std::max(rest.size(), left.words));
    std::map<std::pair<uint32_t, uint32_t>, std::vector<Group>> by_matches;
    for (Group& group : grouped(left, 0, left.rows, rest))
        by_matches[right.matches(left.key(group[0]), key.data())].push_back(std::move(group));

    for (const auto& [rows, ours] : by_matches) {
        const std::vector<Group> theirs = grouped(right.rows, rows.first, rows.second, rest);
        if (theirs.empty()) continue;
        std::vector<Correlation::Array> factors, sums;
        for (const Group& group : theirs) {
            factors.push_back(correlation.factor(group, 1));
            sums.push_back(correlation.blank());
        }
        for (const Group& group : ours) {
            const Correlation::Array factor = correlation.factor(group, 0);
            Correlation::Array sum = correlation.blank();
            for (size_t i = 0; i < theirs.size(); ++i) {
                std::copy_n(right.rows.key(theirs[i][0]), key.size(), key.begin());
                for (size_t w = 0; w < std::min(key.size(), left.words); ++w)
                    key[w] |= left.key(group[0])[w];
                const auto adjoint = correlation.adjoint(key, adjoints, index);
                if (!adjoint) continue;
                correlation.add_product(sum, *adjoint, factors[i]);
                correlation.add_product(sums[i], *adjoint, factor);
            }
            correlation.unload(sum, group, 0, to_left);
        }
        for (size_t i = 0; i < theirs.size(); ++i)
            correlation.unload(sums[i], theirs[i], 1, to_right);
    }
    return {std::move(to_left), std::move(to_right)};
}

}  // namespace fptkc::dp
