"""The trusted part: it checks proofs and evaluates formulas on heaps."""
