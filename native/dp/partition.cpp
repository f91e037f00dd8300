#include "dp/partition.hpp"

#include "common/parallel.hpp"

namespace fptkc::dp {

namespace {

// Seeded, so that the keys of one part do not crowd together in that part's own hash index.
uint64_t masked_hash(const uint64_t* key, const Words& mask, const Blur& blur) {
    uint64_t hash = 0x243F6A8885A308D3;
    for (size_t w = 0; w < mask.size(); ++w) hash = mix(hash, blur(key, w) & mask[w]);
    return hash;
}

}  // namespace

Sample::Sample(const Blocks& blocks, size_t size) : words_(blocks[0].words) {
    std::vector<size_t> rows(size);
    const size_t total = count_rows(blocks);
    for (size_t i = 0; i < size; ++i) rows[i] = (mix(1, i) >> 16) % total;
    std::ranges::sort(rows);
    auto block = blocks.begin();
    size_t passed = 0;
    for (const size_t row : rows) {
        while (row >= passed + block->rows) passed += block++->rows;
        keys_.insert(keys_.end(), block->key(row - passed), block->key(row - passed + 1));
    }
}

double Sample::classes(const Words& mask, const Blur& blur) const {
    const size_t size = keys_.size() / words_;
    std::vector<uint16_t> seen(4096);
    double agreeing = 0;
    for (size_t i = 0; i < size; ++i)
        agreeing += seen[masked_hash(&keys_[i * words_], mask, blur) >> 52]++;
    return size * (size - 1) / 2.0 / (agreeing + 1);
}

Blocks partition(const Blocks& blocks, const Words& mask, size_t parts, int jobs, Meter& meter,
                 const Blur& blur) {
    struct Slice {
        const Block* block;
        size_t begin, end;
    };
    // Each task takes consecutive slices, and writes to its own stretch of every part.
    const size_t total = count_rows(blocks), share = total / (4 * jobs) + 1;
    std::vector<std::vector<Slice>> tasks(1);
    size_t taken = 0;
    for (const Block& block : blocks) {
        for (size_t begin = 0, end; begin < block.rows; begin = end) {
            if (taken >= share) tasks.emplace_back(), taken = 0;
            end = std::min(block.rows, begin + 4096);
            tasks.back().push_back({&block, begin, end});
            taken += end - begin;
        }
    }
    assert(parts > 1 && std::has_single_bit(parts));
    const int shift = 64 - std::countr_zero(parts);
    std::vector<std::vector<size_t>> places(tasks.size(), std::vector<size_t>(parts));
    auto each_row = [&](auto&& visit) {
        parallel_for(jobs, tasks.size(), meter.guard, meter.stop, [&](size_t task, int) {
            size_t* place = places[task].data();
            for (const auto [block, begin, end] : tasks[task]) {
                for (size_t row = begin; row < end; ++row) {
                    const size_t part = masked_hash(block->key(row), mask, blur) >> shift;
                    visit(*block, row, part, place[part]++);
                }
                meter.spend(end - begin);
            }
        });
    };
    each_row([](const Block&, size_t, size_t, size_t) {});

    Blocks result;
    const size_t stride = widest_stride(blocks), words = blocks[0].words;
    for (size_t part = 0; part < parts; ++part) {
        size_t rows = 0;
        for (auto& place : places) rows += std::exchange(place[part], rows);
        result.emplace_back(meter.guard, words, stride, rows).rows = rows;
    }
    each_row([&](const Block& block, size_t row, size_t part, size_t place) {
        Block& target = result[part];
        for (size_t w = 0; w < words; ++w) target.key(place)[w] = block.key(row)[w];
        target.set_value(place, block.value(row), block.stride);
    });
    assert(count_rows(result) == total);
    return result;
}

}  // namespace fptkc::dp
