"""From a request for a frame to a checked reply."""

from __future__ import annotations

from slsolver.logic.queries import FrameQuery, entailment
from slsolver.logic.terms import Problem
from slsolver.runtime.engine import Engine
from slsolver.runtime.reply import Reply


def infer(engine: Engine, problem: Problem, query: FrameQuery) -> Reply:
    """Under the limits of `engine.options`."""
    question = entailment(problem, query, None)
    if query.missing is None and (outcome := engine.check(question)).verdict == "sat":
        return Reply("infeasible", checks=((question, outcome),))
    return Reply("fail", reason="found no frame")
