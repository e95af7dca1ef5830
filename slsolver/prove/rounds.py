"""What each round of the search allows. Later ones go deeper, and take less for granted."""

from __future__ import annotations

from slsolver.logic.parameters import (
    EARLY_ROUNDS,
    FIRST_FUEL,
    ROUND_STEPS_PER_ATOM,
    SIDE_STEPS,
)

# Some predicates read well from one end only, so the rounds differ in what they try first.
# Functions on contents follow the direction of the definition, which favours induction.
_FIRST_TRIED = ("reversal", "reversal", "induction")
_FIRST_TRIED_WITH_CONTENTS = ("induction", "reversal", "induction")


class Round:
    def __init__(self, number: int, finds_lemmas: bool, has_contents: bool = False) -> None:
        self.number = number
        self.finds_lemmas = finds_lemmas
        self.fuel = FIRST_FUEL + number
        self.effort = min(number, EARLY_ROUNDS)  # how much larger than at first the samples are
        # Whether arithmetic that the invariants do not imply is taken to be false.
        self.trusts_invariants = number < EARLY_ROUNDS
        cycle = _FIRST_TRIED_WITH_CONTENTS if has_contents else _FIRST_TRIED
        self.inducts_first = cycle[number % len(cycle)] == "induction"

    def scaled(self, steps: int) -> int:
        """What was so many steps in the first round. Each round has twice those of the last."""
        return steps << self.number

    @property
    def query_steps(self) -> int:
        return self.scaled(SIDE_STEPS)

    @property
    def fitting_steps(self) -> int:
        return self.scaled(ROUND_STEPS_PER_ATOM)
