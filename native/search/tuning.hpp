// The numbers by which the search shares out its work. Python holds their values and reasons.
#pragma once

#include <functional>

namespace fptkc::search {

// `Tuning{get, uses}` asks for each number and switch by its name. Nothing calls them after that.
struct Tuning {
    std::function<double(const char*)> get;
    std::function<bool(const char*)> uses;

    bool renaming = uses("renaming"), blocked_clauses = uses("blocked_clauses");
    bool backbone_branching = uses("backbone_branching"), gauss_jordan = uses("gauss_jordan");
    bool lookahead = uses("lookahead"), tables_in_search = uses("tables_in_search");

    double longest_try = get("longest_try");
    double averaged_components = get("averaged_components");
    double longest_wait = get("longest_wait");
    double least_waste = get("least_waste");
    double most_waste = get("most_waste");
    double least_renamed = get("least_renamed");
    double trusted_components = get("trusted_components");
    double least_symmetry = get("least_symmetry");
    double looked_ahead = get("looked_ahead");
    double repair_conflicts = get("repair_conflicts");
    double restart_conflicts = get("restart_conflicts");
    double reduction_conflicts = get("reduction_conflicts");
    double least_slice = get("least_slice");
    double memory_per_worker = get("memory_per_worker");
    double work_per_cached_byte = get("work_per_cached_byte");
};

}  // namespace fptkc::search
