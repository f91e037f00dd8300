#include "subsets/steps.hpp"

namespace fptkc::subsets {

using dp::Operation;

template <class Test>
void Stepper::keep(Words& entries, Test&& test) const {
    uint64_t *kept = entries.data(), *const end = kept + entries.size();
    for (uint64_t* entry = kept; entry != end; entry += stride_) {
        const bool alive = test(entry);
        for (size_t word = 0; word < stride_; ++word) kept[word] = entry[word];
        kept += alive * stride_;
    }
    entries.resize(kept - entries.data());
}

double Stepper::run(Words& entries) {
    work_ = 0;
    const size_t tag = pass_.words;
    for (const Step& step : pass_.steps) {
        const size_t size = entries.size();
        work_ += 20 + size * (2 + step.clause.size() / 2);
        if (step.operation->code == Operation::introduce) {
            entries.resize(2 * size);
            std::copy_n(entries.begin(), size, entries.begin() + size);
            for (size_t at = size; at < 2 * size; at += stride_) {
                step.field.set(&entries[at], 1);
                entries[at + tag] |= step.shown * introduced_true;
            }
        } else if (step.operation->code == Operation::forget) {
            for (size_t at = 0; at < size; at += stride_) {
                entries[at + tag] |= step.shown * step.field.get(&entries[at]) * forgotten_true;
                step.field.set(&entries[at], 0);
            }
        } else if (step.operation->code == Operation::check) {
            const auto literals = problem_.literals(step.operation->subject);
            keep(entries, [&](const uint64_t* entry) {
                bool holds = false;
                for (size_t i = 0; i < literals.size(); ++i) {
                    holds |= step.clause[i].get(entry) == (literals[i] > 0);
                }
                return holds;
            });
        } else {
            transition(step, entries);
        }
    }
    return work_;
}

void Stepper::transition(const Step& step, Words& entries) {
    const Operation& operation = *step.operation;
    const Rule& rule = problem_.rule(operation.subject);
    const bool combines = operation.code == Operation::combine, reads = operation.position >= 0;
    const bool negated = reads && problem_.literals(operation.subject)[operation.position] < 0;
    const int64_t weight = reads ? rule.weight(operation.position) : 1;
    auto next = [&](bool on, uint64_t state, uint64_t input) -> int64_t {
        if (rule.kind != Kind::opaque) {
            return rule.settle(state + weight * (input ^ negated), operation.remaining, on);
        }
        if (!on && !rule.reified) return 0;
        const std::pair key(&step, state << 32 | input << 1 | on);
        work_ += 50;
        if (const auto known = answers_.find(key); known != answers_.end()) return known->second;
        work_ += 8000;
        return answers_[key] = ask_(operation, on, state, input);
    };
    work_ += 4 * entries.size();
    keep(entries, [&](uint64_t* entry) {
        const bool on = step.guard.get(entry) == (rule.guard > 0);
        const int64_t state = next(on, step.field.get(entry), step.input.get(entry));
        if (state == Rule::dead) return false;
        if (combines) step.input.set(entry, 0);
        step.field.set(entry, operation.unread ? state : 0);
        return true;
    });
}

}  // namespace fptkc::subsets
