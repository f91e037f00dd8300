// What a pass does to single states.
#pragma once

#include <map>

#include "subsets/program.hpp"

namespace fptkc::subsets {

// The next state of a constraint that only Python knows, by its guard, its state and its input.
using Ask = std::function<int64_t(const dp::Operation&, bool, int64_t, int64_t)>;

// An entry is a state of `pass.words` words, followed by a tag that has these two bits for the
// pass.
constexpr uint64_t introduced_true = 1, forgotten_true = 2;

class Stepper {
public:
    Stepper(const Problem& problem, const Pass& pass, const Ask& ask)
        : problem_(problem), pass_(pass), ask_(ask), stride_(pass.words + 1) {}

    // Replaces the entries by their successors, and returns the work.
    double run(Words& entries);

private:
    template <class Test>
    void keep(Words& entries, Test&& test) const;
    void transition(const Step& step, Words& entries);

    const Problem& problem_;
    const Pass& pass_;
    const Ask& ask_;
    const size_t stride_;
    std::map<std::pair<const Step*, uint64_t>, int64_t> answers_;
    double work_ = 0;
};

}  // namespace fptkc::subsets
