"""The numbers that decide what is tried when, each with its reason. None of them changes a count.

All amounts of work are in one unit, which every kernel counts: about a nanosecond of one core.
"""

from fptkc.record import Record


class Tuning(Record):
    """One value for each number. `TUNING` has those in use; a test can `replace` some."""

    # The unit, measured on a 2 GHz Xeon. It turns forecasts into seconds for people.
    seconds_per_work: float = 1.2e-9

    # --- The portfolio: rounds, and what planning may cost

    # The first round buys about one plan: this much, or the price of a plan if that is more.
    first_round: float = 2e6
    # A better plan seldom gains more than a small factor, so planning gets a part of the run.
    planning_share: float = 1 / 16
    # A circuit's size matters to every later query, so even a small one gets a few plans.
    least_planning_for_reuse: float = 5e6
    # What it takes to import an engine and have it look at a form.
    asking_price: float = 3e5
    asking_per_sum: float = 500
    # Forecasts above this are too rough to rule out another attempt.
    hopeless: float = 1e11
    # While an attempt without a forecast runs, one that needs this many more rounds is not run.
    hopeless_rounds: float = 200
    # A hopeless attempt still gets one trial this long, since sparse tables can surprise ...
    first_look: float = 5e7
    # ... unless its estimate is beyond what sparsity ever made up for.
    beyond_any_look: float = 1e40
    # An attempt is tried while its forecast is within this factor of the leader's: if it has not
    # run at all, has run a little, or has run for a thirtieth of a round.
    reach_of_trials: tuple[float, float, float] = (1e12, 1e3, 10)
    # The leader's rivals share this part of a round, however many they are.
    trial_share: float = 0.5
    # A rival whose last trial did not bring its total down to this part seldom comes to lead ...
    clear_fall: float = 0.8
    # ... so all its trials take no more than this part of a round.
    steady_trial_share: float = 1 / 32
    # Each attempt that has run holds its memory.
    most_on_trial: int = 8
    # Where two attempts of a family are this far behind the leader, a third seldom catches up ...
    far_behind: float = 20
    # ... nor where two have needed this many times their estimates ...
    belied_overrun: float = 100
    # ... so its price counts this many times.
    surcharge_on_family: float = 8
    # The next plan for the leader's own form is the likeliest to be better.
    surcharge_on_other_forms: float = 3
    # After running out of memory, at least this much is spent on looking for a smaller plan.
    replanning: float = 2.5e7
    # How long `plan` tries, and a count before it goes to an executor: about a second.
    local_work: float = 8e8

    # --- Forecasts

    # A trial that beats its estimate has mostly seen the small tables. Its forecast is multiplied
    # by that ratio, capped, to the first power, and by the whole ratio to the second.
    surprise_cap: float = 300
    surprise_powers: tuple[float, float] = (0.35, 0.08)
    # The same for the ratio of the work ahead to the work seen.
    extrapolation_cap: float = 1000
    extrapolation_power: float = 0.1
    # Memory grows more slowly than work, so it takes the margin on the work to this power.
    memory_margin_power: float = 0.6
    # An attempt that has not finished needs at least this part of its work again ...
    least_left: float = 1 / 6
    # ... and this many times what it has spent since its progress last moved.
    left_when_stuck: float = 10
    # Forecasts from less work than this are expected to be wrong, and count as no slip.
    credible_work: float = 1e8
    # A total that has grown by more than this factor is taken to grow as much again.
    tolerated_slip: float = 3
    # Plans of one family and form whose estimates are within this factor tend to be mirror images.
    near_equal: float = 1.3
    # An estimate is rougher than a forecast, so only growth beyond this factor counts as a slip.
    expected_overrun: float = 10

    # --- Attempts without a forecast

    # They work in turns this long, so that they stop soon when another attempt is done.
    turn: float = 2e7
    # Starting threads does not pay for less.
    worth_all_cores: float = 1e8
    # A leader with this much ahead lets them go first, as far as their terms ask.
    long_run: float = 2e10
    # Past this forecast, a plan is so unlikely to appear that their turns grow up to `most_lead`
    # times the planning's. Below it, an attempt that does not fit is sliced.
    out_of_reach: float = 1e13
    most_lead: float = 8

    # --- Forms

    # The first simplification, and what is added for each literal.
    first_simplifying: float = 7e7
    simplifying_per_literal: float = 1400
    # A large CNF is simplified before any plan, and for longer: what its solver has learned is
    # lost between calls.
    large_literals: int = 3000
    first_simplifying_if_large: float = 3.5e8
    # Up to this size, a look for a shorter way costs at most a twentieth of that.
    glance_literals: int = 50_000
    # Each further one is this many times as long, and with a core to spare may be that many times
    # the other work.
    simplifying_growth: float = 3
    # Less gain than this is not worth new plans.
    least_gain: float = 0.02
    # Factoring exclusions takes up to this much. It must divide the bulk by so much to be planned,
    # and by more to replace a projected form, since it also hides the one-hot groups.
    factoring_per_literal: float = 3000
    factoring_gain: float = 1.5
    factoring_gain_if_projected: float = 3
    # The forecasts from which each rewrite costs less than it tends to save.
    worth_elimination: float = 2e7
    elimination_per_constraint: float = 2e4
    rewriting_per_term: float = 1e5
    worth_simplifying: float = 3e7
    worth_simplifying_sums: float = 3e10
    worth_other_forms: float = 3e8

    # --- The tables

    # What finding and scheduling a greedy order takes.
    plan_price: float = 2e5
    plan_price_per_literal: float = 400
    # Where a greedy order costs this much, several are found side by side: threads then pay.
    worth_a_thread: float = 2e6
    # A sweep from the structure is found in Python, for this many times that.
    structure_price: float = 4
    # A clause of up to this many literals is also planned as a clique.
    clique_literals: int = 12
    # The first long search for a decomposition, and what starting goatd takes.
    first_decomposing: float = 3.3e7
    goatd_price: float = 2.5e7
    # Above this width by min-fill, the price of such a search grows with the cube, up to a limit.
    promising_width: float = 48
    most_width_surcharge: float = 64
    # Below this, a second schedule in the transform domain costs more than it can save.
    worth_transforming: float = 2e6
    # Building, tidying and storing a circuit takes about this many times the work of counting.
    gate_price: float = 100
    # A reverse pass, with the tables that it makes again, takes about this many times a count.
    reverse_price: float = 3
    # Checkpoints may take this many bytes before their number falls to a root of the steps. Up to
    # here, holding tables is cheaper than making them again.
    checkpoint_bytes: int = 512 << 20
    # What setting up one more count takes, where a question is answered by recounting ...
    recount_price: float = 5e6
    recount_price_per_literal: float = 3e4
    # ... and how many counts a variable some samples take, since their paths part.
    recounts_for_samples: float = 30
    # The bounds on annealing the plan of a circuit: less finds nothing, and more little else.
    least_annealing: float = 1e8
    most_annealing: float = 5e9
    # Where no table has more rows than two to this, a circuit is only long, under any plan.
    log_rows_not_annealed: float = 3

    # --- The tables of subsets, under a projection

    # Above this estimate no trial has a chance, and would only take turns from the search.
    subsets_out_of_reach: float = 1e14
    # While all its plans are hopeless, it looks this long, and at a tree and a sweep.
    subsets_planning: float = 2e6

    # --- The search

    # Its part of the leader's work. It often beats a credible forecast on clauses, and seldom on
    # the constraints that the tables are made for.
    search_share_on_clauses: float = 0.4
    search_share_on_sums: float = 0.02
    # It is not set up for less. Its circuits have no vtree, so there it must gain far more ...
    worth_searching: float = 1e8
    worth_losing_the_vtree: float = 3e9
    # ... and waits this long for simplifying to make the tables fit.
    patience_for_a_vtree: float = 1e9
    # A search that has come this far starts again only on a far simpler form.
    worth_keeping: float = 3e8

    # --- Within the search. Its kernel reads these by name; see native/search/tuning.hpp.

    # Up to this many variables a truth table is a few blocks, and beats any branching.
    always_by_truth_table: int = 12
    # Its cost doubles with each variable, so above this it must have won at a size just below.
    tried_by_truth_table: int = 24
    # Tables repay their planning only where branching costs this much for each variable.
    least_work_for_tables: float = 1e4
    # The best method gives up at this multiple of the cost of branching, which bounds a bad case.
    give_up_factor: int = 4
    # A method on retrial gives up at this multiple of the best one's cost: it has lost by then.
    retry_give_up_factor: int = 2
    # A truth table or a table run cannot pause, so none may take more work than this.
    longest_try: float = 2e8
    # Costs drift as clauses are learned, so a method's cost is a mean over so many components.
    averaged_components: int = 64
    # The wait for a retrial grows by this with each component, as the means become reliable.
    wait_growth: float = 0.125
    # The wait ends at this multiple of the loser's cost, so retrials take about half a percent.
    longest_wait: int = 200
    # Tries that fail may take this share of all work, so that a method can prove itself.
    least_waste: float = 0.01
    # They may also take this share of the work of the tries that succeeded, which saved more.
    waste_per_success: float = 0.5
    # That further allowance ends at this share of all work, which bounds the loss.
    most_waste: float = 0.05
    # A smaller component is counted in less time than a key under a renaming takes.
    least_renamed: int = 12
    # Such keys may take this share of all work on trial, which is the loss where they never hit.
    least_renaming: float = 0.01
    # Trials may also spend what hits have saved, up to this share, to find the sizes that pay.
    most_renaming: float = 0.2
    # A size that costs this many keys to count may use half of that allowance, a dearer one more.
    dear_component: int = 10
    # A hit saves more than one count, since the parts of a twin would each need keys too.
    worth_of_a_hit: int = 2
    # An instance is searched for its symmetry if its orbits have this part of the root of its
    # variables, as a matrix's have. Twins scattered over a random graph lose by it seventyfold.
    least_orbit: float = 0.5
    # Its width must be this part of that root too, or else the guide is worth more.
    least_symmetric_width: float = 0.7
    # Then so many components of each size get a key unasked: hits need others to have come first.
    trusted_components: int = 32
    # That ends at so many misses for each hit. Symmetric instances have between one and four.
    misses_per_hit: int = 16
    # Planning a table run costs this for each literal, which the run does not count.
    planning_work: int = 600
    # Compiling its passes costs this for each literal, which it does not count either.
    compiling_work: int = 400
    # A step of the tables takes about as long as this much work of the search.
    table_step_work: int = 3
    # Estimates ignore how sparse tables are, so a plan this many times over the limit still runs.
    sparseness: int = 20
    # Under a projection so many variables are tried both ways. A step is then dear, so this pays.
    looked_ahead: int = 32
    # After so many conflicts a model is unlikely to be near, and a full search replaces repair.
    repair_conflicts: int = 10
    # The unit of the Luby sequence of restarts, as in MiniSat.
    restart_conflicts: int = 100
    # Restarts mostly repeat work under the domain and backbone heuristics, so they start late.
    systematic_restart_conflicts: float = 1e5
    # Every propagation of the count pays for the learned clauses, so they are reduced this often.
    reduction_conflicts: int = 500
    # Each interval is this much longer than the last, so that hard searches can keep more.
    reduction_growth: int = 10
    # A thread works this long between looks at the queue, which makes the lock cheap.
    least_slice: float = 2e5
    # Or this long for each variable, since taking up a job may assign them all.
    slice_per_variable: int = 100
    # A further thread needs this multiple of its own memory free: else the cache uses it better.
    memory_per_worker: int = 16

    # --- Codes

    # The work of one operation on short integers in Python, and of adding two sparse XORs.
    python_step: float = 150
    code_per_pair: float = 10
    # A larger table misses the second-level cache, and a look-up takes so many times as long.
    cache_bytes: int = 1 << 19
    uncached: float = 4
    # A piece is long enough to hide its start, and short enough to even out the threads.
    code_piece: float = 1e6
    # With AVX-512: a binary word by the transform, and one masked popcount for one word.
    spectrum_word: float = 0.1
    code_term: float = 0.15
    # Counting a word in an array, and a product modulo a 62-bit prime.
    tallied_word: float = 1.5
    codes_product: float = 2
    # Each further sum splits the classes; with more, the enumerator is never small.
    most_joint_sums: int = 12
    # For light words: a step to the next subset, a word's weight, and a syndrome's look-up.
    subset_step: float = 15
    light_word: float = 2
    syndrome_probe: float = 15
    # The most values of one symbol modulo m. Its table, and the kernel's rows, grow with this.
    largest_alphabet: int = 1024
    # Adding a symbol's entry for one word, multiplying by it, and more if it is not cached.
    lookup_sum: float = 0.06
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

    # --- Finite domains

    # What looking for them takes, in Python, with the forecast.
    domains_price: float = 3e7
    domains_per_literal: float = 1000
    # With so many literals a variable, domains are likelier than a narrow plan, so they go first.
    domains_density: float = 16
    domains_discount: float = 1 / 8
    # The nodes kept of each level for the forecast, which is then mostly within a factor of 1.5.
    domains_sample: int = 256
    # A large network gets a smaller sample, so that the forecast takes about this much work.
    domains_sampling: float = 3e7
    # The threads draw from about so many subtrees ...
    domains_ends: int = 1 << 14
    # ... and the forecast trusts the sample as much as this share of them.
    domains_trust: float = 1e-3
    # The bytes of a thread's memo. A larger one misses the cache more often than it hits.
    domains_memo: int = 1 << 24
    # Noting a solution's projection takes this much work.
    domains_projection: float = 100
    # A set of options takes about a bit for each variable, and each option has one.
    domains_most_variables: int = 20_000
    # Python tries so many pairs or triples of values at most, for what is no clause on two domains.
    domains_most_tuples: int = 200_000

    # --- Listing the inputs

    # What finding the inputs, ordering the gates and sampling some blocks takes.
    listing_price: float = 1e6
    listing_per_literal: float = 300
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
