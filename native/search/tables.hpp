// Hands a component to the tables of native/dp, along a min-fill order of what is left of it.
#pragma once

#include <optional>

#include "dp/tape.hpp"
#include "numbers/semirings.hpp"
#include "search/residual.hpp"

namespace fptkc::search {

// The wanted values of a sum's open terms, whose weights come to `open`.
std::vector<Range> shifted(const Sum& sum, bool guard, int64_t reached, int64_t open);

class Tables {
public:
    using MakeAlgebra = std::unique_ptr<dp::Algebra> (*)(Valuation, Guard&);

    Tables(const Instance& instance, const Residual& residual, sat::Solver& solver,
           MakeAlgebra make_algebra, const dp::Weights& weights, Guard& guard);

    // The count of the loaded component, all of it shown, in the algebra's words or none for zero;
    // unless that takes more work than `limit`, or more memory than there is. Then `back` may
    // go through the tape, whose variables are the component's in their order.
    using Back = std::function<void(dp::Tape&)>;
    std::optional<Words> count(uint64_t limit, const Back& back = {});

private:
    int32_t local(Literal x) const {
        return x.positive() ? numbers_[x.variable()] : -numbers_[x.variable()];
    }
    void write_sum(uint32_t sum);
    std::optional<Words> run(int32_t variables, dp::Weights weights, uint64_t limit,
                             const Back& back, Guard& guard);

    const Instance& instance_;
    const Residual& residual_;
    sat::Solver& solver_;
    const MakeAlgebra make_algebra_;
    const dp::Weights& weights_;
    Guard& guard_;
    std::vector<int32_t> numbers_, scopes_;
    std::vector<int64_t> records_;
    int32_t constraints_ = 0;
};

}  // namespace fptkc::search
