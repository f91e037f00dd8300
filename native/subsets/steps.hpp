// What a pass does to single states.
#pragma once

#include <map>

#include "subsets/program.hpp"

namespace fptkc::subsets {

using dp::Operation;

// The next state of a constraint that only Python knows, by its guard, its state and its input.
using Ask = std::function<int64_t(const Operation&, bool, int64_t, int64_t)>;

// An entry is a state of `pass.words` words, followed by a tag that has these two bits for the
// pass.
constexpr uint64_t introduced_true = 1, forgotten_true = 2;

class Stepper {
public:
    Stepper(const Problem& problem, const Pass& pass, const Ask& ask)
        : problem_(problem), pass_(pass), ask_(ask), stride_(pass.words + 1) {}

    // Replaces the entries by their successors, and returns the work.
    double run(Words& entries) {
        work_ = 0;
        const size_t tag = pass_.words;
        for (const Step& step : pass_.steps) {
            const size_t size = entries.size();
            const Field field = step.field;  // A copy, whose mask is worked out only once.
            work_ += 20 + size * (2 + step.clause.size() / 2);
            if (step.operation->code == Operation::introduce) {
                entries.resize(2 * size);
                std::copy_n(entries.begin(), size, entries.begin() + size);
                for (size_t at = size; at < 2 * size; at += stride_) {
                    field.set(&entries[at], 1);
                    entries[at + tag] |= step.shown * introduced_true;
                }
            } else if (step.operation->code == Operation::forget) {
                for (size_t at = 0; at < size; at += stride_) {
                    entries[at + tag] |= step.shown * field.get(&entries[at]) * forgotten_true;
                    field.set(&entries[at], 0);
                }
            } else if (step.operation->code == Operation::check) {
                const auto literals = problem_.literals(step.operation->subject);
                keep(entries, [&](const uint64_t* entry) {
                    bool holds = false;
                    for (size_t i = 0; i < literals.size(); ++i) {
                        const Field bit = step.clause[i];
                        holds |= (entry[bit.word] >> bit.shift & 1) == (literals[i] > 0);
                    }
                    return holds;
                });
            } else if (step.graph) {
                work_ += 2 * size * step.graph->work();
                entries.resize(stride_ * step.graph->run(entries.data(), size / stride_, stride_));
            } else {
                transition(step, entries);
            }
        }
        return work_;
    }

private:
    template <class Test>
    void keep(Words& entries, Test&& test) const {
        uint64_t *kept = entries.data(), *const end = kept + entries.size();
        for (uint64_t* entry = kept; entry != end; entry += stride_) {
            const bool alive = test(entry);
            for (size_t word = 0; word < stride_; ++word) kept[word] = entry[word];
            kept += alive * stride_;
        }
        entries.resize(kept - entries.data());
    }

    void transition(const Step& step, Words& entries) {
        const Operation& operation = *step.operation;
        const Rule& rule = problem_.rule(operation.subject);
        const bool combines = operation.code == Operation::combine, reads = operation.position >= 0;
        const bool negated = reads && problem_.literals(operation.subject)[operation.position] < 0;
        const int64_t weight = reads ? rule.weight(operation.position) : 1;
        auto next = [&](bool on, uint64_t state, uint64_t input) -> int64_t {
            if (rule.kind != Kind::opaque) {
                return operation.settle(rule, state + weight * (input ^ negated), on);
            }
            if (!on && !rule.reified) return 0;
            const std::pair key(&step, state << 32 | input << 1 | on);
            work_ += 50;
            if (const auto known = answers_.find(key); known != answers_.end())
                return known->second;
            work_ += 8000;
            return answers_[key] = ask_(operation, on, state, input);
        };
        work_ += 4 * entries.size();
        const Field field = step.field, read = step.input, guard = step.guard;
        keep(entries, [&](uint64_t* entry) {
            const bool on = guard.get(entry) == (rule.guard > 0);
            const int64_t state = next(on, field.get(entry), read.get(entry));
            if (state == Rule::dead) return false;
            if (combines) read.set(entry, 0);
            field.set(entry, operation.unread ? state : 0);
            return true;
        });
    }

    const Problem& problem_;
    const Pass& pass_;
    const Ask& ask_;
    const size_t stride_;
    std::map<std::pair<const Step*, uint64_t>, int64_t> answers_;
    double work_ = 0;
};

}  // namespace fptkc::subsets
