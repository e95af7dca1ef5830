"""What a tactic is: a function from an `Attempt` to the moves that it proposes.

A move has been applied to the goal by the time it is yielded, and the next one replaces it.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.kernel.terms.formulas import Formula
    from slsolver.prove.goals import Goal
    from slsolver.prove.hypotheses import Vault
    from slsolver.prove.rounds import Round

    Tactic = Callable[["Attempt"], Iterator["Move"]]


class Attempt:
    """A goal, and what the search has found out about it. Tactics only read it."""

    __slots__ = (
        "goal",
        "has_fuel",
        "is_lemma",
        "just_missed",
        "missing",
        "round",
        "tried",
        "vault",
    )

    def __init__(
        self, goal: Goal, vault: Vault, round_: Round, has_fuel: bool, is_lemma: bool
    ) -> None:
        self.goal = goal
        self.vault = vault
        self.round = round_
        self.has_fuel = has_fuel
        self.is_lemma = is_lemma  # so it is general enough already
        self.tried: set[object] = set()  # the keys of the moves that have failed
        self.missing: list[Formula] = []  # the facts for lack of which they failed
        self.just_missed: list[Formula] = []  # those that come from the tactic before this one


class Move:
    """Premises to prove, and how the search should treat them.

    | Field       | Meaning                                                              |
    |-------------|----------------------------------------------------------------------|
    | cost        | In fuel                                                              |
    | key         | Names the move, so that no later tactic need repeat it               |
    | is_safe     | It is invertible: if a premise is invalid, so is the goal            |
    | is_guess    | Its premises are tested on samples before they are tried             |
    | is_choice   | It is tried even if it must fail, for what tells it from its rivals  |
    | is_telling  | The facts that its premises lack are worth a case split              |
    | is_decisive | If even its premises seem invalid, an earlier step was the mistake   |
    | lemma       | The premise that is a conjecture                                     |
    | cited       | A hypothesis of the vault, and whether the edge to it is strict      |
    """

    __slots__ = (
        "cited",
        "cost",
        "is_choice",
        "is_decisive",
        "is_guess",
        "is_safe",
        "is_telling",
        "key",
        "lemma",
        "premises",
    )

    def __init__(
        self,
        premises: list[Goal],
        cost: int = 0,
        key: object = None,
        is_safe: bool = False,
        is_guess: bool = False,
        is_choice: bool = False,
        is_telling: bool = True,
        is_decisive: bool = False,
        lemma: Goal | None = None,
        cited: tuple[Goal, bool] | None = None,
    ) -> None:
        self.premises = premises
        self.cost = cost
        self.key = key
        self.is_safe = is_safe
        self.is_guess = is_guess
        self.is_telling = is_telling
        self.is_choice = is_choice
        self.is_decisive = is_decisive
        self.lemma = lemma
        self.cited = cited
