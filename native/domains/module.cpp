// fptkc._native.domains. See fptkc/_native/domains.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <deque>
#include <variant>

#include "common/parallel.hpp"
#include "common/vector_unit.hpp"
#include "domains/checked.hpp"
#include "domains/program.hpp"
#include "domains/searcher.hpp"
#include "sampling/python.hpp"

namespace fptkc::domains {
namespace {

constexpr int64_t work_between_polls = 1 << 20;

// A field whose items are tuples of numbers, in the order of a struct's members.
template <class Item, class Number>
std::vector<Item> structs(nb::handle record, const char* name) {
    using Tuple = std::array<Number, sizeof(Item) / sizeof(Number)>;
    std::vector<Item> items;
    for (const nb::handle item : record.attr(name))
        items.push_back(std::bit_cast<Item>(nb::cast<Tuple>(item)));
    return items;
}

struct Held : Resumable {
    Held(nb::handle given, size_t unit, nb::object budget) : Resumable(budget) {
        const Choice choice{nb::cast<size_t>(given.attr("looks")),
                            nb::cast<bool>(given.attr("in_order"))};
        most_work += 2048 * choice.looks;
        Rows<uint64_t> marks;
        for (const nb::handle mark : given.attr("marks")) {
            std::ranges::copy(to_words(mark), std::back_inserter(marks.items));
            marks.end_row();
        }
        tree.emplace<Checked>(field<uint8_t>(given, "shown"), std::move(marks),
                              nb::cast<size_t>(given.attr("width")),
                              field<int32_t>(given, "options"), field<uint8_t>(given, "compatible"),
                              field<int32_t>(given, "triples"), choice, unit, guard);
    }

    Held(nb::handle given, nb::object budget) : Resumable(budget) {
        Program& program = std::get<Program>(tree);
        for (const nb::handle level : given.attr("levels")) {
            const auto own = structs<Slot, int32_t>(level, "own");
            program.levels.push_back({own[0], own[1], nb::cast<Option>(level.attr("first")),
                                      nb::cast<bool>(level.attr("is_hidden")),
                                      structs<Instruction, int64_t>(level, "instructions"),
                                      structs<Slot, int32_t>(level, "context"),
                                      nb::cast<std::vector<uint32_t>>(level.attr("children"))});
        }
        program.initial = to_vector(nb::cast<Array<uint64_t>>(given.attr("initial")));
        program.tables = to_vector(nb::cast<Array<int64_t>>(given.attr("tables")));
        for (const nb::handle group : given.attr("classes"))
            program.classes.emplace_back(nb::cast<size_t>(group[0]), to_words(group[1]));
    }

    std::variant<Program, Checked> tree;
    size_t most_work = 2048;  // of a forecast, for each subproblem of a beam
};

// A search, whatever its tree and its kind of value.
struct Search : Resumable {
    using Resumable::Resumable;
    virtual bool advance(double allowance, int threads) = 0;
    virtual nb::bytes result() const = 0;
    virtual nb::dict options(uint32_t level) = 0;
    virtual std::vector<Option> take(uint32_t level, Option option) = 0;

    std::atomic<uint64_t> work = 0, claimed = 0;  // tasks
};

using Literals = std::vector<std::vector<int32_t>>;

template <class Value>
std::vector<Value> by_option(nb::handle semiring, const Literals& owned, Guard& guard) {
    const auto by_literal = weights_of<Value>(semiring);
    std::vector<Value> weights;
    for (const auto& literals : owned) {
        Value& weight = weights.emplace_back(Value::one());
        for (const int32_t x : literals) {
            if (by_literal.contains(x)) weight.multiply(by_literal.at(x), guard);
        }
        guard.tick(50 * literals.size());
    }
    return weights;
}

// Threads leave the sums of the tasks in the cache, where a last search from the root finds them.
template <class Tree, class Value>
struct SearchIn final : Search {
    using Thread = Searcher<Tree, Value>;

    SearchIn(const Tree& tree, const Forecast& foreseen, nb::handle semiring, const Literals& owned,
             int64_t room, nb::object budget)
        : Search(budget), tree(tree), foreseen(foreseen), cache(room, guard) {
        weights = by_option<Value>(semiring, owned, guard);
    }

