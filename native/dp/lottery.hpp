// An exact choice among tickets whose weights are products of natural numbers of any size.
#pragma once

#include <optional>
#include <random>

#include "dp/block.hpp"
#include "numbers/limbs.hpp"

namespace fptkc::dp {

inline uint64_t saturated(WordSpan limbs) {
    limbs = trimmed(limbs);
    return limbs.size() > 1 ? UINT64_MAX : limbs.empty() ? 0 : limbs[0];
}

class Lottery {
public:
    explicit Lottery(Guard& guard) : sums_(guard) {}

    // Starts anew, after tickets of that total weight which are now blanks.
    void start(WordSpan blanks) {
        running_.assign(blanks.begin(), blanks.end());
        ends_.assign(1, 0);
        note();
    }

    // Adds a ticket of weight a * b * c, unless that is zero.
    bool add(WordSpan a, WordSpan b, WordSpan c) {
        a = trimmed(a), b = trimmed(b), c = trimmed(c);
        if (a.empty() || b.empty() || c.empty()) return false;
        if (c.size() > 1 || c[0] != 1) {
            scratch_.assign(b.size() + c.size(), 0);
            add_natural_product(scratch_, b, c);
            b = scratch_;
        }
        running_.resize(std::max(trimmed(running_).size(), a.size() + b.size()) + 1);
        add_natural_product(running_, a, b);
        note();
        return true;
    }

    void total(Words& limbs) const { limbs = running_; }

    // A ticket with the probability of its weight, or nothing for a blank.
    std::optional<size_t> draw(std::mt19937_64& random) {
        if (ends_.size() == 3 && sum(0).empty()) return 0;
        const WordSpan bound = trimmed(running_);
        scratch_.resize(bound.size());
        do {
            std::ranges::generate(scratch_, std::ref(random));
            scratch_.back() >>= std::countl_zero(bound.back());
        } while (!is_less(scratch_, bound));
        return holding(trimmed(scratch_));
    }

    // The ticket that holds a place, if any does. The place then counts from the ticket's start.
    std::optional<size_t> at(uint64_t& place) const {
        const auto ticket = holding(trimmed({&place, 1}));
        if (ticket) place -= saturated(sum(*ticket));
        return ticket;
    }

private:
    // The weight of the blanks and of so many tickets.
    WordSpan sum(size_t tickets) const {
        return {sums_.data() + ends_[tickets], sums_.data() + ends_[tickets + 1]};
    }

    void note() {
        const WordSpan limbs = trimmed(running_);
        sums_.reserve(ends_.back() + limbs.size() + 64);
        std::ranges::copy(limbs, sums_.data() + ends_.back());
        ends_.push_back(ends_.back() + limbs.size());
    }

    std::optional<size_t> holding(WordSpan place) const {
        size_t low = 0, high = ends_.size() - 2;
        if (is_less(place, sum(low)) || !is_less(place, sum(high))) return {};
        while (high - low > 1) {
            const size_t middle = (low + high) / 2;
            (is_less(place, sum(middle)) ? high : low) = middle;
        }
        return low;
    }

    Buffer<uint64_t> sums_;
    std::vector<size_t> ends_;
    Words running_, scratch_;
};

}  // namespace fptkc::dp
