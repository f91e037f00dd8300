// Rows of a sparse table: bit-packed keys of any length, each with a value of some words.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>
#include <vector>

#include "common/guard.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::dp {

// An array on a guard's account. Unlike a vector it grows in place and leaves new room untouched.
template <class T>
class Buffer {
public:
    explicit Buffer(Guard& guard, size_t capacity = 0) : guard_(&guard) { reallocate(capacity); }
    Buffer(Buffer&& other) noexcept
        : guard_(other.guard_),
          data_(std::exchange(other.data_, nullptr)),
          capacity_(std::exchange(other.capacity_, 0)) {}
    Buffer& operator=(Buffer&& other) noexcept {
        std::swap(guard_, other.guard_);
        std::swap(data_, other.data_);
        std::swap(capacity_, other.capacity_);
        return *this;
    }
    ~Buffer() {
        if (!data_) return;
        guard_->discard(data_, capacity_ * sizeof(T));
        std::free(data_);
        guard_->release(capacity_ * sizeof(T));
    }

    void reserve(size_t count) {
        if (count > capacity_) reallocate(std::max(count, capacity_ + capacity_ / 4));
    }
    void shrink(size_t count) {
        if (count < capacity_) reallocate(std::max<size_t>(count, 1));
    }

    T* data() { return data_; }
    const T* data() const { return data_; }
    T& operator[](size_t index) { return data_[index]; }
    const T& operator[](size_t index) const { return data_[index]; }
    Guard& guard() const { return *guard_; }

private:
    void reallocate(size_t count) {
        if (!count) return;
        const int64_t growth = (static_cast<int64_t>(count) - capacity_) * sizeof(T);
        growth > 0 ? guard_->claim(growth) : guard_->release(-growth);
        void* moved = guard_->resize(data_, capacity_ * sizeof(T), count * sizeof(T));
        if (!moved) {
            guard_->release(growth);
            throw MemoryExceeded();
        }
        data_ = static_cast<T*>(moved);
        capacity_ = count;
    }

    Guard* guard_;
    T* data_ = nullptr;
    size_t capacity_ = 0;
};

struct Block {
    static constexpr size_t most_rows = size_t{1} << 31;

    Block(Guard& guard, size_t words, size_t stride, size_t capacity = 0)
        : words(words), stride(stride), keys(guard), values(guard) {
        reserve(capacity);
    }

    void reserve(size_t count) {
        if (count > most_rows) throw MemoryExceeded();
        keys.reserve(count * words);
        values.reserve(count * stride);
    }
    void shrink() {
        keys.shrink(rows * words);
        values.shrink(rows * stride);
    }

    uint64_t* key(size_t row) { return keys.data() + row * words; }
    const uint64_t* key(size_t row) const { return keys.data() + row * words; }
    uint64_t* value(size_t row) { return values.data() + row * stride; }
    const uint64_t* value(size_t row) const { return values.data() + row * stride; }

    // The source may be shorter, or end in more zeros.
    void set_key(size_t row, const uint64_t* source, size_t length) {
        for (size_t w = 0; w < words; ++w) key(row)[w] = w < length ? source[w] : 0;
    }
    void rekey(size_t length) {
        if (length == words) return;
        Block copy(keys.guard(), length, 0, rows);
        for (size_t row = 0; row < rows; ++row) copy.set_key(row, key(row), words);
        keys = std::move(copy.keys);
        words = length;
    }
    bool is_zero(size_t row) const {
        return std::all_of(value(row), value(row + 1), [](uint64_t word) { return !word; });
    }
    size_t bytes() const { return 8 * rows * (words + stride); }

    // Only integers differ in stride from block to block, and they extend by their sign.
    void set_value(size_t row, const uint64_t* source, size_t length) {
        uint64_t* target = value(row);
        const uint64_t extension = static_cast<int64_t>(source[length - 1]) >> 63;
        for (size_t i = 0; i < stride; ++i) target[i] = i < length ? source[i] : extension;
    }

    void append(WordSpan key, WordSpan value) {
        reserve(rows + 1);
        set_key(rows, key.data(), key.size());
        set_value(rows++, value.data(), value.size());
    }

    size_t rows = 0, words, stride;
    Buffer<uint64_t> keys, values;
};

// A table's rows: blocks of equal `words` that share no key.
using Blocks = std::vector<Block>;

inline size_t count_rows(const Blocks& blocks) {
    size_t rows = 0;
    for (const Block& block : blocks) rows += block.rows;
    return rows;
}

inline size_t widest_stride(const Blocks& blocks) {
    size_t stride = 1;
    for (const Block& block : blocks) stride = std::max(stride, block.stride);
    return stride;
}

// Rows of zeros, without keys.
inline Block zeros(Guard& guard, size_t stride, size_t rows) {
    Block block(guard, 0, stride, rows);
    std::fill_n(block.value(0), (block.rows = rows) * stride, 0);
    return block;
}

inline Blocks in_one_block(Blocks blocks) {
    if (blocks.size() == 1) return blocks;
    Guard& guard = blocks[0].keys.guard();
    Block all(guard, blocks[0].words, widest_stride(blocks), count_rows(blocks));
    for (Block& used_up : blocks) {
        const Block block = std::move(used_up);
        for (size_t row = 0; row < block.rows; ++row, guard.tick(5)) {
            all.set_key(all.rows, block.key(row), block.words);
            all.set_value(all.rows++, block.value(row), block.stride);
        }
    }
    blocks.clear();
    blocks.push_back(std::move(all));
    return blocks;
}

// One more word into a hash. Use the high bits of the result.
inline uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    return (hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93;
}

}  // namespace fptkc::dp
