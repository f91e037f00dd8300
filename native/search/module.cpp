// fptkc._native.search: the top-down counter. See fptkc/_native/search.pyi.
#include "numbers/python.hpp"
#include "search/parallel_search.hpp"

namespace fptkc::search {

namespace {

// A search with all that it refers to.
struct Execution : Summation {
    Execution(int32_t variables, Array<int32_t> scopes, Array<int64_t> records,
              Array<int32_t> order, Array<int32_t> hidden, nb::handle semiring, int64_t cache_bytes,
              nb::handle tuning, nb::object budget)
        : Summation(semiring, budget), spare(guard.bytes_left()), granted(spare) {
        const Tuning numbers{
            [=](const char* name) { return nb::cast<double>(tuning.attr(name)); },
            [=](const char* name) { return nb::cast<bool>(tuning.attr("uses")(name)); }};
        const nb::gil_scoped_release released;
        problem.emplace(variables, view(scopes), view(records), guard);
        const int64_t before = guard.bytes_left();
        const Guide guide = make_guide(td::graph_of_scopes(variables, view(scopes), 0, true, guard),
                                       variables, view(order), guard);
        guard.release(before - guard.bytes_left());  // What making it claimed is free again.
        width = guide.width;
        instance.emplace(*problem, guide, numbers, guard);
        std::vector<bool> is_hidden(variables + size_t{1}), shown;
        for (const int32_t variable : view(hidden)) is_hidden.at(variable) = true;
        for (const int32_t name : instance->names) shown.push_back(!is_hidden[name]);
        with_semiring<true>([&]<class S>() {
            search = std::make_unique<ParallelSearch<S>>(*instance, guide, shown, valuation,
                                                         cache_bytes, guard);
        });
    }

    // The cache would take all there is, so it never gets more than there was at the start.
    int64_t room(int64_t left) override {
        spare -= granted - guard.bytes_left();
        return granted = std::min(spare, left);
    }

    // An exception may leave the search in the middle of a step, from where it must not go on.
    template <class Kernel>
    auto step(Kernel&& kernel) {
        if (std::exchange(busy, true))
            throw std::logic_error("this search was stopped, or is running");
        auto result = resume(kernel);
        statistics = search->statistics();
        progress = search->progress();
        if (statistics.work >= next_tightening) tighten();
        busy = false;
        return result;
    }

    // A stopped search cannot be read, so this is done ahead, for a small share of the work.
    void tighten() {
        const auto [found, work] = search->bounds();
        bounds = bounds ? *bounds & found : found;
        next_tightening = statistics.work + 300 * work;
    }

    int64_t spare, granted;  // bytes, as of the last resumption
    std::optional<Problem> problem;
    std::optional<Instance> instance;
    std::unique_ptr<Search> search;
    bool busy = false;
    // As of the last pause, so that other threads may read them.
    Statistics statistics{};
    double progress = 0;
    std::optional<Interval> bounds;
    uint64_t next_tightening = 0;
    int32_t width = 0;
};

}  // namespace

NB_MODULE(search, module) {
    translate_errors();
    nb::class_<Execution>(module, "Search")
        .def(nb::init<int32_t, Array<int32_t>, Array<int64_t>, Array<int32_t>, Array<int32_t>,
                      nb::handle, int64_t, nb::handle, nb::object>())
        .def("advance",
             [](Execution& e, double allowance, int threads) {
                 if (e.builder) threads = 1;  // The gates go into one builder.
                 return e.step([&] { return e.search->advance(allowance, threads); });
             })
        .def("result",
             [](Execution& e) { return e.value_of(e.step([&] { return e.search->result(); })); })
        .def("draw",
             [](Execution& e, size_t count, Array<int32_t> seed) {
                 const auto models = e.step([&] { return e.search->draw(count, view(seed)); });
                 return nb::bytes(models.data(), models.size());
             })
        .def("bounds",
             [](Execution& e) -> nb::object {
                 if (!e.busy) e.tighten();
                 if (!e.bounds) return nb::none();
                 return nb::make_tuple(bytes_of(e.bounds->low), bytes_of(e.bounds->high));
             })
        .def("is_false", [](Execution& e) { return !e.search->result().at(0); })
        .def_ro("progress", &Execution::progress)
        .def_ro("width", &Execution::width)
        .def_prop_ro("peak_bytes", [](const Execution& e) { return e.guard.peak_bytes(); })
        .def_prop_ro("work", [](const Execution& e) { return e.statistics.work; })
        .def_prop_ro("decisions", [](const Execution& e) { return e.statistics.decisions; })
        .def_prop_ro("conflicts", [](const Execution& e) { return e.statistics.conflicts; })
        .def_prop_ro("hits", [](const Execution& e) { return e.statistics.hits; })
        .def_prop_ro("renamed_hits", [](const Execution& e) { return e.statistics.renamed_hits; })
        .def_prop_ro("evictions", [](const Execution& e) { return e.statistics.evictions; })
        .def_prop_ro("handovers", [](const Execution& e) { return e.statistics.handovers; })
        .def_prop_ro("table_runs", [](const Execution& e) { return e.statistics.table_runs; });
}

}  // namespace fptkc::search
