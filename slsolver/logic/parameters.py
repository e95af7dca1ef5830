"""The table of search parameters: every limit on how hard an engine tries, with its reason.

A value here can cost an answer or time, but never makes an answer wrong. Effort is counted in
*steps* (`logic/budget.py`), so a run does not depend on the machine. Limits on the input and the
output stand beside their code, and the kernel keeps its own. This module imports nothing.
"""

from __future__ import annotations

# --- The schedule (runtime/) ---

FIRST_MODEL_TURN = 50  # steps; most models take a few dozen
MODEL_STEPS_PER_PART = 2  # in the first turn, for each atom and fact: enough to read them once
FACTS_PER_VARIABLE = 4  # that count; more are the pairs of a `distinct`, which are quick to read
WARM_MODEL_TURN = 10  # for the smallest heap only
PROOF_TURN = 1000  # steps of the prover; a change of turns costs about one
EQUAL_SHARES = 40_000  # steps, within which most proofs are found; the share grows until then
COUNTER_STEPS = 60_000  # for the fixed point of predicates that count without allocating
CHECK_STEPS = 100_000  # to check a likely model
CHECK_STEPS_PER_CELL = 100  # beyond those, so that a large model is checked in one try
FIRST_CHECK_RETRY = 2000  # steps to check a doubtful model
ALLOWANCE_GROWTH = 4  # of an allowance from one try to the next, so that failed tries cost a third
SIDE_QUESTION_STEPS = 100_000  # for one about an answer, if nothing else limits it
LAST_TURN = 1_000_000  # after the prover has given up, when nothing else limits the run
MAX_PREDICATES = 200  # what is known of more is forgotten, so that a long session stays small
PREDICATES_PER_DEFINITION = 4  # beyond those: each of the problem's, and what is derived from it
STEPS_PER_COLLECTION = 100_000  # of all garbage, which takes a few per cent of that time
MAX_PRECEDENTS = 200  # answers kept between queries
MAX_PRECEDENT_SIZE = 1000  # cells of a kept model, and variables of all kept queries

# --- Pure queries (pure/) ---

MAX_DECISIONS = 1500  # about what loading the back end costs
ROWS_PER_DECISION = 8  # solving so many constraints again costs as much as a decision
MANY_CHOICES = 32  # disjunctions, for which one guess at all of them is worth a try
SMALL_VALUES = 10  # beyond one for each unknown; a model within these is easy to read
QUICK_DECISIONS = 40  # where a theory needs the back end anyway
INDEXED_ROWS = 24  # fewer are projected one variable at a time, which keeps their form
MAX_ROWS = 200  # elimination can square the number of constraints
QUICK_TERMS = 120  # a ground query with more goes straight to the back end
TEMPLATE_SIZES = (0, 1, 2, 3, 5)  # of the collections and datatype values in a model
MAX_FILLED = 200  # new elements of a collection that is too large for a template
MAX_REPEATS = 2000  # of a word in a back end's model: writing them out is quadratic
TEMPLATE_DEPTH = 2  # of a template whose size is exponential in it, as that of a tree is
TABLE_ROUNDS = 4  # a function's value may let a recursive one unfold, and show further calls
MAX_GENERATION = 2  # how far a term may be from the query and still give rise to new ones
MAX_INSTANCES = 2000  # of quantifiers in one query, since instances can breed for ever
STEPS_PER_QUERY = 100_000  # a quantified query can run for ever, whatever the budget allows
MAX_COMPARED = 16  # members of a set, or pairs of collections, in the last resort
MAX_RANGE = 16  # integers between constant bounds, for each of which a quantifier is copied
DIRECT_STEPS = 20_000  # for the back end's own theories: about a second
DIRECT_SECONDS = 3  # there Z3 does not count all its work, so only the clock can stop some queries

# --- How many of one kind are tried, by what each costs (analysis/, prove/, frames/) ---

MAX_MATCHES = 12  # of a heap against a sample, which are only compared
MATCHES_PER_ATOM = 4  # where those of several atoms are combined
MAX_CANDIDATES = 8  # each of which is tested; later ones seldom hold if these do not
MAX_RIVALS = 2  # each of which starts a search of its own

# --- Definitions, samples and matching (analysis/) ---

COMBINATIONS_PER_PAIR = 16  # of the callees' base pairs: there are exponentially many
MAX_BRANCHES = 16  # for one heap; further disjunctions are left to the pure solver
CELL_COST = 2  # and 1 for each unfolding, so that only finitely many shapes share a cost
SPARE_UNFOLDINGS = 8  # in a row that take no cell, beyond two for each predicate and spare cell
MOVES_PER_PAUSE = 16  # a pause costs about as much as a move
MAX_REMEMBERED_GOALS = 64  # or formulas: a longer list costs more to remember than to try again
MOVES_PER_CELL = 6  # more than these are a sign of backtracking, which is then worth remembering
PAUSES_PER_CELL = 8  # on a sample: ambiguous predicates match in exponentially many ways
MOVES_PER_SHAPE = 8  # beyond this the predicate recurses without allocating
PAIRINGS_PER_ATOM = 12  # symmetric heaps have exponentially many pairings
SAMPLE_CELLS = 3  # beyond the fewest: three sizes show a linear law, and the fourth tests it
MAX_PIECES = 8  # of a union or a sum, all of whose subsets are tried
SYNTHESIS_SIZE = 7  # symbols, as in `member(e, x) or member(e, y)`
SYNTHESIS_TERMS = 400  # tried for one target

# --- Models (models/) ---

