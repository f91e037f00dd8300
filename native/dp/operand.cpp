#include "dp/operand.hpp"

namespace fptkc::dp {

namespace {

// Moves bits from one layout to another, a byte of the source at a time.
class Relocation {
public:
    Relocation(const std::vector<std::pair<Field, Field>>& moves, size_t words, size_t rows)
        : moves_(moves), words_(words) {
        if (rows < 1024 || moves.size() < 4 || words > 4) return;
        for (const auto& [from, to] : moves) {
            if (from.bits)
                bytes_ = std::max<size_t>(bytes_, 8 * from.word + (from.shift + from.bits + 7) / 8);
        }
        std::vector<uint64_t> source(bytes_ / 8 + 1);
        images_.resize(bytes_ * 256 * words);
        for (size_t index = 0; index < bytes_ * 256; ++index) {
            const size_t byte = index / 256;
            source[byte / 8] = index % 256 << 8 * (byte % 8);
            by_fields(source.data(), &images_[index * words]);
            source[byte / 8] = 0;
        }
    }

    void apply(const uint64_t* source, uint64_t* target) const {
        std::fill_n(target, words_, 0);
        if (images_.empty()) return by_fields(source, target);
        for (size_t byte = 0; byte < bytes_; ++byte) {
            const size_t value = (source[byte / 8] >> 8 * (byte % 8)) & 255;
            const uint64_t* image = &images_[(byte * 256 + value) * words_];
            for (size_t w = 0; w < words_; ++w) target[w] |= image[w];
        }
    }

private:
    void by_fields(const uint64_t* source, uint64_t* target) const {
        for (const auto& [from, to] : moves_) target[to.word] |= from.get(source) << to.shift;
    }

    const std::vector<std::pair<Field, Field>>& moves_;
    size_t words_, bytes_ = 0;
    std::vector<uint64_t> images_;
};

}  // namespace

Operand::Operand(const Problem& problem, Layout& layout, const Layout& theirs, Guard& guard)
    : match(layout.words()),
      rows(guard, 0, 0),
      groups(guard, match.size(), 0),
      starts(guard),
      their_words_(theirs.words()) {
    std::vector<std::pair<int32_t, Field>> columns(theirs.columns.begin(), theirs.columns.end());
    std::ranges::sort(columns, {}, &std::pair<int32_t, Field>::first);
    for (const auto& [name, from] : columns) {
        const auto [ours, is_new] = layout.columns.try_emplace(name);
        if (!is_new && name > 0) {
            match[ours->second.word] |= ours->second.mask();
            moves.emplace_back(from, ours->second);
            continue;
        }
        Field& to = is_new ? ours->second : layout.incoming[name];
        to = layout.allocate(from.low_mask());
        if (!is_new)
            states.push_back({&problem.rule(~name % problem.constraints()), ours->second, to});
        new_fields.push_back(to);
        moves.emplace_back(from, to);
    }
    rows.words = layout.words();
}

void Operand::clear() {
    Guard& guard = starts.guard();
    index.reset();
    rows = Block(guard, rows.words, 0);
    groups = Block(guard, match.size(), 0);
    starts = Buffer<uint32_t>(guard);
}

Block Operand::restored(Block block) const {
    Guard& guard = starts.guard();
    std::vector<std::pair<Field, Field>> back;
    for (const auto& [from, to] : moves) back.emplace_back(to, from);
    const Relocation relocation(back, their_words_, block.rows);
    Buffer<uint64_t> keys(guard, block.rows * their_words_);
    for (size_t row = 0; row < block.rows; ++row, guard.tick(20))
        relocation.apply(block.key(row), &keys[row * their_words_]);
    block.keys = std::move(keys);
    block.words = their_words_;
    return block;
}

void Operand::fill(Blocks blocks) {
    Guard& guard = starts.guard();
    const size_t count = count_rows(blocks), words = rows.words;
    const Relocation relocation(moves, words, count);
    rows = Block(guard, words, widest_stride(blocks), count);
    rows.rows = count;
    index = std::make_unique<RowIndex<0>>(
        groups, match == std::vector<uint64_t>(match.size()) ? 1 : count / 2);

    // A counting sort by group.
    constexpr size_t chunk = 256;
    Buffer<uint32_t> group_of(guard, count);
    std::vector<uint64_t> keys(std::min(chunk, count) * words);
    size_t done = 0;
    for (const Block& block : blocks) {
        for (size_t first = 0; first < block.rows; first += chunk) {
            const size_t size = std::min(chunk, block.rows - first);
            for (size_t i = 0; i < size; ++i) {
                relocation.apply(block.key(first + i), &keys[i * words]);
                for (size_t w = 0; w < match.size(); ++w) keys[i * words + w] &= match[w];
            }
            index->prepare(size);
            index->insert(keys.data(), words, size, &group_of[done]);
            done += size;
            guard.tick(20 * size);
        }
    }
    starts.reserve(groups.rows + 2);
    std::fill_n(starts.data(), groups.rows + 2, 0);
    for (size_t row = 0; row < count; ++row) ++starts[group_of[row] + 2], guard.tick(5);
    for (size_t group = 2; group < groups.rows + 2; ++group) {
        largest_group = std::max<size_t>(largest_group, starts[group]);
        starts[group] += starts[group - 1];
    }
    assert(done == count && starts[groups.rows + 1] == count);
    done = 0;
    for (Block& used_up : blocks) {
        const Block block = std::move(used_up);
        for (size_t row = 0; row < block.rows; ++row) {
            const uint32_t place = starts[group_of[done++] + 1]++;
            relocation.apply(block.key(row), rows.key(place));
            rows.set_value(place, block.value(row), block.stride);
            guard.tick(20);
        }
    }
}

}  // namespace fptkc::dp
