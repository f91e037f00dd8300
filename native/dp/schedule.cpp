#include "dp/schedule.hpp"

#include "dp/scheduler.hpp"

namespace fptkc::dp {

namespace {

// The forest with an extra root above its trees. Children are linked, the heaviest first.
struct Forest {
    Forest(std::span<const int32_t> order, std::span<const int32_t> parent, int32_t variables)
        : root(static_cast<int32_t>(order.size())),
          first(root + 1, -1),
          next(root + 1, -1),
          is_inline(root + 1, true) {
        std::vector<int32_t> size(root + 1, 1);
        std::vector<bool> listed(root + 1);
        auto above = [&](int32_t vertex) { return parent[vertex] < 0 ? root : parent[vertex]; };
        for (const int32_t vertex : order) {
            if (parent.size() != order.size() || vertex < 0 || vertex >= root || listed[vertex] ||
                parent[vertex] >= root || parent[vertex] == vertex || listed[above(vertex)]) {
                throw std::invalid_argument("the order must list each vertex once, children first");
            }
            listed[vertex] = true;
            size[above(vertex)] += size[vertex];
            if (above(vertex) >= variables || vertex < variables || size[vertex] > 1) {
                is_inline[above(vertex)] = false;
            }
        }
        for (size_t index = order.size(); index-- > 0;) {
            const int32_t vertex = order[index];
            int32_t* link = &first[above(vertex)];
            if (*link >= 0 && !is_inline[*link] &&
                (is_inline[vertex] || size[*link] > size[vertex])) {
                link = &next[*link];
            }
            next[vertex] = std::exchange(*link, vertex);
        }
    }

    int32_t root;
    std::vector<int32_t> first, next;
    // A leaf, or a variable above leaves that are constraints. Such a vertex gets no table of its
    // own: running it on its parent's table is cheaper than a join.
    std::vector<bool> is_inline;
};

// Joins the tables into the largest, small ones with each other first. Selects the result.
int32_t join_all(Scheduler& scheduler, std::span<int32_t> tables) {
    if (tables.empty()) return scheduler.start();
    auto log_rows = [&](int32_t table) { return scheduler.shape(table).log_rows; };
    std::ranges::stable_sort(tables, {}, log_rows);
    const int32_t largest = tables.back();
    int32_t gathered = tables.front();
    for (const int32_t table : tables.subspan(1)) {
        scheduler.select(table);
        if (table != largest && scheduler.log_pairs(gathered) > log_rows(largest) - 1) {
            scheduler.select(largest);
        }
        scheduler.join(gathered);
        gathered = table;
    }
    scheduler.select(largest);
    return largest;
}

}  // namespace

Schedule make_schedule(std::shared_ptr<const Problem> problem, std::span<const int32_t> order,
                       std::span<const int32_t> parent, Arithmetic arithmetic, Guard& guard,
                       const std::vector<Graph>& graphs) {
    Schedule schedule;
    schedule.problem = problem;
    schedule.by_digits = arithmetic.by_digits;
    for (const Graph& graph : graphs)
        schedule.frontiers[graph.constraint] = std::make_shared<Frontier>(graph);
    const int32_t variables = static_cast<int32_t>(order.size()) - problem->constraints();
    guard.claim(32 * order.size());
    const Forest forest(order, parent, variables);
    Scheduler scheduler(schedule, arithmetic, guard);
    auto eliminate = [&](int32_t vertex) {
        if (vertex < variables) return scheduler.eliminate_variable(vertex + 1);
        scheduler.eliminate_constraint(vertex - variables);
    };

    struct Visit {
        int32_t vertex, child;
        size_t first_table;
    };
    std::vector<Visit> path{{forest.root, forest.first[forest.root], 0}};
    std::vector<int32_t> tables;
    while (!path.empty()) {
        if (scheduler.is_too_long()) {
            schedule.complete = false;
            break;
        }
        if (const int32_t child = path.back().child; child >= 0) {
            path.back().child = forest.next[child];
            if (!forest.is_inline[child])
                path.push_back({child, forest.first[child], tables.size()});
            continue;
        }
        const Visit visit = path.back();
        path.pop_back();
        schedule.result = join_all(scheduler, std::span(tables).subspan(visit.first_table));
        tables.resize(visit.first_table);
        tables.push_back(schedule.result);
        for (int32_t child = forest.first[visit.vertex]; child >= 0; child = forest.next[child]) {
            if (!forest.is_inline[child]) continue;
            for (int32_t leaf = forest.first[child]; leaf >= 0; leaf = forest.next[leaf]) {
                eliminate(leaf);
            }
            eliminate(child);
        }
        if (visit.vertex != forest.root) eliminate(visit.vertex);
    }
    for (const auto& each : schedule.frontiers) each.second->lay_out(problem->constraints());
    for (const Operation& operation : schedule.operations) schedule.work += operation.work();
    return schedule;
}

}  // namespace fptkc::dp
