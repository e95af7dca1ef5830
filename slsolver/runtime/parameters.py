"""The table of search parameters: every limit on how hard an engine tries, with its reason.

A value here can cost an answer or time, but never makes an answer wrong. Effort is counted in
*steps* (`logic/budget.py`), so a run does not depend on the machine. Limits on the input and the
output stand beside their code, and the kernel keeps its own. This module imports nothing.
"""

# --- The schedule (runtime/) ---

# --- Pure queries (pure/) ---

# --- Definitions, samples and matching (analysis/) ---

# --- Models (models/) ---

# --- Proof search (prove/) ---

PROOF_ROUNDS = 12  # the last has 2,048 times the steps of the first
WIDER_ROUNDS = (1, 3)  # in which invariants that were cut short get more base pairs
MAX_LEMMAS = 200  # kept between queries
STRATEGY_TURN = 400  # steps; most proofs are found in the first turn
STRATEGY_LEAD = 3  # the steps of the first strategy for each one of another
FIRST_FUEL = 4  # a lemma, an induction, a citation and a case split
PRUNING_ROUNDS = 3  # after these, arithmetic beyond the invariants is left to induction
MAX_EFFORT = 3  # larger samples cost more than they rule out
EXTRA_BREADTH = 2  # further moves that may fail after an induction has, for lemmas to get a turn
PROOF_QUERY_STEPS = 1000  # for the back end in the first round, so that no query takes all the time
MAX_MISSING = 2  # facts that a failed goal hands up
ROUND_STEPS_PER_ATOM = 3000  # for the first round; each later one gets twice as many
FEW_CHOICES = 6  # with more open disjunctions, a full satisfiability test at each step is too dear
PAIRINGS_PER_ATOM = 12  # symmetric heaps have exponentially many pairings
MAX_ORDERINGS = 6  # of the right side's atoms, tried for one hypothesis
GUIDE_MATCHES = 24  # of one right atom, among which the smallest is chosen
MAX_ROOT_GUESSES = 3  # each starts a search of its own
PRUNING_CELLS = 3  # beyond the fewest; most invalid goals fail on a heap as small as that
PRUNING_SAMPLES = 10  # for each goal
PRUNING_STEPS = 300  # with more, the right side is ambiguous, and larger samples cost far more
PRUNING_STEPS_PER_ATOM = 50

# --- Lemmas and invariants (prove/lemmas/, prove/invariants/) ---

SHORT_CHAIN = 5  # segments, which are cheaper to join by induction than to halve
FITTING_CELLS = 3  # three sizes show a linear law, and the fourth tests it
FITTING_SAMPLES = 36
FITTING_MATCHES = 8  # a sample with more is fitted to, but not tested on
GENEROUS_JOINS = 3  # these may take inequalities from the new side
INVARIANT_WIDTH = 32
WIDENING = 8  # how many times more base pairs an invariant gets when it is widened
MAX_LEVELS = 16  # of a counter; each is a disjunction for the pure solver

# --- Contents of data ---

# --- Negation and the wand (boolean/, prove/connectives/) ---

# --- Frames (frames/) ---
