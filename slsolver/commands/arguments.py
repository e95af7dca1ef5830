"""What a command line asks for."""

from slsolver.runtime.options import BACKENDS, PURE_MODES, STRATEGIES, Options


class Arguments:
    entailment: str | None = None
    timeout: float | None = None
    steps: int | None = None
    memory: int | None = None
    backend: str = BACKENDS[0]
    pure: str = PURE_MODES[0]
    strategy: str = STRATEGIES[0]
    certified: bool = False  # accepted, but every answer is checked anyway
    no_lemmas: bool = False
    no_mutual: bool = False
    answer_all: bool = False
    explain: bool = False
    statistics: bool = False
    certificate: str | None = None
    dot: str | None = None
    convert: bool = False
    frame: bool = False
    biabduct: bool = False
    dialect: str | None = None
    jobs: int = 1
    standard_replies: bool = False
    # Only the flags of Z3 and cvc5 set these: a limit on the whole run, and one on solving alone.
    total_timeout: float | None = None
    query_timeout: float | None = None

    def __init__(self) -> None:
        self.files: list[str] = []
        self.script_options: dict[str, str] = {}

    @property
    def outputs(self) -> list[str]:
        return [path for path in (self.certificate, self.dot) if path is not None]

    def options(self) -> Options:
        return Options(
            timeout=min(filter(None, (self.timeout, self.query_timeout)), default=None),
            steps=self.steps,
            backend=self.backend,
            pure=self.pure,
            lemmas=not self.no_lemmas,
            mutual=not self.no_mutual,
            strategy=self.strategy,
        )
