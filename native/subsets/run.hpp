// Runs a program's passes in order. It can pause within one.
#pragma once

#include "dp/forecast.hpp"
#include "subsets/product.hpp"

namespace fptkc::subsets {

class Run {
public:
    Run(const Program& program, std::unique_ptr<Values> kind, dp::OpaqueTransition transition,
        Guard& guard)
        : program_(program), kind_(std::move(kind)), stepper_(program, transition, guard) {}

    // Does about that much work, and says whether the run is done.
    bool advance(double allowance) {
        const double limit = work() + allowance;
        while (next_ < program_.passes.size()) {
            const Pass& pass = program_.passes[next_];
            if (!product_) product_.emplace(pass, take(pass.table), take(pass.other), stepper_);
            auto made = product_->advance(limit - work_);
            if (!made) return false;
            work_ += product_->work();
            observe(forecast_, pass, product_->work());
            product_.reset();
            is_empty_ = !made->rows.size();
            next_ = is_empty_ ? program_.passes.size() : next_ + 1;
            tables_[pass.table] = std::move(made);
        }
        return true;
    }

    // The result table ends with one row, unless there is no model.
    Words result() const {
        return is_empty_ ? Words() : tables_.at(program_.schedule->result)->values->first();
    }
    double work() const { return work_ + (product_ ? product_->work() : 0); }

    double progress() const {
        const double within = product_ ? product_->work() / product_->expected_work() : 0;
        return (next_ + within) / program_.passes.size();
    }

    // The work that is left: the estimates, corrected by the passes so far.
    double forecast() const {
        dp::Forecast forecast = forecast_;
        double left = 0;
        if (product_) {
            observe(forecast, program_.passes[next_], product_->expected_work());
            left = product_->expected_work() - product_->work();
        }
        for (const Pass& pass : std::span(program_.passes).subspan(next_ + product_.has_value())) {
            left += work_per_pass + work_unit * std::exp2(forecast.log_rows(pass.log_work));
        }
        return left;
    }

private:
    static void observe(dp::Forecast& forecast, const Pass& pass, double work) {
        const double size = std::min((work - work_per_pass) / work_unit, 1e18);
        forecast.observe(pass.log_work, static_cast<size_t>(size) + 1, 1);
    }

    std::unique_ptr<Table> take(int32_t table) {
        auto found = tables_.extract(table);
        return found ? std::move(found.mapped()) : Table::unit(*kind_, stepper_.context.guard);
    }

    const Program& program_;
    const std::unique_ptr<Values> kind_;
    Stepper stepper_;
    std::unordered_map<int32_t, std::unique_ptr<Table>> tables_;
    std::optional<Product> product_;
    dp::Forecast forecast_;
    size_t next_ = 0;
    double work_ = 0;
    bool is_empty_ = false;
};

}  // namespace fptkc::subsets
