"""The search for proofs and models of assertions with conjunction, negation and the wand."""
