"""What a worker is asked to do, and what it keeps from one request to the next.

The host imports this module to name the tasks, so each loads its engine only when it runs.
"""

from __future__ import annotations

import gc

from slsolver.logic.parameters import SIDE_QUESTION_STEPS, STEPS_PER_COLLECTION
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
_uncollected = 0  # steps


def solve(settings: Settings, problem: Problem, query: FrameQuery | None) -> Summary:
    global _last
    options = Options(**settings)
    if query is None:
        _last = Answer(problem, _engine_for(options, problem).check(problem))
    else:
        from slsolver.runtime.inference import infer

        options.strategy = "default"  # no other finds frames
        _last = Answer(problem, infer(_engine_for(options, problem), problem, query), query)
    _collect_if_due(int(_last.result.statistics.get("steps", 0)))
    return _last.summary()


def _collect_if_due(steps: int) -> None:
    """The collector seldom runs in full, and cannot see how much a dropped back end holds."""
    global _uncollected
    _uncollected += steps
    if _uncollected > max(steps, STEPS_PER_COLLECTION):  # a single query never waits for it
        _uncollected = 0
        gc.collect()


def is_unsatisfiable(settings: Settings, problem: Problem) -> bool:
    """A question on the side, which leaves the last answer as it is."""
    return _engine_for(Options(**settings), problem).check(problem).verdict == "unsat"


def about(evidence: Answer | bytes | None, make: Callable[..., Any], *arguments: object) -> Any:
    """What `make` makes of an answer, which may be packed. None stands for the last one."""
    answer = unpacked(evidence) if isinstance(evidence, bytes) else evidence or _last
    if answer is None:
        raise LookupError("the answer was lost with an earlier worker")
    return make(answer, *arguments)


def exactness(answer: Answer, settings: Settings) -> bool | None:
    """Whether its frame has lost nothing, or None if that is not decided."""
    from slsolver.logic.queries import converse
    from slsolver.runtime.engine import Engine
    from slsolver.runtime.reply import Reply

    reply, options = answer.result, Options(**settings)
    if not isinstance(reply, Reply) or reply.frame is None or answer.query is None:
        return None
    if options.timeout is None and options.steps is None:
        options.steps = SIDE_QUESTION_STEPS
    question = converse(answer.problem, answer.query, reply.frame, reply.missing)
    is_copy = answer is not _last  # so its sorts are not those of the engine
    engine = Engine(options) if is_copy else _engine_for(options, question)
    return {"unsat": True, "sat": False}.get(engine.check(question).verdict)


def forget() -> None:
    global _engine, _last
    _engine = _last = None
    gc.collect(0)


def _engine_for(options: Options, problem: Problem) -> Engine:
    """The same one, with its lemmas, for as long as only the limits change and it has room."""
    global _engine
    if _engine is not None:
        current = _engine.options
        current.timeout, current.steps = options.timeout, options.steps
        if current.settings() == options.settings() and not _engine.is_full(problem):
            return _engine
    from slsolver.runtime.engine import Engine

    _engine = Engine(options)
    return _engine
