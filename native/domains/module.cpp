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
    virtual ~Walk() = default;
    virtual bool advance(double allowance, int threads) = 0;
    virtual Words result() = 0;
    virtual std::vector<std::pair<uint64_t, Words>> parts() const = 0;

    std::atomic<uint64_t> work = 0;
};

// A walk with all that it refers to.
struct Execution : Summation {
    Execution(const Held& held, nb::handle semiring, size_t top, size_t memo_bytes, bool has_parts,
              Words chosen)
        : Summation(semiring, held.budget),
          tree{held.network, top, memo_bytes, has_parts, std::move(chosen)} {}

    SharedTree tree;
    std::unique_ptr<Walk> walk;
};

template <class Semiring>
struct WalkIn final : Walk {
    WalkIn(Execution& held, const std::vector<std::vector<int32_t>>& owned)
        : held(held), values{held.valuation, held.guard} {
        for (const auto& literals : owned) {
            auto& weight = weights.emplace_back(Semiring::one());
            for (const int32_t x : literals) {
                if (values.weighs(std::abs(x))) values.multiply(weight, values.weight(x));
            }
        }
    }

    // Every walker that has begun has claimed a subtree, so it goes on even with fewer threads.
    bool advance(double allowance, int threads) override {
        while (std::ssize(walkers) < threads)
            work += walkers.emplace_back(held.tree, weights, held.valuation, held.guard).work;
        std::atomic<int64_t> left = static_cast<int64_t>(std::clamp(allowance, 1.0, 1e18));
        std::atomic<bool> stop = false;
        parallel_for(threads, walkers.size(), held.guard, stop, [&](size_t index, int) {
            for (Walker<Semiring>& walker = walkers[index];
                 !walker.is_done() && left > 0 && !stop;) {
                const uint64_t before = walker.work;
                walker.advance(std::clamp<int64_t>(left, 1, work_between_polls));
                left -= walker.work - before;
                work += walker.work - before;
                held.guard.poll();
            }
        });
        return std::ranges::all_of(walkers, &Walker<Semiring>::is_done);
    }

    Words result() override {
        typename Semiring::Value sum{};
        for (const auto& walker : walkers) values.add(sum, walker.result());
        return words_of<Semiring>(sum);
    }

    std::vector<std::pair<uint64_t, Words>> parts() const override {
        std::vector<std::pair<uint64_t, Words>> found;
        for (const auto& walker : walkers) {
            for (const auto& [number, value] : walker.parts)
                found.emplace_back(number, words_of<Semiring>(value));
        }
        return found;
    }

    Execution& held;
    Semiring values;
    std::vector<typename Semiring::Value> weights;
    std::deque<Walker<Semiring>> walkers;
};

std::unique_ptr<Execution> start(const Held& held, nb::handle semiring,
                                 std::vector<std::vector<int32_t>> owned, size_t top,
                                 size_t memo_bytes, bool has_parts, Words chosen,
                                 Array<uint64_t> marks, size_t words) {
    auto made =
        std::make_unique<Execution>(held, semiring, top, memo_bytes, has_parts, std::move(chosen));
    made->with_semiring<true>(
        [&]<class S>() { made->walk = std::make_unique<WalkIn<S>>(*made, owned); });
    if (words) made->tree.projections.emplace(view(marks), words, made->guard);
    return made;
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
    nb::class_<Execution>(module, "Walk")
        .def("advance",
             [](Execution& e, double allowance, int threads) {
                 if (e.builder) threads = 1;  // The gates go into one builder.
                 return e.resume([&] { return e.walk->advance(allowance, threads); });
             })
        .def("result", [](Execution& e) { return e.value_of(e.walk->result()); })
        .def("parts",
             [](Execution& e) {
                 nb::dict found;
                 for (const auto& [number, words] : e.walk->parts())
                     found[nb::int_(number)] = e.value_of(words);
                 return found;
             })
        .def_prop_ro("bytes", [](const Execution& e) { return e.guard.peak_bytes(); })
        .def_prop_ro("claimed", [](const Execution& e) { return e.tree.claimed.load(); })
        .def_prop_ro("work", [](const Execution& e) { return e.walk->work.load(); });
}

}  // namespace fptkc::domains
