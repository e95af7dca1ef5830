"""Checking a certificate, and edits of its JSON."""

from functools import partial

import slsolver
from slsolver.certificate.write import dumps
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.reader import read_problem
from slsolver.kernel.verify import opened, verify
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options


def paths(value, path=()):
    """That of each part, at any depth."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    return [found for key in keys for found in [(*path, key), *paths(value[key], (*path, key))]]


def at(document, path):
    return at(document[path[0]], path[1:]) if path else document


def changed(document, path, value):
    """The document with `value` at `path`, or with nothing there if it is `...`."""
    place = at(document, path[:-1])
    if value is ...:
        del place[path[-1]]
    else:
        place[path[-1]] = value
    return document


def certified(text, steps):
    """The verdict, once the kernel has read the script and checked the certificate by itself."""
    problem = slsolver.parse(text)
    outcome = Engine(Options(steps=steps)).check(problem)
    if outcome.verdict != "unknown":
        document = opened(dumps(problem, outcome))
        assert verify(read_problem(text), document, partial(Checker, "z3")) == outcome.verdict
    return outcome.verdict
