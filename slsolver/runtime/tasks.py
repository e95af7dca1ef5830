"""What a worker is asked to do, and what it keeps from one request to the next.

The host imports this module to name the tasks, so each loads its engine only when it runs.
"""

from __future__ import annotations

import gc

from slsolver.runtime.answer import Answer, unpacked
from slsolver.runtime.options import Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from slsolver.kernel.terms.problem import Problem
    from slsolver.logic.queries import FrameQuery
    from slsolver.runtime.answer import Summary
    from slsolver.runtime.engine import Engine

    Settings = dict[str, Any]  # of `Options`

_engine: Engine | None = None
_last: Answer | None = None


def solve(settings: Settings, problem: Problem, query: FrameQuery | None) -> Summary:
    global _last
    options = Options(**settings)
    if query is None:
        _last = Answer(problem, _engine_for(options).check(problem))
    else:
        from slsolver.runtime.inference import infer

        options.strategy = "default"  # no other finds frames
        _last = Answer(problem, infer(_engine_for(options), problem, query), query)
    return _last.summary()


def is_unsatisfiable(settings: Settings, problem: Problem) -> bool:
    """A question on the side, which leaves the last answer as it is."""
    return _engine_for(Options(**settings)).check(problem).verdict == "unsat"


def about(evidence: Answer | bytes | None, make: Callable[..., Any], *arguments: object) -> Any:
    """What `make` makes of an answer, which may be packed. None stands for the last one."""
    answer = unpacked(evidence) if isinstance(evidence, bytes) else evidence or _last
    if answer is None:
        raise LookupError("the answer was lost with an earlier worker")
    return make(answer, *arguments)


def forget() -> None:
    global _engine, _last
    _engine = _last = None
    gc.collect(0)


def _engine_for(options: Options) -> Engine:
    """The same one, with its lemmas, for as long as only the limits change."""
    global _engine
    if _engine is not None:
        current = _engine.options
        current.timeout, current.steps = options.timeout, options.steps
        if current.settings() == options.settings():
            return _engine
    from slsolver.runtime.engine import Engine

    _engine = Engine(options)
    return _engine
