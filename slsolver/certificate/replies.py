"""The certificate of a reply to a frame query: its definitions, and a certificate for each check.

Definitions are rows of terms. A row refers to an earlier one, or to a part of the question, by its
position in one list that starts with those parts.
"""

from __future__ import annotations

import json
from typing import Any

from slsolver.certificate.fingerprint import fingerprint, parts_of
from slsolver.certificate.tables import scalar_row
from slsolver.certificate.verify import require_version, verify_document
from slsolver.kernel.certificate.fields import (
    BadCertificate,
    Damaged,
    Json,
    each,
    entry,
    items,
    member,
    tagged,
    typed,
)
from slsolver.kernel.certificate.model import read_scalar
from slsolver.kernel.certificate.tables import read_plain_sort
from slsolver.kernel.sorting import fits_operands
from slsolver.kernel.terms.expressions import BINDERS
from slsolver.kernel.terms.iterated import Iterated, is_iterable
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    INT,
    SEQUENCE,
    SET,
    Constructor,
    Sort,
    Term,
    Var,
    applied,
)
from slsolver.kernel.terms.walks import signed_calls, subterms
from slsolver.kernel.verify import FORMAT, VERSION
from slsolver.logic.queries import FrameQuery, completed, entailment
from slsolver.runtime.options import Options
from slsolver.runtime.reply import Reply

VERDICTS = ("found", "infeasible")
_THINGS = (Term, Sort, Constructor, Function)
_ARITIES = {SET: 1, BAG: 1, SEQUENCE: 1, ARRAY: 2}


def _parts_of_question(problem: Problem, query: FrameQuery) -> list[Any]:
    found: dict[object, None] = {}
    pending: list[object] = [
        INT,
        BOOL,
        *problem.heap.items(),
        problem.constants,
        problem.assertions,
    ]
    pending += [problem.functions, query.variables, query.needed, query.defined]
    for thing in pending:
        if isinstance(thing, tuple):
            pending += thing
        elif isinstance(thing, _THINGS) and thing not in found:
            found[thing] = None
            pending += parts_of(thing)
            pending += (thing.nil, *thing.params) if isinstance(thing, Sort) else ()
    return list(found)


def dumps(problem: Problem, query: FrameQuery, reply: Reply, checks: list[str]) -> str:
    """`checks` are the certificates of `reply.checks`."""
    positions = {thing: at for at, thing in enumerate(_parts_of_question(problem, query))}
    rows: list[Json] = []
    functions: list[Function] = []

    def refer(thing: Any) -> Json:
        if isinstance(thing, tuple):
            return list(map(refer, thing))
        if not isinstance(thing, _THINGS):
            return thing
        if thing not in positions:
            rows.append(refer(_row(thing)))
            positions[thing] = len(positions)
            functions.extend([thing] if type(thing) is Function else [])
        return {"at": positions[thing]}

    document = {
        "format": FORMAT,
        "version": VERSION,
        "problem": fingerprint(entailment(problem, query, None)),
        "verdict": reply.verdict,
        "frame": refer(reply.frame),
        "missing": refer(reply.missing),
        "bodies": [refer(function.body) for function in functions],  # grows as they are met
        "parts": rows,
    }
    lines = [f'"{key}": {json.dumps(value)}' for key, value in document.items()]
    return "{\n" + ",\n".join([*lines, f'"checks": [{",".join(checks)}]']) + "\n}\n"


def _row(thing: Any) -> tuple[object, ...]:
    if isinstance(thing, Var):
        return ("nil", thing.sort) if thing.is_nil else ("variable", thing.name, thing.sort)
    if isinstance(thing, Term):
        value = scalar_row(thing.value) if thing.op == "value" else thing.value
        return "term", thing.op, thing.args, thing.sort, value
    if isinstance(thing, Iterated):
        return "iterated", thing.indices, thing.guard, thing.cell
    if isinstance(thing, Function):
        return "predicate", thing.name, thing.params
    return thing.kind, *([thing.width] if thing.width else thing.params)


def verify_reply(problem: Problem, query: FrameQuery, document: Json, options: Options) -> Reply:
    """The reply that the certificate establishes. Raises `BadCertificate`."""
    require_version(document)
    question = entailment(problem, query, None)
    if member(document, "problem") != fingerprint(question):
        raise BadCertificate("the certificate is for another problem")
    if member(document, "verdict") == "infeasible":
        if query.missing is not None:
            raise BadCertificate("a model does not show that no missing part exists")
        reply, claims = Reply("infeasible"), [(question, "sat")]
    else:
        reply = _ReplyReader(problem, query).reply(document)
        claims = [(entailment(problem, query, reply.frame, reply.missing), "unsat")]
        claims += [(completed(problem, reply.missing), "sat")] if reply.missing else []
    checks = items(member(document, "checks"), len(claims))
    for (claim, verdict), check in zip(claims, checks, strict=True):
        if member(check, "verdict") != verdict:
            raise Damaged(f"the verdict {verdict}", check["verdict"])
        verify_document(claim, check, options)
    return reply


def _free_variables(term: Term, known: dict[Term, set[Var]]) -> set[Var]:
    if term not in known:
        known[term] = {term.value} if term.op == "var" else set()
        for arg in term.args:
            known[term] |= _free_variables(arg, known)
        known[term].difference_update(term.value if term.op in BINDERS else ())
    return known[term]


