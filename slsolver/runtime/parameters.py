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

NEED_MATCHES = 8  # of one need in one case; later ones seldom hold if these do not
SPLIT_TRIES = 2  # ways to split one case
SPARE_SPLITS = 6  # on a path, beyond one for each atom of either side
SUBTRACTION_STEPS = 60  # ambiguous predicates match in exponentially many ways
MAX_GIVEN_PAIRS = 8  # among more atoms than this, the disequalities would swamp the frame
SURVEY_CELLS = (4, 8, 16)  # of one predicate; more only if the arithmetic rules out small heaps
FEWEST_SAMPLES = 3  # two points cannot tell an equation from a coincidence
SURVEY_SAMPLES = 26  # all pairs of five shapes, and the first sample
SURVEY_MATCHES = 12  # of one sample, each under conditions of its own
FRAME_CASES = 6  # samples that differ in more ways have been generalised badly
FRAME_ATOMS = 3  # a longer description is better split into cases
FOLD_SEEDS = 6  # samples to take candidates from; an atom may be empty in any one
MAX_FOLDS = 12  # of one predicate in one seed
FOLD_NAMINGS = 4  # of one fold, where locations coincide
FOLD_COVERS = 12  # of one length from one seed
WORD_SPLITS = 20  # for one collection; they differ only where words coincide
WORD_DEPTH = 200  # of definitions, which may be circular
FRAME_FIRST_ROUND = 10_000  # steps for each guess, within which most lemmas are proved
FRAME_GROWTH = 4  # from one round to the next
FRAME_LAST_ROUND = 3_000_000  # when nothing else limits the run
FIRST_REFUTATION = 300  # steps before any guess that needs induction; most models take a few dozen
