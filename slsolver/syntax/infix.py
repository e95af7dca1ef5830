"""The infix notation of `.sb` files, read into sorted terms. docs/infix.md describes it."""

from __future__ import annotations

import re

from slsolver.kernel.terms.calls import CallGraph
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import (
    BAG,
    BOOL,
    INT,
    MAX_BIT_WIDTH,
    REAL,
    SEQUENCE,
    SET,
    STRING,
    Sort,
    Term,
    Var,
    bit_vector,
)
from slsolver.logic.queries import FrameQuery, lemma
from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_formulas import InfixFormulas
from slsolver.syntax.infix_grammar import Statement, read_statements
from slsolver.syntax.infix_sorts import TypeTooLarge, settled, unknown
from slsolver.syntax.infix_tree import Tree
from slsolver.syntax.infix_words import QUESTIONS, Token
from slsolver.syntax.limits import MAX_SORT_SIZE
from slsolver.syntax.namespace import Namespace

# A frame query's problem asserts only its left side.
Question = tuple[Problem, FrameQuery | None]

_TOO_LARGE = f"type is larger than the limit of {MAX_SORT_SIZE} names"
_PLAIN_TYPES = {"int": INT, "bool": BOOL, "real": REAL, "string": STRING}
_COLLECTIONS = {"set": SET, "bag": BAG, "seq": SEQUENCE}


def parse_problem(text: str, name: str = "<text>") -> Problem:
    """The question of a `.sb` text: unsat if its entailment is valid. Raises `InputError`."""
    return _StatementReader(_of_file(text, name)).problem()


def parse_entailment(entailment: str, definitions: str = "", name: str = "<text>") -> Problem:
    """`A |- B`, perhaps after some data and pred statements.

    `definitions` is a `.sb` text called `name`, whose own question is ignored. If neither text
    declares any data, the records are inferred from their use.
    """
    return _StatementReader(
        _of_line(entailment, definitions, name), may_infer_records=True
    ).problem()


def parse_question(text: str, name: str = "<text>", entailment: str | None = None) -> Question:
    """Either of the above, where `inferframe` or `inferbiabduct` may be asked too."""
    if entailment is None:
        return _StatementReader(_of_file(text, name)).question()
    return _StatementReader(_of_line(entailment, text, name), may_infer_records=True).question()


def _of_file(text: str, name: str) -> list[Statement]:
    statements = read_statements(text, name)
    questions = [each for each in statements if each.keyword.kind in QUESTIONS]
    if not questions:
        line = len(text.splitlines()) or 1
        raise InputError(name, line, 1, "there is no checkentail or checksat")
    if len(questions) > 1:
        cause = "this is a second question; a file holds one checkentail or checksat"
        raise InputError(name, *questions[1].keyword.position, cause)
    return statements


def _of_line(entailment: str, definitions: str, name: str) -> list[Statement]:
    library = [s for s in read_statements(definitions, name) if s.keyword.kind not in QUESTIONS]
    return library + read_statements(entailment, "<entailment>", bare=True)