MAX_MODEL_CELLS = 2_000_000  # about what two gigabytes hold, once the model is decoded and checked
CHOICE_STEPS = 400  # steps for one choice; one that needs more is taken up again later
LONG_CHOICE_STEPS = 6400  # the most that a new choice inherits from one that needed it
LIKELY_HEAD_START = 100  # steps in which only the likely choices are tried
WITNESS_SHARES = 3  # of the steps, as it alone does not repeat itself on ever larger heaps
CELLS_PER_STEP = 32  # in building a loop
FIRST_WIDTH = 3  # shapes of a call: a list segment needs lengths 0, 1 and 2 to show all it can do
FITTING_STEPS = 200  # steps to spend on fitting shapes together
COUNTER_DOMAIN_SIZES = (2, 4)  # values of each sort: bits come first, as most counters are binary
LOOP_MOVES = 60  # in the search for a predicate's cycles
LOOP_DISEQUALITIES = 2  # disequalities of a cycle, each of which doubles its loops
LOOP_STRETCH = 8  # a loop that the right side accepts is tried again this many times longer
MAX_WITNESS_STEPS = 50_000  # of one witness, in steps: it is built without a pause
MAX_PROFILED_CELLS = 32  # cells; matching larger witnesses would slow the way to deep ones

# --- Proof search (prove/) ---

MAX_ROUNDS = 12  # of the prover and of the tableau; the last has thousands of times the steps
EARLY_ROUNDS = 3  # in these the samples grow, and arithmetic beyond the invariants counts as false
WIDER_ROUNDS = (1, 3)  # in which invariants that were cut short get more base pairs
ROUND_STEPS_PER_ATOM = 3000  # in the first round. To fit a lemma gets the share of one atom
ROUND_STEPS_PER_PREDICATE = 100  # enough to unfold each of a mutual recursion once
SIDE_STEPS = 1000  # in the first round, for a query to the back end or for unrolling a goal
STRATEGY_TURN = 400  # steps; most proofs are found in the first turn
# The steps of the first strategy for each one of another. With the model search's growing share, a
# plain proof then costs at most about four times what it would alone.
STRATEGY_LEAD = 2
FIRST_FUEL = 4  # a lemma, an induction, a citation and a case split
MAX_LEMMAS = 200  # kept between queries
FEW_CHOICES = 6  # with more open disjunctions, a full satisfiability test at each step is too dear
MAX_CHOSEN = 6  # unknowns of a citation about contents: with more, the query is long and fails
PRUNING_SAMPLES = 10  # for each goal
PRUNING_STEPS = 300  # with more, the right side is ambiguous, and larger samples cost far more
PRUNING_STEPS_PER_ATOM = 50
FITTING_SAMPLES = 36  # all ways to share the cells of a sample among four atoms
LONG_CHAIN = 40  # cells, beyond which it is too dear to copy the rest at each step of a proof
SHORT_CHAIN = 5  # segments, which are cheaper to join by induction than to halve

# --- Iterated separating conjunctions (models/regions.py) ---

INDEX_BOUNDS = (2, 4, 8, 64)  # on the integers of the guards, for a counter-model
INDICES_TRIED = 400  # at which a guard is evaluated, over all of its indices

# --- Induction on values (prove/values/, analysis/running.py) ---

FIRST_NARROWING_TURN = 3000  # steps; most false conjectures have a counterexample within them
NARROWING_WEIGHT = 4  # against the other tries that are postponed, which seldom end on recursion
CALLS_PER_STEP = 16  # of a function on values
CALLS_PER_RUN = 2000  # on one test, since a factorial in unary soon takes millions
TEST_RUNS = 150  # to refute a goal, in the first round; a false one that passes costs a search
FITTING_TESTS = 12  # on which two terms must agree before their equation is tested in full
FITTED_TERMS = 1500  # over one list of variables
MAX_PATTERN_VARIABLES = 4  # the terms to try are exponential in them
MAX_CITATIONS = 4  # of one hypothesis in one goal; a tree needs two
MAX_PASSES = 8  # of rewriting a goal by its own facts

# --- Invariants (prove/invariants/) ---

INVARIANT_WIDTH = 32  # base pairs; more are merged into one
WIDENING = 8  # how many times more base pairs an invariant gets when it is widened
GENEROUS_JOINS = 3  # these may take inequalities from the new side
MAX_LEVELS = 16  # of a counter; each is a disjunction for the pure solver

# --- Negation and the wand (prove/connectives/) ---

LEAF_STEPS = 2000  # for the prover on one symbolic heap, in the first round
SHORTCUT_STEPS = 6000  # for an attempt that may fail; likewise
ROOT_GUESS_STEPS = 60_000  # for one that would settle the whole goal; likewise
MAX_SUBSETS = 64  # of the operands of a `sep`, as candidates for one part of it

# --- Frames (frames/) ---

SPARE_SPLITS = 6  # on a path, beyond one for each atom of either side
PAIRS_PER_STEP = 16  # of locations, which a frame may say are different
MAX_GIVEN_PAIRS = 8  # among more atoms than this, the disequalities would swamp the frame
SURVEY_CELLS = (4, 8, 16)  # of one predicate; more only if the arithmetic rules out small heaps
FEWEST_SAMPLES = 3  # two points cannot tell an equation from a coincidence
SURVEY_SAMPLES = 26  # all pairs of five shapes, and the first sample
FRAME_CASES = 6  # samples that differ in more ways have been generalised badly
FRAME_ATOMS = 3  # a longer description is better split into cases
FRAME_FIRST_ROUND = 10_000  # steps for each guess, and one more for each term of the state
FIRST_REFUTATION = 300  # steps before any guess that needs induction; most models take a few dozen
