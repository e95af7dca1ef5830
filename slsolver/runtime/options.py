"""The settings of a solver."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BACKENDS = ("z3", "cvc5")
PURE_MODES = ("builtin", "backend")
STRATEGIES = ("default", "paper")
Z3_UNITS_PER_STEP = 200  # of its resource limit, which take about as long as one of our steps


class Options:
    """How to solve.

    | Option    | Meaning                                                                    |
    |-----------|----------------------------------------------------------------------------|
    | timeout   | Seconds for one query, or None for no limit                                |
    | steps     | A limit on search steps, or None. Unlike time, it lets a run be repeated   |
    | backend   | The solver behind pySMT: one of `BACKENDS`                                 |
    | pure      | Who decides pure queries: our own procedures first, or only the back end   |
    | lemmas    | Discover lemmas. Off, invariants, samples and case splits are still used   |
    | mutual    | Use hypotheses from other branches. Off, only those on the current path    |
    | strategy  | The search: ours, or the paper's, which finds no models and no frames      |
    """

    __slots__ = ("backend", "lemmas", "mutual", "pure", "steps", "strategy", "timeout")

    def __init__(
        self,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        backend: str = "z3",
        pure: str = "builtin",
        lemmas: bool = True,
        mutual: bool = True,
        strategy: str = "default",
    ) -> None:
        if backend not in BACKENDS:
            raise ValueError(f"unknown back end {backend!r}: choose from {', '.join(BACKENDS)}")
        if pure not in PURE_MODES:
            raise ValueError(f"unknown pure mode {pure!r}: choose from {', '.join(PURE_MODES)}")
        if strategy not in STRATEGIES:
            raise ValueError(f"unknown strategy {strategy!r}: choose from {', '.join(STRATEGIES)}")
        self.strategy = strategy
        self.pure = pure
        self.timeout = timeout
        self.steps = steps
        self.backend = backend
        self.lemmas = lemmas
        self.mutual = mutual

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__}

    def copy(self) -> Options:
        return Options(**self.settings())