class _ReplyReader:
    def __init__(self, problem: Problem, query: FrameQuery) -> None:
        self._heap, self._query = problem.heap, query
        self._constants = set(problem.constants)
        self._things = _parts_of_question(problem, query)
        self._predicates: list[Function] = []

    def reply(self, document: Json) -> Reply:
        each(document, "parts", lambda row: self._things.append(self._part(row)))
        bodies = items(member(document, "bodies"), len(self._predicates))
        terms = [self._thing(body, Term) for body in bodies]
        if any(term.sort is not BOOL for term in terms):
            raise BadCertificate("a predicate's body is not a formula")
        for predicate, term in zip(self._predicates, terms, strict=True):
            predicate.body = term
        calls = signed_calls(terms)
        if not all(calls.get(predicate, True) for predicate in self._predicates):
            raise BadCertificate("a predicate of the reply is negated, so it may have no meaning")
        for predicate in self._predicates:
            self._check_scope(predicate)
        query = self._query
        frame = self._own(member(document, "frame"), query.frame, query.variables)
        missing = (
            self._own(member(document, "missing"), query.missing, ()) if query.missing else None
        )
        others = tuple(p for p in self._predicates if p not in (frame, missing))
        names = [predicate.name for predicate in self._predicates]
        if len(set(names)) < len(names) or any(other.name in query.taken for other in others):
            raise BadCertificate("a predicate of the reply has a name that is taken")
        return Reply("found", frame=frame, missing=missing, auxiliaries=others)

    def _own(self, reference: Json, name: str, arguments: tuple[Var, ...]) -> Function:
        predicate: Function = self._thing(reference, Function)
        fits = [v.sort for v in predicate.params] == [v.sort for v in arguments]
        if not fits or predicate not in self._predicates:
            raise Damaged("a new predicate over the query's variables", reference)
        if predicate.name != name:
            raise BadCertificate(f"the query asks for {name} where the reply has {predicate.name}")
        return predicate

    def _check_scope(self, predicate: Function) -> None:
        """As in a script: it binds no constant, and its other variables are its own."""
        assert predicate.body is not None
        binders = [term.value for term in subterms([predicate.body]) if term.op in BINDERS]
        binds_constant = any(
            v in self._constants for own in (predicate.params, *binders) for v in own
        )
        free = _free_variables(predicate.body, {}).difference(predicate.params, self._constants)
        if binds_constant or not all(variable.is_nil for variable in free):
            raise BadCertificate(f"a variable of {predicate.name} is out of its scope")

    def _thing(self, reference: Json, kind: type) -> Any:
        thing = entry(self._things, member(reference, "at"))
        if not isinstance(thing, kind):
            raise Damaged(f"the position of a {kind.__name__.lower()}", reference)
        return thing

    def _all(self, references: Json, kind: type) -> tuple[Any, ...]:
        return tuple([self._thing(reference, kind) for reference in items(references)])

    def _part(self, row: Json) -> object:
        kind, fields = tagged(row)
        if kind == "term":
            op, args, sort, value = items(fields, 4)
            sort = self._thing(sort, Sort)
            value = read_scalar(sort, value) if op == "value" else self._value(op, value)
            parts = self._all(args, Term), sort, value
            if not self._is_well_sorted(term := Term(typed(op, str), *parts)):
                raise Damaged("a well-sorted term", row)
            return term
        if kind == "iterated":
            return self._iterated(*items(fields, 3))
        if kind == "nil":
            return self._thing(items(fields, 1)[0], Sort).nil
        if kind == "variable":
            name, sort = items(fields, 2)
            return Var(typed(name, str), self._thing(sort, Sort))
        if kind == "predicate":
            name, params = items(fields, 2)
            variables = self._all(params, Var)
            if len({v for v in variables if not v.is_nil}) < len(variables):
                raise Damaged("distinct parameters", params)
            self._predicates.append(Function(typed(name, str), variables, BOOL))
            return self._predicates[-1]
        if typed(kind, str) not in _ARITIES:
            return read_plain_sort(row)
        return applied(kind, *self._all(items(fields, _ARITIES[kind]), Sort))

    def _iterated(self, indices: Json, guard: Json, cell: Json) -> Iterated:
        bound, test, pto = (
            self._all(indices, Var),
            self._thing(guard, Term),
            self._thing(cell, Term),
        )
        own = {v for v in bound if not v.is_nil} - self._constants
        if not 0 < len(own) == len(bound) or test.sort is not BOOL or not is_iterable(test, pto):
            raise Damaged("new variables, a pure guard and a pto", [indices, guard, cell])
        return Iterated(bound, test, pto)

    def _value(self, op: Json, value: Json) -> object:
        if op in ("exists", "forall"):
            return self._all(value, Var)
        if op == "select":
            constructor, index = items(value, 2)
            return self._thing(constructor, Constructor), typed(index, int)
        if op in ("var", "call", "construct", "is"):
            return self._thing(value, {"var": Var, "call": Function}.get(op, Constructor))
        if isinstance(value, list):
            return tuple(typed(index, int) for index in value)
        return None if value is None else typed(value, int)

    def _is_well_sorted(self, term: Term) -> bool:
        if not fits_operands(term):
            return False
        if isinstance(term.value, Iterated):  # it is printed without its arguments
            return tuple(arg.value for arg in term.args) == term.value.params
        return term.op != "pto" or self._heap.get(term.args[0].sort) is term.args[1].sort
