"""The numbers by which the native search shares out its work, which is in rough nanoseconds."""


class SearchTuning:
    """Read by name into the struct of native/search/tuning.hpp."""

    # Up to this many variables a truth table is a few blocks, and beats any branching.
    always_by_truth_table = 12
    # Its cost doubles with each variable, so above this it must have won at a size just below.
    tried_by_truth_table = 24
    # Tables repay their planning only where branching costs this much for each variable.
    least_work_for_tables = 1e4
    # The best method gives up at this multiple of the cost of branching, which bounds a bad case.
    give_up_factor = 4
    # A method on retrial gives up at this multiple of the best one's cost: it has lost by then.
    retry_give_up_factor = 2
    # A truth table or a table run cannot pause, so none may take more work than this.
    longest_try = 2e8
    # Costs drift as clauses are learned, so a method's cost is a mean over so many components.
    averaged_components = 64
    # The wait for a retrial grows by this with each component, as the means become reliable.
    wait_growth = 0.125
    # The wait ends at this multiple of the loser's cost, so retrials take about half a percent.
    longest_wait = 200
    # Tries that fail may take this share of all work, so that a method can prove itself.
    least_waste = 0.01
    # They may also take this share of the work of the tries that succeeded, which saved more.
    waste_per_success = 0.5
    # That further allowance ends at this share of all work, which bounds the loss.
    most_waste = 0.05
    # Planning a table run costs this for each literal, which the run does not count.
    planning_work = 600
    # Compiling its passes costs this for each literal, which it does not count either.
    compiling_work = 400
    # A step of the tables takes about as long as this much work of the search.
    table_step_work = 3
    # Estimates ignore how sparse tables are, so a plan this many times over the limit still runs.
    sparseness = 20
    # Longer chains of pure literals wait for the next branch, which keeps an autarky linear.
    pure_literal_rounds = 8
    # After so many conflicts a model is unlikely to be near, and a full search replaces repair.
    repair_conflicts = 10
    # The unit of the Luby sequence of restarts, as in MiniSat.
    restart_conflicts = 100
    # Restarts mostly repeat work under the domain and backbone heuristics, so they start late.
    systematic_restart_conflicts = 1e5
    # Every propagation of the count pays for the learned clauses, so they are reduced this often.
    reduction_conflicts = 500
    # Each interval is this much longer than the last, so that hard searches can keep more.
    reduction_growth = 10
    # A thread works this long between looks at the queue, which makes the lock cheap.
    least_slice = 2e5
    # Or this long for each variable, since taking up a job may assign them all.
    slice_per_variable = 100
    # A further thread needs this multiple of its own memory free: else the cache uses it better.
    memory_per_worker = 16
