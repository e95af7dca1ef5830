"""The trusted parts of the evaluator. `semantics` defines satisfaction, and the rest decide it."""
