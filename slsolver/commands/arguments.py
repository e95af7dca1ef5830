"""What a command line asks for."""

from slsolver.runtime.options import BACKENDS, PURE_MODES


class Arguments:
    entailment: str | None = None
    timeout: float | None = None
    steps: int | None = None
    memory: int | None = None
    backend: str = BACKENDS[0]
    pure: str = PURE_MODES[0]
    certified: bool = False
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
