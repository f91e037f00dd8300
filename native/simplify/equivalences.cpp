// Equivalent literals: the strongly connected components of the binary implications, by Tarjan.
#include "simplify/techniques.hpp"

namespace fptkc::simplify {

bool merge_equivalences(Cnf& cnf) {
    struct Frame {
        Literal literal;
        uint32_t number, next;
    };
    constexpr uint32_t done = ~uint32_t{0};
    cnf.effort.claim(size_t{40} * cnf.variables());
    ByLiteral<uint32_t> lowest(cnf.variables());
    std::vector<Frame> path;
    std::vector<Literal> open;
    std::vector<std::pair<Literal, Literal>> equal;
    uint32_t visited = 0;
    auto enter = [&](Literal literal) {
        path.push_back({literal, lowest[literal] = ++visited, 0});
        open.push_back(literal);
        cnf.effort.spend(30 + 12 * cnf.count(~literal));
    };
    for (Literal root = Literal::of(1); root.variable() <= cnf.variables(); ++root.index) {
        if (!lowest[root] && cnf.count(~root)) enter(root);
        while (!path.empty()) {
            Frame& frame = path.back();
            const Literal from = frame.literal;
            const auto& clauses = cnf.occurrences(~from);
            if (frame.next < clauses.size()) {
                const Literals pair = cnf.literals(clauses[frame.next]);
                if (pair.size() == 2) {
                    const Literal to = pair[pair[0] == ~from];
                    if (!lowest[to]) {
                        enter(to);
                        continue;
                    }
                    lowest[from] = std::min(lowest[from], lowest[to]);
                }
                ++frame.next;
                continue;
            }
            for (const bool is_root = lowest[from] == frame.number;
                 is_root && lowest[from] != done;) {
                if (open.back() != from) equal.emplace_back(from, open.back());
                lowest[open.back()] = done;
                open.pop_back();
            }
            path.pop_back();
        }
    }
    for (const auto& [a, b] : equal) cnf.merge(a, b);
    cnf.settle();
    return true;
}

}  // namespace fptkc::simplify
