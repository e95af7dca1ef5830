"""The flags of cvc5 that are followed by a value, apart from its limits and languages.

Nothing but this list tells `--inst-max-level 3` from `--mbqi FILE`. A test compares it with the
options of the installed cvc5.
"""

_NAMES = """
approx-branch-depth arith-prop arith-prop-clauses arrays-prop bitblast bool-to-bv
bv-abstraction-size bv-abstraction-value-limiter bv-sat-solver bv-solver bvand-integer-granularity
cbqi-mode cegis-sample cegqi-bv-ineq check checks-before-partition checks-between-partitions
compute-partitions cond-var-split-quant conflict-process conjecture-gen-gt-enum
conjecture-gen-max-depth conjecture-gen-per-round dag-thresh decision decision-mode deep-restart
deep-restart-factor default-dag-thresh default-function-value-mode diagnostic-output-channel
difficulty-mode dio-turns distinct-elim-threshold ee-mode enum-inst-limit err error-selection-rule
expr-depth ext-rew-prep ff-solver filename fmf-mbqi fmf-type-completion-thresh force-logic
heuristic-pivots iand-mode ieval inst-max-level inst-max-rounds inst-when inst-when-phase
interpolants-mode ite-lift-quant jh-skolem jh-skolem-rlv lemma-inprocess lemma-inprocess-subs
literal-matching macros-quant-mode maxCutsInContext mbqi-check-timeout minisat-simplification
miniscope-quant miplib-trick-subs model-cores model-u-print nl-cov-lift nl-cov-linear-model
nl-cov-proj nl-ext nl-ext-tf-taylor-deg nl-rlv o out output parsing-mode partition partition-check
partition-conflict-size partition-start-time partition-strategy partition-time-interval
partition-tlimit partition-when partitions-out pivot-threshold portfolio-jobs pp-assert-max-sub-size
pre-skolem-quant prenex-quant preregister-mode print-inst proof-check proof-format-mode
proof-granularity proof-mode proof-pedantic proof-pre-simp-lookahead proof-rewrite-rcons-rec-limit
proof-rewrite-rcons-step-limit prop-proof-mode prop-row-length quant-dsplit quant-rep-mode
random-freq random-frequency random-seed re-elim re-inter-mode regular-output-channel
replay-early-close-depth replay-lemma-reject-cut replay-num-err-penalty replay-reject-cut
restart-int-base restart-int-inc rr-turns rweight s safe-mode sat-random-seed sat-solver seed
seq-array simplex-check-period simplification simplification-mode solve-bv-as-int solve-int-as-bv
standard-effort-variable-order-pivots strings-alpha-card strings-model-max-len
strings-process-loop-mode sub-cbqi-timeout sygus-abort-size sygus-enum sygus-enum-fast-num-consts
sygus-enum-random-p sygus-eval-unfold sygus-expr-miner-check-timeout sygus-fair sygus-filter-sol
sygus-grammar-cons sygus-inference sygus-inst-mode sygus-inst-scope sygus-inst-term-sel
sygus-inv-templ sygus-out sygus-pbe-multi-fair-diff sygus-query-gen sygus-query-gen-dump-files
sygus-query-gen-thresh sygus-rec-fun-eval-limit sygus-repair-const-timeout sygus-rewriter
sygus-rr-synth-input-nvars sygus-samples sygus-si sygus-si-rcons sygus-si-rcons-limit
sygus-si-rcons-p sygus-simple-sym-break sygus-unif-pi sygus-verify-inst-max-rounds
sygus-verify-timeout t tc-mode term-db-mode theoryof-mode timeout-core-timeout trace
trigger-active-sel trigger-sel uf-ss uf-ss-abort-card unate-lemmas unsat-cores-mode user-pat
user-pool verbosity write-partitions-to
"""
VALUED = frozenset(_NAMES.split())
