"""The numbers that decide what is tried when, each with its reason. None of them changes a count.

All amounts of work are in one unit, which every kernel counts: about a nanosecond of one core.
`fptkc.solve` explains the other terms.
"""

from fptkc.record import Record


class Tuning(Record):
    """One value for each number. `TUNING` has the defaults, and `--tune` sets others."""

    # The unit, measured on a 2 GHz Xeon. It turns forecasts into seconds for people.
    seconds_per_work: float = 1.2e-9
    # The work of one operation on short integers in Python.
    python_step: float = 150

    # --- Scales of work

    # The first round buys about one plan: this much, or the price of a plan if that is more.
    first_round: float = 2e6
    # An open-ended attempt works this long at a time, so that it stops soon after another is done.
    quantum: float = 2e7
    # After this much, a forecast is credible and threads pay. No search is set up for less.
    long_trial: float = 1e8
    # How long `plan` tries, and a count before it goes to an executor: about a second.
    local_work: float = 8e8
    # Without an exact forecast a run must need this multiple of it, and first does some here.
    worth_slicing: float = 25
    # Before a run this long, the search has its share first, and even sums are simplified.
    long_run: float = 2e10
    # Forecasts above this are too rough to rule out another attempt.
    horizon: float = 1e11
    # Above this, a feasible plan is unlikely to appear, and slices would not help.
    infeasible: float = 1e13
    # Sparse tables have never made up for an estimate above this, so it gets no trial.
    never_tried: float = 1e40

    # --- Planning and trials

    # A better plan seldom gains more than a small factor, so planning gets a part of the run.
    planning_share: float = 1 / 16
    # A circuit's size matters to every later query, so even a small one gets a few plans: this much
    # for each count's worth of work that reading the value takes.
    least_planning: float = 5e4
    # Beside an open-ended attempt, a leader that needs this many more rounds is not run.
    most_rounds_ahead: float = 200
    # A challenger that has not run is tried if its estimate is within this factor of the leader's.
    gap_when_untried: float = 1e12
    # The same for one that has run a little.
    gap_when_started: float = 1e3
    # The same for one that has run for a thirtieth of a round, and whose forecast no longer falls.
    gap_when_tried: float = 10
    # The challengers share this part of a round, however many they are.
    trial_share: float = 0.5
    # Each attempt that has run holds its memory, so only this many are kept.
    most_on_trial: int = 8
    # A plan for the leader's form is likelier to be better, so others count as this much dearer.
    other_form_surcharge: float = 3

    # --- Forecasts

    # A forecast that is some factor below its estimate gets a margin of that factor to this power.
    margin_power: float = 0.35
    # For that power the factor is capped at this.
    margin_cap: float = 300
    # The whole factor adds to the margin with this power.
    margin_tail: float = 0.08
    # An attempt that has not finished needs at least this part of its work again.
    least_left: float = 1 / 6
    # It also needs this many times what it has spent since its progress last moved.
    stall_factor: float = 10
    # A total that has grown by more than this factor is taken to grow as much again.
    drift_tolerance: float = 3
    # An estimate is rougher than a forecast, so only growth beyond this factor counts as drift.
    estimate_error: float = 10
    # Plans of one family and form whose estimates are within this factor tend to fare alike.
    similar_ratio: float = 1.3

    # --- Forms

    # The work of the first simplification.
    first_simplifying: float = 7e7
    # What is added to that for each literal.
    simplifying_per_literal: float = 1400
    # A CNF with more literals is simplified before any plan.
    large_literals: int = 3000
    # It gets this much work, since what its solver has learned is lost between calls.
    first_simplifying_if_large: float = 3.5e8
    # Each further simplification is this many times as long as the last.
    simplifying_growth: float = 3
    # It may take this part of the forecast; after one that was in vain, only planning's share.
    simplifying_share: float = 0.5
    # A form that has shrunk by less than this part is not worth new plans.
    least_gain: float = 0.02
    # Factoring exclusions takes up to this much for each literal.
    factoring_per_literal: float = 3000
    # It must divide the size by this much to be planned.
    factoring_gain: float = 1.5
    # Sharing what clauses have in common takes this much for each literal.
    sharing_per_literal: float = 1e4
    # It must divide the size by this much to be planned.
    sharing_gain: float = 1.1
    # Gaussian elimination and row reduction cost less than they tend to save from this forecast.
    worth_elimination: float = 2e7
    # That forecast for each XOR.
    elimination_per_constraint: float = 2e4
    # The same for rewriting sums, for each term.
    rewriting_per_term: float = 1e5
    # The same for simplifying.
    worth_simplifying: float = 3e7
    # The same for factoring, recovering sums from clauses, and planning the unsimplified form.
    worth_other_forms: float = 3e8

    # --- The tables

    # What finding and scheduling a greedy order takes.
    plan_price: float = 2e5
    # What is added to that for each literal.
    plan_price_per_literal: float = 400
    # A clause of up to this many literals is also planned as a clique.
    clique_literals: int = 12
    # A sum that holds a binary number of this many digits calls for a digit sweep.
    fewest_digits: int = 4
    # The first long search for a decomposition. Starting goatd takes about as much again.
    first_decomposing: float = 3.3e7
    # Above this width by min-fill, the price of such a search grows with the cube, up to 64-fold.
    promising_width: float = 48
    # Checkpoints may take this many bytes before their number falls to a root of the steps.
    checkpoint_bytes: int = 64 << 20
    # What setting up one more count takes, where a question is answered by recounting.
    recount_price: float = 5e6
    # What is added to that for each literal.
    recount_price_per_literal: float = 3e4
    # A plan for recounting seldom wins, so it counts as this much dearer.
    recount_surcharge: float = 8
    # How many counts a variable some samples take by recounting, since their paths part.
    recounts_for_samples: float = 30
    # Planning again for a circuit finds nothing in less work than this.
    least_replanning: float = 1e8
    # It finds little more after this much.
    most_replanning: float = 5e9

    # --- The search

    # Its part of the leader's work on clauses, where it often beats a credible forecast.
    search_share_on_clauses: float = 0.4
    # Its part on the constraints that the tables are made for.
    search_share_on_sums: float = 0.02
    # On clauses a round may give it this many times the others' work.
    search_boost: float = 8
    # Its circuits have no vtree, so they must save this much. Plans get a long trial first.
    worth_losing_the_vtree: float = 3e9
    # A search that has come this far starts again only on a far simpler form.
    worth_keeping: float = 3e8

    # --- Within the search. Its kernel reads these by name; see native/search/tuning.hpp.

    # A run of dense tables or a canonical key cannot pause, so each stays below this work.
    longest_try: float = 2e8
    # Costs change as clauses are learned, so a method's cost is a mean over so many components.
    averaged_components: int = 64
    # The losing method is retried after this multiple of its cost, so at about half a percent.
    longest_wait: int = 200
    # Tries that fail may take this share of all work, so that a method can prove itself.
    least_waste: float = 0.01
    # They may also take half the work of the tries that succeeded, up to this share of all.
    most_waste: float = 0.05
    # A smaller component is counted in less time than its canonical key takes.
    least_renamed: int = 12
    # A multiple of the symmetry that such keys need, which is about a matrix's. Branching for
    # symmetry loses seventyfold where only pairs are symmetric.
    least_symmetry: float = 1
    # Hits need others to have come first, so the keys start with credit for so many.
    trusted_components: int = 32
    # Under a projection so many variables are tried both ways. A step is then dear, so this pays.
    looked_ahead: int = 32
    # After so many conflicts a model is unlikely to be near, and a full search replaces repair.
    repair_conflicts: int = 10
    # The unit of the Luby sequence of restarts, as in MiniSat.
    restart_conflicts: int = 100
    # Every propagation of the count pays for the learned clauses, so they are reduced this often.
    reduction_conflicts: int = 500
    # A thread works this long between looks at the queue, which makes the lock cheap.
    least_slice: float = 2e5
    # A further thread needs this multiple of its own memory free: else the cache uses it better.
    memory_per_worker: int = 16
    # A value with an entry for each literal is cached only if it took this much work for each byte.
    work_per_cached_byte: float = 12

    # --- Codes

    # The work of adding two sparse XORs.
    code_per_pair: float = 10
    # A larger table misses the second-level cache, and a look-up takes so many times as long.
    cache_bytes: int = 1 << 19
    uncached: float = 4
    # A piece is long enough to hide its start, and short enough to even out the threads.
    code_piece: float = 1e6
    # A binary word by the transform, and with AVX-512 one masked popcount for one word.
    spectrum_word: float = 0.5
    code_term: float = 0.15
    # Handing a word to the accumulator.
    visited_word: float = 8
    # Each further sum splits the classes; with more, the enumerator is never small.
    most_joint_sums: int = 12
    # For light words: a step to the next subset, a word's weight, and a syndrome's look-up.
    subset_step: float = 15
    light_word: float = 2
    syndrome_probe: float = 15
    # The most values of one symbol modulo m. Its table, and the kernel's rows, grow with this.
    largest_alphabet: int = 1024
    # Multiplying by a symbol's entry for one word, and more if it is not cached.
    lookup_product: float = 0.25
    lookup_miss: float = 0.08

    # --- Meeting in the middle

    # So many sums of a half are joined at a time: their bitmaps stay in the second-level cache.
    halves_at_a_time: int = 1 << 14
    # Setting up a piece costs about a hundredth of this.
    halves_piece: float = 1e7
    # Several inequalities are compared on so many variables at a time, since more miss the cache.
    halves_compared: int = 36

    # --- The sweep by layers

    # Its orders take quadratic time, and larger systems that it could finish are narrow.
    layers_most_vertices: int = 10_000
    # The states kept of each layer for a forecast. Equal successors show up to about its square.
    layers_sample: int = 1024
    # The price of trying an order: at least, for a literal, for two constraints, and for a
    # variable's sample.
    layers_import: float = 1e7
    layers_per_term: float = 2e4
    layers_per_pair: float = 50
    layers_per_variable: float = 6e4
    # An exact cover of more groups has too many for a sum over their signs.
    signs_most_groups: int = 128

    # --- Finite domains

    # What looking for them takes, in Python, with the forecast.
    domains_price: float = 3e6
    # What is added to that for each literal.
    domains_per_literal: float = 1000
    # Beyond so many literals a variable, domains are likelier than a narrow plan, so more are free.
    domains_density: float = 16
    # The nodes of a level that a forecast's beams keep, at first and at most.
    domains_beam: int = 256
    domains_widest: int = 16384
    # A large network gets narrower beams, so that the forecast takes about this much work.
    domains_sampling: float = 3e7
    # Looking ahead tries so many domains. From 25 to 100 they take about as long.
    domains_looks: int = 48
    # The price of a further tree's forecast. At less, it would put off other engines' first plans.
    domains_other_tree: float = 1.5e8
    # A set of options takes about a bit for each variable, and each option has one.
    domains_most_variables: int = 20_000
    # Python tries so many pairs or triples of values at most, for what is no clause on two domains.
    domains_most_tuples: int = 200_000
    # Fewer will do where the user's rules are at hand, since those take any condition.
    domains_tuples_with_rules: int = 5000
    # What it takes to put the user's rules in terms, and to compile and forecast one order.
    branching_price: float = 2e6
    branching_per_rule: float = 1e4
    branching_per_pair: float = 300  # of variables
    # The same for a further order, for each instruction of the last.
    branching_per_step: float = 5e4

    # --- Listing the inputs

    # What finding the inputs, ordering the gates and sampling some blocks takes.
    listing_price: float = 1e6
    listing_per_literal: float = 300
    # Decoding the places in a Hamming ball takes this much for each literal and input.
    listing_per_place: float = 3000
    # Each input less halves the run, so a further look may be this many times as long as the last.
    listing_effort_growth: float = 50

    # --- Slices

    # Beyond this much work, each slice on a worker gets the choice of engines.
    worth_choosing_again: float = 2e10
    # Choosing a cut may take this part of a slice's work, up to the limit.
    cutting_share: float = 1 / 50
    most_cutting: float = 1.5e8
    # A few for each thread even out their lengths; more only repeat work.
    slices_per_thread: int = 4
    # Past either, another engine is the better hope.
    most_slices: int = 1 << 14
    most_extra_work: float = 128
    # A slice that runs out of memory has been counted in vain, so it is cut to this part of it.
    slice_margin: float = 0.7

    # --- Explaining a conflict

    # Up to this many rules, the earliest conflict is found. Beyond, the SAT solver's core is cut.
    most_rules_to_halve: int = 200
    # The solver does not count work in our unit, so it takes turns with the counter by the clock.
    first_test_seconds: float = 0.05

    # --- Dask. These are in seconds, since they wait for other machines.

    # A scheduler that is there answers at once.
    connect_seconds: float = 4
    # Workers that were started with the scheduler may still be on their way.
    join_seconds: float = 5
    # Long enough for a lost worker to be started again.
    deserted_seconds: float = 60
    # Dask starts a task where its input lies, so a job of up to so many bytes goes with each slice.
    small_job: int = 1 << 18

    off: frozenset[str] = frozenset()

    def uses(self, switch: str) -> bool:
        """Whether one of `fptkc.switches` is on. Ask only where it would make a difference."""
        return switch not in self.off


TUNING = Tuning()