    // Every thread that has begun has claimed a task, so it goes on even with fewer cores.
    bool advance(double allowance, int threads) override {
        while (std::ssize(searchers) < threads)
            searchers.emplace_back(tree, foreseen, weights, cache, searchers.size());
        std::atomic<int64_t> left = static_cast<int64_t>(std::clamp(allowance, 1.0, 1e18));
        std::atomic<bool> stop = false;
        auto run = [&](Thread& searcher) {
            while (!searcher.is_idle() && left > 0 && !stop) {
                const uint64_t before = searcher.work;
                searcher.advance(std::clamp<int64_t>(left, 1, work_between_polls));
                left -= searcher.work - before;
                work += searcher.work - before;
                guard.poll();
            }
            return searcher.is_idle();
        };
        if (!is_at_root) {
            parallel_for(threads, searchers.size(), guard, stop, [&](size_t index, int) {
                Thread& searcher = searchers[index];
                for (size_t task; run(searcher) && (task = claimed++) < foreseen.tasks.size();) {
                    tree.restore(foreseen.top, foreseen.tasks[task], searcher.state);
                    searcher.enter(foreseen.top);
                }
            });
            if (!std::ranges::all_of(searchers, &Thread::is_idle)) return false;
            searchers[0].enter(0);
            is_at_root = true;
        }
        return run(searchers[0]);
    }

    nb::bytes result() const override { return bytes_of(searchers[0].result); }

    nb::dict options(uint32_t level) override {
        nb::dict found;
        Thread& searcher = searchers[0];
        Subproblem listed;
        if (level < tree.size() && !tree.is_hidden(level, searcher.state))
            tree.list(level, searcher.state, listed, false);
        for (const Branch branch : listed.branches) {
            for (searcher.enter(level, branch.option); !searcher.is_idle(); guard.poll())
                searcher.advance(work_between_polls);
            if (!searcher.result.is_zero()) found[nb::int_(branch.option)] = result();
        }
        return found;
    }

    std::vector<Option> take(uint32_t level, Option option) override {
        std::vector<Option> taken;
        tree.take(level, option, searchers[0].state, searchers[0].work);
        tree.each_taken(level, option, searchers[0].state, [&](Option x) { taken.push_back(x); });
        return taken;
    }

    const Tree& tree;
    const Forecast& foreseen;
    std::vector<Value> weights;
    Cache<Value> cache;
    std::deque<Thread> searchers;
    bool is_at_root = false;
};

std::unique_ptr<Search> start(const Held& held, const Forecast& foreseen, nb::handle semiring,
                              const Literals& owned, int64_t room) {
    auto in = [&]<class Tree>(const Tree& tree) {
        return with_witnessed(kind_of(semiring), [&]<class Value>() -> std::unique_ptr<Search> {
            return std::make_unique<SearchIn<Tree, Value>>(tree, foreseen, semiring, owned, room,
                                                           held.budget);
        });
    };
    return std::visit(in, held.tree);
}

auto tour(const Held& held, nb::handle semiring, const Literals& owned, nb::object budget) {
    if (const auto* checked = std::get_if<Checked>(&held.tree); checked && checked->lists())
        throw std::logic_error("a tour would count a listed projection once for each solution");
    auto made = std::make_unique<sampling::HeldTour<Held>>(budget);
    auto of = [&]<class Tree>(const Tree& tree) {
        made->tour = std::make_unique<sampling::Tour<Tree>>(
            tree, typename Tree::State(tree), by_option<Real>(semiring, owned, made->guard),
            made->guard);
    };
    std::visit(of, held.tree);
    return made;
}

Forecast foresee(Held& held, size_t width, uint64_t seed) {
    auto of = [&](const auto& tree) {
        return forecast(tree, width, held.most_work, seed, held.guard);
    };
    return held.resume([&] { return std::visit(of, held.tree); });
}

}  // namespace

NB_MODULE(domains, module) {
    translate_errors();
    module.def("vector_units", vector_units);
    nb::class_<Forecast>(module, "Forecast")
        .def_ro("work", &Forecast::work)
        .def_ro("states", &Forecast::states)
        .def_ro("effort", &Forecast::effort)
        .def_prop_ro("tasks", [](const Forecast& found) { return found.tasks.size(); });
    sampling::HeldTour<Held>::bind(module);
    nb::class_<Held>(module, "Tree")
        .def(nb::init<nb::handle, size_t, nb::object>())
        .def(nb::init<nb::handle, nb::object>())
        .def("forecast", foresee)
        .def("tour", tour, nb::keep_alive<0, 1>())
        .def("search", start, nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>());
    nb::class_<Search>(module, "Search")
        .def("advance",
             [](Search& s, double allowance, int threads) {
                 return s.resume([&] { return s.advance(allowance, threads); });
             })
        .def("result", &Search::result)
        .def("options", &Search::options)
        .def("take", &Search::take)
        .def_prop_ro("bytes", [](const Search& s) { return s.guard.peak_bytes(); })
        .def_prop_ro("claimed", [](const Search& s) { return s.claimed.load(); })
        .def_prop_ro("work", [](const Search& s) { return s.work.load(); });
}

}  // namespace fptkc::domains
