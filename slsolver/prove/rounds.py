"""What each round of the search allows. Later ones go deeper, and take less for granted."""

from __future__ import annotations

from slsolver.logic.parameters import FIRST_FUEL, MAX_EFFORT, PRUNING_ROUNDS


class Round:
    __slots__ = ("effort", "finds_lemmas", "fuel", "inducts_first", "number", "trusts_invariants")

    def __init__(self, number: int, finds_lemmas: bool, has_contents: bool = False) -> None:
        self.number = number
        self.finds_lemmas = finds_lemmas
        self.fuel = FIRST_FUEL + number
        self.effort = min(number, MAX_EFFORT)  # how much larger than at first the samples are
        # Whether arithmetic that the invariants do not imply is taken to be false.
        self.trusts_invariants = number < PRUNING_ROUNDS
        # Some predicates read well in one way only, so some rounds put induction before reversal.
        # Functions on contents follow the direction of the definition, so then most rounds do.
        self.inducts_first = number % 3 != 1 if has_contents else number % 3 == 2
