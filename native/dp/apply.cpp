// Rows go through a pass in small batches, which grow by branches and joins, shrink by filters, and
// end in the target. Values are touched only there.
#include "dp/apply.hpp"

#include "common/parallel.hpp"
#include "dp/filters.hpp"

namespace fptkc::dp {

namespace {

constexpr size_t rows_at_once = 256, work_between_checks = 1 << 20;

template <size_t Fixed>
class Pipeline : Filters<Fixed> {
    using Base = Filters<Fixed>;
    using Base::at, Base::copy, Base::filter, Base::is_test, Base::size, Base::words;
    using Base::context_, Base::meter_, Base::pass_;

public:
    Pipeline(const Pass& pass, const Context& context, Meter& meter, Workspace& workspace,
             Block& target, size_t rows, const MoveSink* sink)
        : Base(pass, context, meter), workspace_(workspace), target_(target), sink_(sink) {
        if (pass.merges || sink) index_.emplace(target, rows);
        workspace.moves.resize(batch);
        move_work_ = context.algebra.work(target.stride, pass.other ? pass.other->stride : 0);
        most_at_once_ = 1 + work_between_checks / (1 + move_work_);
    }

    void run(const Block& source) {
        source_ = &source;
        const size_t shared = std::min(words(), source.words);
        for (first_ = 0; first_ < source.rows; first_ += rows_at_once) {
            const size_t count = std::min(rows_at_once, source.rows - first_);
            uint64_t* entries = level(0);
            const uint64_t* key = source.key(first_);
            for (size_t i = 0; i < count; ++i, key += source.words) {
                uint64_t* entry = entries + i * size();
                for (size_t w = 0; w < words(); ++w) entry[w] = w == 0 || w < shared ? key[w] : 0;
                entry[words()] = i << from_shift;
            }
            resume(0, 0, count);
        }
    }

private:
    uint64_t* level(size_t depth) {
        auto& levels = workspace_.levels;
        if (depth == levels.size()) levels.emplace_back();
        if (levels[depth].size() < batch * size()) levels[depth].resize(batch * size());
        return levels[depth].data();
    }

    // Takes the entries at one level through the instructions from `next` on.
    void resume(size_t next, size_t depth, size_t count) {
        uint64_t* entries = level(depth);
        const auto& instructions = pass_.instructions;
        size_t work = 0;
        while (count && next < instructions.size()) {
            const Instruction& instruction = instructions[next++];
            if (!wants_labels_ && std::holds_alternative<Label>(instruction)) continue;
            work += count;
            if (const auto* branch = std::get_if<Branch>(&instruction)) {
                work += count * words();
                expand(*branch, next, depth + 1, entries, std::exchange(count, 0));
            } else if (const auto* probe = std::get_if<Probe>(&instruction)) {
                work += 6 * count;
                pair(*probe->operand, next, depth + 1, entries, std::exchange(count, 0));
            } else if (const auto* step = std::get_if<Transition>(&instruction)) {
                work += count * words();
                count = filter(*step, entries, count);
            } else if (const auto* graph = std::get_if<GraphFilter>(&instruction)) {
                work += count * graph->work();
                count = graph->run(entries, count, size());
            } else if (const auto* label = std::get_if<Label>(&instruction)) {
                filter(*label, entries, count);
            } else {
                const size_t first = next - 1;
                while (next < std::min(first + 6, instructions.size()) &&
                       is_test(instructions[next]))
                    ++next;
                work += count * (next - first - 1 + words() / 2);
                count =
                    filter(std::span(instructions).subspan(first, next - first), entries, count);
            }
        }
        // Long values are stored a few at a time, so that the limits are checked in between.
        const size_t row_work = 5 + words() + move_work_;
        size_t done = 0;
        do {
            const size_t some = std::min(count - done, most_at_once_);
            const uint64_t* first = entries + done * size();
            if (some) sink_ ? look_up(first, some) : store(first, some);
            meter_.spend(std::exchange(work, 0) + some * row_work);
            done += some;
        } while (done < count);
    }

    void expand(const Branch& branch, size_t next, size_t depth, const uint64_t* entries,
                size_t count) {
        const Field field = branch.field;
        // The work that a new variable selects usually follows at once, and is done on the way.
        const Bits* following = next < pass_.instructions.size()
                                    ? std::get_if<Bits>(&pass_.instructions[next])
                                    : nullptr;
        const bool fused = following && following->selector == field;
        const Bits bits = fused ? *following : Bits{};
        uint64_t* const made = level(depth);
        size_t filled = 0;
        for (uint64_t value = 0; value < 2; ++value) {
            if (filled + count > batch) resume(next + fused, depth, std::exchange(filled, 0));
            const Bits::Case each = bits.cases[value];
            const uint32_t word = at(bits.word);
            const uint64_t set = value << field.shift;
            uint64_t* to = made + filled * size();
            const uint64_t set_there = word == at(field.word) ? set : 0;
            const size_t length = size();
            for (size_t done = 0; done < count; done += 64) {
                const uint64_t* some = entries + done * length;
                const uint64_t alive = select(std::min<size_t>(64, count - done), [&](size_t i) {
                    return ((some[i * length + word] | set_there) & each.need) == each.want;
                });
                each_bit(alive, [&](size_t i) {
                    copy(to, some + i * length);
                    if (Fixed != 1) to[at(field.word)] |= set;
                    to[word] = ((some[i * length + word] | set_there) & each.keep) ^ each.flip;
                    to += length;
                });
            }
            filled = (to - made) / size();
        }
        resume(next + fused, depth, filled);
    }

