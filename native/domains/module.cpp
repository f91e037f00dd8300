// fptkc._native.domains. See fptkc/_native/domains.pyi.
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/parallel.hpp"
#include "common/vector_unit.hpp"
#include "domains/forecast.hpp"
#include "domains/walker.hpp"
#include "numbers/python.hpp"

namespace fptkc::domains {
namespace {

constexpr uint64_t work_between_polls = 1 << 20;

// The record keeps its arrays alive.
template <class Item>
std::span<const Item> field(nb::handle record, const char* name) {
    return view(nb::cast<Array<Item>>(record.attr(name)));
}

struct Held : Resumable {
    Held(nb::handle given, Array<uint8_t> branched, size_t unit, nb::object budget)
        : Resumable(budget),
          network(nb::cast<size_t>(given.attr("width")), field<int32_t>(given, "options"),
                  field<uint8_t>(given, "compatible"), field<int32_t>(given, "triples"),
                  view(branched), unit, guard) {}

    Network network;
};

// A walk, whatever its kind of value.
struct Walk {
    Walk(Held& held, size_t top, size_t memo_bytes)
        : held(held), tree{held.network, top, memo_bytes} {}
    virtual ~Walk() = default;
    virtual bool advance(double allowance, int threads) = 0;
    virtual nb::bytes result() const = 0;

    Held& held;
    SharedTree tree;
    std::atomic<uint64_t> work = 0;
};

template <class Value>
struct WalkIn final : Walk {
    WalkIn(Held& held, nb::list factors, size_t top, size_t memo_bytes)
        : Walk(held, top, memo_bytes) {
        for (nb::handle own : factors) {
            Value& weight = weights.emplace_back(Value::one());
            for (nb::handle factor : own)
                weight.multiply(Value::read(to_words(factor)), held.guard);
        }
    }

    // Every walker that has begun has claimed a subtree, so it goes on even with fewer threads.
    bool advance(double allowance, int threads) override {
        while (std::ssize(walkers) < threads)
            work += walkers.emplace_back(tree, weights, held.guard).work;
        std::atomic<int64_t> left = static_cast<int64_t>(std::clamp(allowance, 1.0, 1e18));
        std::atomic<bool> stop = false;
        parallel_for(threads, walkers.size(), held.guard, stop, [&](size_t index, int) {
            for (Walker<Value>& walker = walkers[index]; !walker.is_done() && left > 0 && !stop;) {
                const uint64_t before = walker.work;
                walker.advance(std::clamp<int64_t>(left, 1, work_between_polls));
                left -= walker.work - before;
                work += walker.work - before;
                held.guard.poll();
            }
        });
        return std::ranges::all_of(walkers, &Walker<Value>::is_done);
    }

    nb::bytes result() const override {
        Value sum;
        for (const auto& walker : walkers) sum.add(walker.result());
        return bytes_of(sum);
    }

    std::vector<Value> weights;
    std::deque<Walker<Value>> walkers;
};

std::unique_ptr<Walk> start(Held& held, std::string kind, nb::list factors, size_t top,
                            size_t memo_bytes, Array<uint64_t> marks, size_t words) {
    auto walk = with_number(kind, [&]<class N>() -> std::unique_ptr<Walk> {
        return std::make_unique<WalkIn<N>>(held, factors, top, memo_bytes);
    });
    if (words) walk->tree.projections.emplace(view(marks), words, held.guard);
    return walk;
}

}  // namespace

NB_MODULE(domains, module) {
    translate_errors();
    module.def("vector_units", vector_units);
    nb::class_<Held>(module, "Network")
        .def(nb::init<nb::handle, Array<uint8_t>, size_t, nb::object>())
        .def("forecast",
             [](Held& held, size_t sample, uint64_t seed) {
                 const Forecast found =
                     held.resume([&] { return forecast(held.network, sample, seed, held.guard); });
                 return nb::make_tuple(found.work, found.leaves, found.inner);
             })
        .def("walk", start, nb::keep_alive<0, 1>())
        .def_prop_ro("bytes", [](const Held& held) { return held.guard.peak_bytes(); });
    nb::class_<Walk>(module, "Walk")
        .def("advance",
             [](Walk& walk, double allowance, int threads) {
                 return walk.held.resume([&] { return walk.advance(allowance, threads); });
             })
        .def("result", &Walk::result)
        .def_prop_ro("claimed", [](const Walk& walk) { return walk.tree.claimed.load(); })
        .def_prop_ro("work", [](const Walk& walk) { return walk.work.load(); });
}

}  // namespace fptkc::domains
