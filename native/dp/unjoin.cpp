#include "dp/unjoin.hpp"

namespace fptkc::dp {

Words stateless_bits(const Operand& right) {
    Words bits(right.rows.words, ~uint64_t{0});
    for (const auto& state : right.states) {
        bits[state.ours.word] &= ~state.ours.mask();
        bits[state.theirs.word] &= ~state.theirs.mask();
    }
    return bits;
}

Block folded(const Block& joined, const Operand& right, const Context& context) {
    // The bound that gave the joined rows their stride holds for the sum of all pairs.
    Block result(context.guard, joined.words, joined.stride);
    RowIndex<0> index(result, joined.rows);
    Words key(joined.words);
    for (uint32_t row = 0; row < joined.rows; ++row, context.guard.tick(50)) {
        std::copy_n(joined.key(row), key.size(), key.begin());
        for (const auto& state : right.states)
            write_sum(state, state.ours.get(key.data()) + state.theirs.get(key.data()), key.data());
        const size_t before = result.rows;
        const Move move{index.add(key.data()), 0, row, 0, 0};
        std::fill(result.value(before), result.value(result.rows), 0);
        context.algebra.add(result, joined, 0, {}, {&move, 1});
    }
    return result;
}

void each_pair(const Block& left, const Operand& right, const Block& targets, Meter& meter,
               const MoveSink& sink) {
    const size_t words = right.rows.words, axes = right.states.size();
    Block keys(meter.guard, words, 0, left.rows);
    Words highest(axes), sums(axes), key(words);
    for (; keys.rows < left.rows; ++keys.rows, meter.guard.tick(10)) {
        keys.set_key(keys.rows, left.key(keys.rows), left.words);
        for (size_t i = 0; i < axes; ++i)
            highest[i] = std::max(highest[i], right.states[i].ours.get(keys.key(keys.rows)));
    }
    const RowIndex<0> index(keys, keys.rows);

    // A target gives both rows but for their states. Then the right row gives the left one's,
    // or where the sum is saturated a range of them.
    Words ours = stateless_bits(right), theirs(words);
    for (const Field& field : right.new_fields)
        theirs[field.word] |= ours[field.word] & field.mask();
    for (size_t w = 0; w < words; ++w) ours[w] &= ~theirs[w];
    struct Open {
        Field field;
        uint64_t low, high;
    };
    std::vector<Open> open;
    auto first_left = [&](const uint64_t* target, const uint64_t* other) {
        for (size_t w = 0; w < words; ++w) {
            if ((target[w] ^ other[w]) & theirs[w]) return false;
            key[w] = target[w] & ours[w];
        }
        open.clear();
        for (size_t i = 0; i < axes; ++i) {
            const auto& state = right.states[i];
            const uint64_t given = state.theirs.get(other);
            uint64_t rest = sums[i] - given + (given > sums[i] ? state.rule->modulus : 0);
            if (sums[i] == saturation(*state.rule)) {
                rest = sums[i] - std::min(given, sums[i]);
                if (rest < highest[i]) open.push_back({state.ours, rest, highest[i]});
            }
            if (rest > highest[i]) return false;
            key[state.ours.word] |= rest << state.ours.shift;
        }
        return true;
    };
    auto next_left = [&] {
        for (const auto& [field, low, high] : open) {
            const uint64_t state = field.get(key.data());
            key[field.word] ^= (state ^ (state < high ? state + 1 : low)) << field.shift;
            if (state < high) return true;
        }
        return false;
    };

    std::vector<Move> moves;
    for (uint32_t to = 0; to < targets.rows; ++to) {
        const uint64_t* target = targets.key(to);
        for (size_t i = 0; i < axes; ++i)
            sums[i] = right.states[i].ours.get(target) + right.states[i].theirs.get(target);
        const auto [begin, end] = right.matches(target, key.data());
        for (uint32_t row = begin; row < end; ++row, meter.guard.tick(20)) {
            for (bool more = first_left(target, right.rows.key(row)); more; more = next_left()) {
                const uint32_t from = index.find(key.data());
                if (from != RowIndex<0>::absent) moves.push_back({to, row, from, 0, 0});
                if (moves.size() == batch) sink(moves), moves.clear();
                meter.guard.tick(20);
            }
        }
    }
    sink(moves);
}

}  // namespace fptkc::dp
