// Variables by their activity in recent conflicts, the most active first.
#pragma once

#include <cassert>

#include "sat/literal.hpp"

namespace fptkc::sat {

class ActivityHeap {
public:
    // Each conflict counts `decay` times as much as the next.
    ActivityHeap(size_t variables, double decay) : decay_(decay) { grow(variables); }
    void grow(size_t variables) {
        activity_.resize(variables);
        places_.resize(variables, absent);
    }

    double activity(Variable variable) const { return activity_[variable]; }
    bool empty() const { return heap_.empty(); }

    void bump(std::span<const Variable> variables) {
        for (const Variable variable : variables) {
            activity_[variable] += step_;
            if (places_[variable] != absent) rise(variable, places_[variable]);
        }
        if ((step_ /= decay_) < 1e100) return;
        for (double& activity : activity_) activity /= step_;
        step_ = 1;
    }

    void insert(Variable variable) {
        if (places_[variable] != absent) return;
        heap_.push_back(variable);
        rise(variable, heap_.size() - 1);
    }

    Variable pop() {
        assert(!empty() && places_[heap_[0]] == 0);
        const Variable top = heap_[0], last = heap_.back();
        heap_.pop_back();
        size_t place = 0;
        for (size_t child; (child = 2 * place + 1) < heap_.size(); place = child) {
            child +=
                child + 1 < heap_.size() && activity_[heap_[child + 1]] > activity_[heap_[child]];
            if (activity_[heap_[child]] <= activity_[last]) break;
            put(heap_[child], place);
        }
        if (!heap_.empty()) put(last, place);
        places_[top] = absent;
        return top;
    }

    void clear() {
        for (const Variable variable : heap_) places_[variable] = absent;
        heap_.clear();
    }

private:
    static constexpr uint32_t absent = ~uint32_t{0};

    void put(Variable variable, size_t place) {
        heap_[place] = variable;
        places_[variable] = static_cast<uint32_t>(place);
    }

    void rise(Variable variable, size_t place) {
        for (; place && activity_[heap_[(place - 1) / 2]] < activity_[variable];
             place = (place - 1) / 2) {
            put(heap_[(place - 1) / 2], place);
        }
        put(variable, place);
    }

    std::vector<double> activity_;
    std::vector<uint32_t> places_;
    std::vector<Variable> heap_;
    double decay_, step_ = 1;
};

}  // namespace fptkc::sat