    void pair(const Operand& operand, size_t next, size_t depth, const uint64_t* entries,
              size_t count) {
        uint64_t* const made = level(depth);
        Words scratch(words());
        const size_t theirs = Fixed == 1 ? 1 : operand.rows.words;
        size_t filled = 0;
        std::pair<uint32_t, uint32_t> matches[batch];
        for (size_t i = 0; i < count; ++i)
            matches[i] = operand.matches(entries + i * size(), scratch.data());
        for (size_t i = 0; i < count; ++i) {
            const uint64_t* entry = entries + i * size();
            const auto [begin, end] = matches[i];
            for (uint32_t row = begin; row < end; ++row) {
                uint64_t* to = made + filled * size();
                const uint64_t* key = operand.rows.keys.data() + row * theirs;
                copy(to, entry);
                for (size_t w = 0; w < theirs; ++w) to[w] |= key[w];
                to[words()] |= row;
                if (++filled == batch) resume(next, depth, std::exchange(filled, 0));
            }
        }
        resume(next, depth, filled);
    }

    static Move move_of(uint32_t to, uint64_t tag, uint32_t first = 0) {
        return {to, static_cast<uint32_t>(tag), first + static_cast<uint8_t>(tag >> from_shift),
                static_cast<uint8_t>(tag >> label_shift)};
    }

    void look_up(const uint64_t* entries, size_t count) {
        Move* const moves = workspace_.moves.data();
        for (size_t i = 0; i < count; ++i) index_->prefetch(index_->home(entries + i * size()));
        size_t found = 0;
        for (const uint64_t* entry = entries; count--; entry += size()) {
            moves[found] = move_of(index_->find(entry), entry[words()], first_);
            found += moves[found].to != RowIndex<Fixed>::absent;
        }
        if (found) (*sink_)({moves, found});
    }

    void store(const uint64_t* entries, size_t count) {
        assert(count <= batch);
        Move* const moves = workspace_.moves.data();
        const size_t length = words();
        const size_t before = target_.rows;
        meter_.stored += count;
        uint32_t rows[batch];
        if (index_) {
            index_->prepare(count);
            index_->insert(entries, size(), count, rows);
        } else {
            target_.reserve(before + count);
            for (size_t i = 0; i < count; ++i) {
                rows[i] = static_cast<uint32_t>(before + i);
                for (size_t w = 0; w < length; ++w)
                    target_.key(rows[i])[w] = entries[i * (length + 1) + w];
            }
            target_.rows += count;
        }
        for (size_t i = 0; i < count; ++i)
            moves[i] = move_of(rows[i], entries[i * (length + 1) + length]);
        assert(before <= target_.rows && target_.rows <= before + count);
        std::fill(target_.value(before), target_.value(target_.rows), 0);
        const Factors factors{pass_.other, pass_.weights ? &*pass_.weights : nullptr};
        context_.algebra.add(target_, *source_, first_, factors, {moves, count});
    }

    Workspace& workspace_;
    Block& target_;
    const MoveSink* const sink_;
    const bool wants_labels_ = pass_.weights || sink_;
    std::optional<RowIndex<Fixed>> index_;
    const Block* source_ = nullptr;
    size_t first_ = 0, move_work_, most_at_once_;
};

}  // namespace

Feed feed_into(Block& target, size_t rows, const Pass& pass, const Context& context, Meter& meter,
               Workspace& workspace, const MoveSink* sink) {
    assert(target.words == pass.words);
    auto feed = [&]<size_t Fixed>() -> Feed {
        return std::bind_front(
            &Pipeline<Fixed>::run,
            std::make_shared<Pipeline<Fixed>>(pass, context, meter, workspace, target, rows, sink));
    };
    if (pass.words == 1) return feed.operator()<1>();
    if (pass.words == 2) return feed.operator()<2>();
    if (pass.words == 3) return feed.operator()<3>();
    if (pass.words == 4) return feed.operator()<4>();
    return feed.operator()<0>();
}

void drop_zeros(Block& block) {
    size_t kept = 0;
    for (size_t row = 0; row < block.rows; ++row) {
        if (block.is_zero(row)) continue;
        if (kept != row) {
            std::copy_n(block.key(row), block.words, block.key(kept));
            std::copy_n(block.value(row), block.stride, block.value(kept));
        }
        ++kept;
    }
    block.rows = kept;
}

Block apply(const Pass& pass, std::span<const Block> blocks, const Context& context, Meter& meter,
            Workspace& workspace) {
    size_t rows = 0;
    int64_t bits = 0;
    for (const Block& block : blocks) {
        rows += block.rows;
        bits = std::max(bits, context.algebra.bits(block));
    }
    // The rows that add up to one differ only in touched bits.
    bits += pass.growth_bits + std::min<int64_t>(pass.touched_bits, std::bit_width(rows));
    Block target(context.guard, pass.words, context.algebra.stride(bits), rows + rows / 4 + 4);
    std::ranges::for_each(blocks, feed_into(target, rows, pass, context, meter, workspace));
    meter.kept += target.rows;
    assert(context.algebra.bits(target) <= bits + 1);
    if (pass.weights && !context.keeps_zeros) drop_zeros(target);
    return target;
}

Blocks apply_to_parts(std::span<const Pass> passes, const Blocks& parts, const Context& context,
                      Meter& meter, std::span<Workspace> workspaces) {
    Blocks result;
    for (size_t part = 0; part < parts.size(); ++part) result.emplace_back(context.guard, 0, 0);
    const int jobs = static_cast<int>(workspaces.size());
    parallel_for(jobs, parts.size(), context.guard, meter.stop, [&](size_t part, int worker) {
        const Block* source = &parts[part];
        for (const Pass& pass : passes) {
            result[part] = apply(pass, {source, 1}, context, meter, workspaces[worker]);
            source = &result[part];
        }
        result[part].shrink();
    });
    return result;
}

}  // namespace fptkc::dp
