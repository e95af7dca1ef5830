"""A test of a solver that needs no label: mutants of valid entailments, and brute force."""
