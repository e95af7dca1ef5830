"""The settings of a solver."""

from __future__ import annotations

BACKENDS = ("z3", "cvc5")


class Options:
    """How to solve.

    | Option    | Meaning                                                                    |
    |-----------|----------------------------------------------------------------------------|
    | timeout   | Seconds for one query, or None for no limit                                |
    | steps     | A limit on search steps, which gives the same answer on every machine      |
    | backend   | The solver behind pySMT: one of `BACKENDS`                                 |
    | certified | Answer only when the kernel has checked a certificate                      |
    | lemmas    | Discover lemmas. Off, the paper's prover is left                           |
    | mutual    | Use hypotheses from other branches. Off, only those on the current path    |
    """

    __slots__ = ("backend", "certified", "lemmas", "mutual", "steps", "timeout")

    def __init__(
        self,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        backend: str = "z3",
        certified: bool = False,
        lemmas: bool = True,
        mutual: bool = True,
    ) -> None:
        if backend not in BACKENDS:
            raise ValueError(f"unknown back end {backend!r}: choose from {', '.join(BACKENDS)}")
        self.timeout = timeout
        self.steps = steps
        self.backend = backend
        self.certified = certified
        self.lemmas = lemmas
        self.mutual = mutual
