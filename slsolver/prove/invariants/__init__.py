"""What every heap of a predicate satisfies: base pairs, and arithmetic on each."""
