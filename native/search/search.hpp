// A search, whatever its kind of value.
#pragma once

#include "search/bounds.hpp"

namespace fptkc::search {

struct Statistics {
    uint64_t work, decisions, conflicts, hits, renamed_hits, evictions, table_runs, handovers;
};

class Search {
public:
    virtual ~Search() = default;

    // Works for about that many nanoseconds' worth, on all threads together, and says whether it
    // is done.
    virtual bool advance(double allowance, int threads) = 0;

    virtual Words result() const = 0;
    // Once it has made gates: so many models, or none if all weigh nothing.
    virtual std::vector<uint8_t> draw(size_t count, std::span<const int32_t> seed) = 0;
    virtual double progress() const = 0;
    // On the result, between two steps, and the work of finding them. Only numbers have any.
    virtual std::pair<Interval, uint64_t> bounds() const = 0;
    virtual Statistics statistics() const = 0;
};

}  // namespace fptkc::search
