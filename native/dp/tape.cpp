#include "dp/tape.hpp"

#include "common/parallel.hpp"
#include "dp/partition.hpp"

namespace fptkc::dp {

std::vector<Operand*> Step::operands() const {
    std::vector<Operand*> all;
    for (const Pass& pass : passes) {
        if (pass.other) all.push_back(pass.operand());
    }
    return all;
}

Blocks one_row(WordSpan value, Guard& guard) {
    Blocks blocks;
    blocks.emplace_back(guard, 1, value.size()).append({}, value);
    return blocks;
}

Tape::Tape(const Context& context, std::vector<Workspace>& workspaces, int64_t least_room)
    : context(context),
      workspaces(workspaces),
      meter{.guard = context.guard, .limit = INT64_MAX},
      claim_(context.guard),
      least_room_(least_room) {}

// A step needs a few times its input to work in, on the way back more than on the way there.
int64_t Tape::room(int64_t step_bytes) const {
    const auto wanted = static_cast<int64_t>(2 * std::sqrt(steps_.size()) * largest_);
    const int64_t spare = held_ + context.guard.bytes_left() - 3 * step_bytes;
    return std::min(std::max(least_room_, wanted), spare / 8 * 7);
}

void Tape::hold(Step& step, Blocks input) {
    step.input = step.in_parts ? std::move(input) : in_one_block(std::move(input));
    step.input[0].shrink();
    step.bytes = 0;
    for (const Block& block : step.input) step.bytes += block.bytes();
    for (const Operand* operand : step.operands()) step.bytes += operand->bytes();
    held_ += step.bytes;
    largest_ = std::max<int64_t>(largest_, step.bytes);
}

void Tape::release(Step& step) {
    if (!step.input.empty()) held_ -= step.bytes;
    step.input = Blocks();
    for (Operand* operand : step.operands()) operand->clear();
}

// Keeps a step that has just run if it is due, and drops every other one while they take too much.
void Tape::offer(Sweep& sweep, size_t index, int64_t allowed) {
    auto& kept = sweep.kept;
    Step& step = steps_[index];
    if (sweep.work - (kept.empty() ? 0 : kept.back().second) >= sweep.spacing) {
        kept.emplace_back(index, sweep.work);
        sweep.bytes += step.bytes;
    } else {
        release(step);
    }
    sweep.work += step.work;
    while (!kept.empty() && sweep.bytes > allowed) {
        for (size_t i = 0; i < kept.size(); ++i) {
            if (i % 2) {
                kept[i / 2] = kept[i];
            } else {
                sweep.bytes -= steps_[kept[i].first].bytes;
                release(steps_[kept[i].first]);
            }
        }
        kept.resize(kept.size() / 2);
        sweep.spacing = sweep.work / (kept.size() + 1);
    }
}

int64_t Tape::append(Step step, Blocks input, int64_t work) {
    size_t bytes = 2 * sizeof(Step) + step.passes.capacity() * sizeof(Pass);
    for (const Pass& pass : step.passes) {
        bytes += pass.instructions.capacity() * sizeof(Instruction);
        for (const Instruction& each : pass.instructions) {
            if (const auto* next = std::get_if<Transition>(&each))
                bytes += 4 * next->tabulated.size();
        }
    }
    claim_.add(bytes);
    step.work = 1 + work - std::exchange(work_, work);
    hold(steps_.emplace_back(std::move(step)), std::move(input));
    offer(first_, steps_.size() - 1, room(largest_) / 2);
    return steps_.size() - 1;
}

// Makes a step's input again from the nearest checkpoints, and leaves new ones on the way.
void Tape::restore(size_t wanted) {
    if (!steps_[wanted].input.empty()) return;
    std::vector<size_t> needed{wanted};
    int64_t bytes = 0, largest = 0;
    for (size_t i = 0; i < needed.size(); ++i, context.guard.tick(50)) {
        const Step& step = steps_[needed[i]];
        if (!step.input.empty()) continue;
        if (i) bytes += step.bytes, largest = std::max<int64_t>(largest, step.bytes);
        if (step.source >= 0) needed.push_back(step.source);
        for (const Operand* operand : step.operands()) {
            if (operand->made_by >= 0) needed.push_back(operand->made_by);
        }
    }
    std::ranges::sort(needed);
    // Unless all of them fit, half the room is left for the stretches in between.
    const int64_t all = room(std::max<int64_t>(largest, steps_[wanted].bytes));
    // Checkpoints that have been passed are of use only for another way back.
    while (bytes > all - held_ && !first_.kept.empty() && first_.kept.back().first > wanted) {
        release(steps_[first_.kept.back().first]);
        first_.kept.pop_back();
    }
    const int64_t free = all - held_;
    const int64_t allowed = bytes <= free ? free : std::min(std::max(free / 2, largest), free);

    std::unordered_map<int64_t, Blocks> made;
    auto take = [&](int64_t index) {
        if (index < 0) return one_row(context.algebra.one(), context.guard);
        return std::move(made.extract(index).mapped());
    };
    Sweep sweep;
    for (const size_t index : needed) {
        Step& step = steps_[index];
        const bool was_held = !step.input.empty();
        if (!was_held) {
            release(step);  // An interrupted turn may have filled some operands.
            Blocks input = take(step.source);
            for (const Cut& cut : step.cuts)
                input = partition(input, cut.mask, cut.parts, jobs(), meter);
            for (Operand* operand : step.operands()) operand->fill(take(operand->made_by));
            hold(step, std::move(input));
        }
        if (index == wanted) break;
        ++replayed_;
        made.emplace(index, apply_to_parts(step.passes, step.input, context, meter, workspaces));
        if (was_held) {
            sweep.work += step.work;
        } else {
            offer(sweep, index, allowed);
        }
    }
}

void Tape::reverse(Blocks last, Reverser& reverser) {
    std::unordered_map<int64_t, Blocks> pending;
    pending.emplace(std::ssize(steps_) - 1, std::move(last));
    for (size_t index = steps_.size(); index-- > 0; context.guard.tick(2000)) {
        Step& step = steps_[index];
        Blocks after = std::move(pending[index]);
        pending.erase(index);
        if (count_rows(after)) {
            restore(index);
            // A cut goes by bits that its passes leave alone, so it also cuts their result.
            const size_t words = step.passes.back().words;
            if (step.in_parts) {
                const Cut& cut = step.cuts.back();
                for (Block& block : after) block.rekey(std::max(words, cut.mask.size()));
                after = partition(after, cut.mask, cut.parts, jobs(), meter);
            } else {
                after = in_one_block(std::move(after));
            }
            reverser.begin(step);
            parallel_for(jobs(), after.size(), context.guard, meter.stop,
                         [&](size_t part, int worker) {
                             Block& block = after[part];
                             if (block.rows) {
                                 block.rekey(words);
                                 block = reverser.back(step, part, std::move(block), worker);
                             } else {
                                 block = Block(context.guard, step.input[part].words, 1);
                             }
                         });
            pending[step.source] = std::move(after);
            for (size_t i = 0; i < step.passes.size(); ++i) {
                Block block = reverser.end(step, i);
                const Operand* operand = step.passes[i].operand();
                if (!operand || operand->made_by < 0) continue;
                pending[operand->made_by].push_back(operand->restored(std::move(block)));
            }
        }
        if (!std::ranges::binary_search(first_.kept, index, {}, &std::pair<size_t, int64_t>::first))
            release(step);
    }
}

Trace::Trace(Tape& tape, const Step& step, const Block& input, int worker)
    : tape_(tape), step_(step), input_(input), workspace_(tape.workspaces[worker]) {
    for (size_t pass = 0; pass + 1 < step.passes.size(); ++pass) {
        tables_.push_back(
            apply(step.passes[pass], {&source(pass), 1}, tape.context, tape.meter, workspace_));
    }
}

void Trace::each_move(size_t pass, Block& last, const MoveSink& sink) {
    Block& target = pass == tables_.size() ? last : tables_[pass];
    feed_into(target, target.rows, step_.passes[pass], tape_.context, tape_.meter, workspace_,
              &sink)(source(pass));
}

}  // namespace fptkc::dp
