// fptkc._native.structure. See fptkc/_native/structure.pyi.
#include "common/python.hpp"
#include "structure/definitions.hpp"
#include "structure/groups.hpp"

namespace fptkc::structure {
namespace {

// The XORs, as runs that end in 0 and have an odd number of true literals.
std::vector<int32_t> take_xors(const Problem& problem, std::vector<uint8_t>& covered,
                               Guard& guard) {
    std::vector<Definition> found = find_parities(problem, guard);
    std::erase_if(found, [](const Definition& x) { return x.literals.size() < 2; });
    auto is_pair = [](const Definition& x) { return x.literals.size() == 2; };
    // An equivalence is better off as two clauses, unless there is a linear system for it to join.
    if (std::ranges::all_of(found, is_pair)) return {};
    std::ranges::sort(found, {}, [&](const auto& x) { return std::pair(is_pair(x), x.covers[0]); });
    std::vector<int32_t> runs;
    for (const Definition& parity : found) {
        for (const int32_t x : problem.literals(parity.covers[0])) runs.push_back(x);
        runs.push_back(0);
        for (const int32_t c : parity.covers) covered[c] = true;
    }
    return runs;
}

nb::tuple recover(int32_t variables, Array<int32_t> scopes, Array<int64_t> records,
                  bool one_hot_only, nb::handle budget) {
    std::vector<int32_t> xors, rest;
    const Groups groups = run_guarded(budget, [&](Guard& guard) {
        const Problem problem(variables, view(scopes), view(records), guard);
        std::vector<uint8_t> covered(problem.constraints());
        if (!one_hot_only) xors = take_xors(problem, covered, guard);
        Groups found = ExclusionGraph(problem, covered, guard).extract(one_hot_only);
        for (int32_t c = 0; c < problem.constraints(); ++c) {
            if (covered[c] || problem.rule(c).kind != Kind::clause) continue;
            for (const int32_t x : problem.literals(c)) rest.push_back(x);
            rest.push_back(0);
        }
        return found;
    });
    return nb::make_tuple(to_array(xors), to_array(groups.exactly_one),
                          to_array(groups.at_most_one), to_array(rest));
}

}  // namespace

NB_MODULE(structure, module) {
    translate_errors();
    module.def("recover", recover);
}

}  // namespace fptkc::structure
