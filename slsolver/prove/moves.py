"""What a tactic is: a function from an `Attempt` to the moves that it proposes.

A move has been applied to the goal by the time it is yielded. If the tactic is asked for another,
that one has failed, and the next replaces it.
"""

from __future__ import annotations

from enum import Enum, IntEnum, auto

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.kernel.terms.formulas import Formula
    from slsolver.prove.cite.vault import Vault
    from slsolver.prove.goals import Goal
    from slsolver.prove.rounds import Round

    Tactic = Callable[["Attempt"], Iterator["Move"]]


class Attempt:
    """A goal, and what the search has found out about it. A tactic changes only the goal's step."""

    def __init__(
        self, goal: Goal, vault: Vault, round_: Round, has_fuel: bool, is_lemma: bool
    ) -> None:
        self.goal = goal
        self.vault = vault
        self.round = round_
        self.has_fuel = has_fuel
        self.is_lemma = is_lemma  # so it is general enough already
        self.tried: set[object] = set()  # the keys of the moves that have failed
        self.lacked: list[Formula] = []  # the facts for lack of which they failed
        self.just_lacked: list[Formula] = []  # those that come from the tactic before this one


class Risk(Enum):
    """How likely a move is to turn a valid goal into an invalid one."""

    SAFE = auto()  # it never does, so if a premise is invalid, no other move is tried
    LIKELY = auto()  # its premises are tested on samples once another move has failed
    LOSSY = auto()  # as LIKELY, but an invalid premise counts against the ancestor it cites
    RIVAL = auto()  # it is tried even if it must fail, to learn what tells it from its rivals
    GUESS = auto()  # its premises are tested first, and what they lack says nothing of the goal


class Move:
    """Premises to prove, which get `cost` less fuel than the goal has.

    `key` names the move, so that no later tactic need repeat it. `lemma` is a premise that is
    conjectured, and `cited` a hypothesis, with whether the heap has shrunk on the way to it.
    """

    __slots__ = ("cited", "cost", "is_induction", "key", "lemma", "premises", "risk")

    def __init__(
        self,
        premises: list[Goal],
        risk: Risk = Risk.LIKELY,
        *,
        cost: int = 0,
        key: object = None,
        lemma: Goal | None = None,
        cited: tuple[Goal, bool] | None = None,
        is_induction: bool = False,
    ) -> None:
        self.is_induction = is_induction  # on values, which the step alone does not tell
        self.premises = premises
        self.risk = risk
        self.cost = cost
        self.key = key
        self.lemma = lemma
        self.cited = cited


class Score(IntEnum):
    """How much speaks for a candidate. A tactic that has scores is tried once for each."""

    LOOSE = auto()  # it is merely possible
    ROOTED = auto()  # the two sides start at one location there, or it gives what is asked
    FORCED = auto()  # any proof is likely to need it