class _StatementReader(InfixFormulas):
    """Reads statements of which exactly one is a question."""

    def __init__(self, statements: list[Statement], may_infer_records: bool = False) -> None:
        super().__init__()
        self._statements = statements
        self._question = next(each for each in statements if each.keyword.kind in QUESTIONS)
        self._assertions: list[Term] = []
        self._lemmas: dict[str, Function] = {}
        self._needed: tuple[tuple[Var, ...], Term] | None = None
        has_data = any(each.keyword.kind == "data" for each in statements)
        self.infers_records = may_infer_records and not has_data

    def problem(self) -> Problem:
        problem, query = self.question()
        if query is not None:
            self.file, keyword = self._question.file, self._question.keyword
            raise self.error(keyword, f"{keyword.text} asks for a frame, and a verdict is wanted")
        return problem

    def question(self) -> Question:
        for step in (self._declare, self._define_fields, self._read_formulas):
            for statement in self._statements:
                self.file = statement.file
                step(statement)
        self.check_flags()
        heap = {location: record.sort for location, record in self.records.values()}
        default = next(iter(heap), None) or Sort("Loc")
        try:
            self.sorts.settle(default)
        except TypeTooLarge:
            self.file = self._question.file
            raise self.error(
                self._question.keyword, f"a {_TOO_LARGE}", is_unsupported=True
            ) from None
        for _, record in self.records.values():
            record.fields = tuple((name, settled(sort, default)) for name, sort in record.fields)
        self.complete_iterations()
        constants = tuple(self.constants.values())
        problem = Problem(heap or {default: default}, constants, tuple(self._assertions))
        problem.namespace = Namespace({name: len(p.params) for name, p in self.predicates.items()})
        problem.namespace.is_infix, problem.lemmas = True, tuple(self._lemmas.values())
        return problem, self._needed and self._frame_query(*self._needed)

    def _declare(self, statement: Statement) -> None:
        kind = statement.keyword.kind
        if kind in (*QUESTIONS, "lemma"):
            return
        name, *rest = statement.names
        if name.text in (self.records if kind == "data" else self.predicates):
            raise self.error(name, f"{kind} {name.text} is defined twice")
        if kind == "data":
            self.new_record(name.text)
        else:
            params = tuple(map(self.sorts.variable, self.distinct_names(rest, "parameter")))
            self.predicates[name.text] = Function(name.text, params, BOOL)

    def _define_fields(self, statement: Statement) -> None:
        if statement.keyword.kind == "data":
            name, *fields = statement.names
            sorts = [self._type(written) for written in statement.types]
            names = self.distinct_names(fields, "field")
            self.records[name.text][1].fields = tuple(zip(names, sorts, strict=True))

    def _type(self, written: list[Token]) -> Sort:
        *outer, inner = written
        if len(written) >= MAX_SORT_SIZE:
            raise self.error(inner, f"this {_TOO_LARGE}", is_unsupported=True)
        if inner.text in self.records:
            sort = self.records[inner.text][0]
        elif inner.text in _PLAIN_TYPES:
            sort = _PLAIN_TYPES[inner.text]
        elif (width := re.fullmatch("bv([1-9][0-9]{0,3})", inner.text)) and int(
            width[1]
        ) <= MAX_BIT_WIDTH:
            sort = bit_vector(int(width[1]))
        else:
            types = "int, bool, real, string, bvN, set<T>, bag<T>, seq<T> or a data"
            cause = f"the type {inner.text} is none of {types}"
            raise self.error(inner, cause)
        for word in reversed(outer):
            if word.text not in _COLLECTIONS:
                raise self.error(word, f"expected set, bag or seq before '<', found '{word.text}'")
            sort = unknown(_COLLECTIONS[word.text], element=sort)
        return sort

    def _read_formulas(self, statement: Statement) -> None:
        keyword, trees = statement.keyword, map(self.tree, statement.formulas)
        self.defining, self.scope = None, {}
        if keyword.kind == "pred":
            function = self.predicates[statement.names[0].text]
            self.defining = function.name
            self.scope = {param.name: [param] for param in function.params}
            function.body = self.heap_formula(next(trees))
        elif keyword.kind == "lemma":
            self._read_lemma(statement.names[0], list(trees))
        elif keyword.kind != "data":
            self._assertions.append(self.heap_formula(next(trees)))
        if keyword.kind == "checkentail":
            right = self.heap_formula(next(trees))
            self._assertions.append(Term("not", (right,), BOOL, None, keyword.position))
        elif keyword.kind in ("inferframe", "inferbiabduct"):
            tree = next(trees)
            variables: list[Var] = []
            while tree.kind == "exists":
                variables += self.bind(tree.token.names)
                tree = tree.children[0]
            self._needed = tuple(variables), self.heap_formula(tree)

    def _read_lemma(self, name: Token, sides: list[Tree]) -> None:
        """Its free names are its own."""
        if name.text in self._lemmas:
            raise self.error(name, f"lemma {name.text} is defined twice")
        constants, self.constants = self.constants, {}
        terms = [self.heap_formula(side) for side in sides]
        self._lemmas[name.text] = lemma(name.text, tuple(self.constants.values()), *terms)
        self.constants = constants

    def _frame_query(self, variables: tuple[Var, ...], needed: Term) -> FrameQuery:
        taken = {*self.predicates, *self.constants, *self.records}
        frame, missing = "frame", "missing"
        while frame in taken or missing in taken:
            frame, missing = frame + "'", missing + "'"
        return FrameQuery(
            frame,
            variables,
            needed,
            missing if self._question.keyword.kind == "inferbiabduct" else None,
            frozenset({*taken, frame, missing}),
            tuple(filter(CallGraph().component, self.predicates.values())),
        )
