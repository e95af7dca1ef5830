"""The commands that declare, define and assert, and the problem that they add up to."""

from __future__ import annotations

from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, DATATYPE, DECLARED, INT, Parameter, Sort, Term, Var
from slsolver.kernel.terms.walks import occurring
from slsolver.logic.queries import lemma
from slsolver.syntax import unsupported
from slsolver.syntax.binders import variables_at
from slsolver.syntax.datatypes import declare_datatype, declare_datatypes
from slsolver.syntax.frame_commands import read_query
from slsolver.syntax.namespace import ASTRAL, OF_2014, OF_2018, Namespace
from slsolver.syntax.sexpr import (
    Expr,
    NotSupported,
    Refusal,
    excerpt,
    expect_length,
    is_numeral,
    list_at,
    name_at,
    symbol_at,
)
from slsolver.syntax.signature import Footprint, Signature, arity_at, parameters_at
from slsolver.syntax.smt_terms import TermReader
from slsolver.syntax.sorts import Family, reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import TypeVar

    from slsolver.logic.queries import FrameQuery
    from slsolver.syntax.dialect2014 import Reader2014

    _Result = TypeVar("_Result")

DIALECTS = (ASTRAL,)  # those that nothing in a file can select
_WITH_RANK = ("declare-const", "declare-fun", "define-fun", "define-fun-rec")


def command_name(command: Expr) -> str:
    if not command or not isinstance(command[0], str):
        raise Refusal(f"expected a command, found {excerpt(command)}", command)
    return command[0]


class Script:
    """The assertion stack. A command that raises `Refusal` declares and asserts nothing."""

    def __init__(self, dialect: str | None = None) -> None:
        if dialect is not None and dialect not in DIALECTS:
            raise ValueError(f"unknown dialect {dialect!r}: expected one of {', '.join(DIALECTS)}")
        self.dialect = dialect
        self.global_declarations = False  # whether they outlive `pop` and `reset-assertions`
        self._clear_declarations()
        self._clear_assertions()

    def _clear_declarations(self) -> None:
        self.signature = Signature()
        self._reader = TermReader(self.signature)
        self._reader2014: Reader2014 | None = None
        if self.dialect == ASTRAL:
            from slsolver.syntax.astral import AstralReader

            self.signature.settings["dialect"] = ASTRAL
            self._reader = AstralReader(self.signature)

    def _clear_assertions(self) -> None:
        self.assertions: list[Term] = []
        self.depth = 0
        self._levels: list[tuple[int, int, int]] = []  # how many, the trail, the assertions

    @property
    def reader(self) -> TermReader:
        return self._dialect2014 if self.signature.is_2014() else self._reader

    @property
    def _dialect2014(self) -> Reader2014:
        if self._reader2014 is None:
            from slsolver.syntax.dialect2014 import Reader2014

            self._reader2014 = Reader2014(self.signature)
        return self._reader2014

    def run(self, command: Expr) -> None:
        handler = _COMMANDS.get(command_name(command))
        if handler is None:
            raise Refusal(f"{excerpt(command[0])} is not a command", command, 0)
        if self._reader.passes_over(command):
            return
        if command[0] in _WITH_RANK and _has_parameters(command, 2):
            handler = Script._declare_generic
        try:
            self._atomically(lambda: handler(self, command))
        except NotSupported:
            self.signature.withhold(command)
            raise
        except RecursionError:  # only sorts are read by recursion
            self.signature.withhold(command)
            raise NotSupported("the sorts here are nested too deeply", command) from None

    def _atomically(self, action: Callable[[], _Result]) -> _Result:
        mark = self.signature.mark()
        waiting = len(self._reader2014.waiting) if self._reader2014 else 0
        try:
            return action()
        except BaseException:
            self.signature.undo(mark)
            if self._reader2014:
                del self._reader2014.waiting[waiting:]
            raise

    def problem(self, check: Expr | None = None) -> Problem:
        """What a `check-sat`, a `check-sat-assuming` or a `prove` asks."""
        if check is not None and check[0] == "prove":
            from slsolver.syntax.tip import denial

            mark = self.signature.mark()
            try:
                return self._problem([denial(self.reader, check)])
            finally:
                self.signature.undo(mark)
        if check is not None and check[0] == "check-sat":
            expect_length(check, 1, "(check-sat)")
        elif check is not None:
            expect_length(check, 2, "(check-sat-assuming (formula ...))")
            return self._problem(self.terms(list_at(check, 1, "a list of formulas"), BOOL))
        return self._problem([])

    def _problem(self, assumptions: list[Term]) -> Problem:
        self._read_waiting()
        signature = self.signature
        mark = signature.mark()
        self.reader.settle_heap()
        heap = dict(signature.heap)
        signature.undo(mark)  # a sort that no term has used can still take fields
        stated = [*self.assertions, *assumptions, *signature.axioms]
        # An element that only an earlier query named need not exist.
        elements = occurring(signature.elements.values(), stated, signature.recursive)
        constants = (*signature.constants, *elements)
        assertions = (*stated, *_all_different(elements))
        functions, recursive = tuple(signature.functions), tuple(signature.recursive)
        problem = Problem(heap, constants, assertions, functions, recursive, self.namespace())
        problem.lemmas = tuple(signature.lemmas.values())
        if len(set(signature.indexed.values())) < len(signature.indexed):
            from slsolver.syntax.spen import with_footprints

            return with_footprints(problem, signature.indexed)
        return problem

    def namespace(self) -> Namespace:
        """The names that are taken now, for printing what can be read back."""
        signature = self.signature
        dialect = self.dialect or (OF_2014 if signature.is_2014() else OF_2018)
        unnamed = [(each.name, len(each.params)) for each in self.reader.made_up_predicates()]
        return Namespace(signature.arities, signature.sort_arities(), dialect, unnamed)

    def terms(self, items: Expr, sort: Sort | None = None) -> list[Term]:
        return self._atomically(
            lambda: [self.reader.term(items, i, sort) for i in range(len(items))]
        )

    def terms_about_model(self, items: Expr) -> list[Term]:
        """The terms of a `get-value`, which declare nothing."""
        mark, reader = self.signature.mark(), self.reader
        reader.is_about_model = True
        try:
            terms = self.terms(items)
            self._read_waiting()
            return terms
        finally:
            reader.is_about_model = False
            self.signature.undo(mark)

    def frame_query(self, command: Expr) -> tuple[Problem, FrameQuery]:
        """What a `get-frame` or `get-biabduct` asks."""
        self._read_waiting()
        mark = self.signature.mark()
        try:
            query = self._atomically(lambda: read_query(self.reader, command))
            problem = self.problem()
            for name in (query.frame, query.missing):  # they are free again when the reply comes
                problem.namespace.symbols.pop(name, None)
            return problem, query
        finally:
            self.signature.undo(mark)

    def _read_waiting(self) -> None:
        if self._reader2014 and self._reader2014.waiting:
            self._atomically(self._reader2014.read_waiting)

    def _assert(self, command: Expr) -> None:
        expect_length(command, 2, "(assert formula)")
        self.assertions.append(self.reader.term(command, 1, BOOL))

    def _declare_lemma(self, command: Expr) -> None:
        expect_length(command, 5, "(declare-lemma name ((name sort) ...) formula formula)")
        signature, name = self.signature, name_at(command, 1)
        if name in signature.lemmas:
            raise Refusal(f"the lemma {excerpt(command[1])} is already declared", command, 1)
        variables, scope = variables_at(signature, command, 2)
        sides = [self.reader.body(scope, command, index, BOOL) for index in (3, 4)]
        signature.record(signature.lemmas, name, lemma(name, variables, *sides))

    def _set_logic(self, command: Expr) -> None:
        expect_length(command, 2, "(set-logic name)")
        self.signature.record(self.signature.settings, "logic", symbol_at(command, 1))

    def _declare_sort(self, command: Expr) -> None:
        if len(command) != 2:
            expect_length(command, 3, "(declare-sort name 0)")
        arity = arity_at(command, 2) if len(command) == 3 else 0
        if arity:
            parameters = tuple(Parameter(f"T{i}") for i in range(arity))
            self.signature.declare_family(command, 1, Family(name_at(command, 1), parameters))
        else:
            self.signature.declare_sort(command, 1)

    def _define_sort(self, command: Expr) -> None:
        expect_length(command, 4, "(define-sort name (name ...) sort)")
        scope = parameters_at(command, 2)
        sort = self.signature.sort_at(command, 3, scope)
        if scope:
            family = Family(name_at(command, 1), tuple(scope.values()), alias=sort)
            self.signature.declare_family(command, 1, family)
        else:
            self.signature.declare_sort(command, 1, sort)

    def _declare_heap(self, command: Expr) -> None:
        signature = self.signature
        if signature.fields or signature.spaces:
            raise Refusal("declare-heap cannot be used with the 2014 dialect", command)
        if signature.settings.get("heap") == "declared":
            raise Refusal("the heap is already declared", command)
        if len(command) < 2:
            raise Refusal("expected (declare-heap (location-sort cell-sort) ...)", command)
        heap = self._heap_sorts(command)
        if signature.heap and signature.heap != heap:
            if self._has_terms() or "heap" not in signature.settings:
                raise Refusal("the heap is already declared", command)
            for location in list(signature.heap):
                signature.forget(signature.heap, location)
        if "heap" in signature.settings:
            signature.forget(signature.settings, "heap")
        for location, cell in heap.items():
            signature.record(signature.heap, location, cell)
        signature.record(signature.settings, "heap", "declared")

    def _heap_sorts(self, command: Expr) -> dict[Sort, Sort]:
        heap: dict[Sort, Sort] = {}
        for i in range(1, len(command)):
            pair = list_at(command, i, "(location-sort cell-sort)", 2)
            location = self.signature.sort_at(pair, 0)
            if location.is_data and location is not INT:
                cause = f"locations are Int or of a declared sort, not {location}"
                raise NotSupported(cause, pair, 0)
            if location in heap:
                raise Refusal(f"the location sort {location} is listed twice", pair, 0)
            heap[location] = self.signature.sort_at(pair, 1)
        return heap

    def _has_terms(self) -> bool:
        """Whether anything has been asserted or defined, which may speak of the heap."""
        signature = self.signature
        return bool(self.assertions) or any(
            (isinstance(meaning, Function) and meaning not in signature.functions)
            or (isinstance(meaning, Term) and meaning.value not in signature.constants)
            for meaning in signature.symbols.values()
        )

    def _declare_const(self, command: Expr) -> None:
        expect_length(command, 3, "(declare-const name sort)")
        self._constant(command, 2)

    def _declare_fun(self, command: Expr) -> None:
        expect_length(command, 4, "(declare-fun name (sort ...) sort)")
        signature, sorts = self.signature, list_at(command, 2, "a list of sorts")
        if not sorts:
            self._constant(command, 3)
            return
        params = tuple(Var(f"x{i}", signature.sort_at(sorts, i)) for i in range(len(sorts)))
        function = Function(name_at(command, 1), params, signature.sort_at(command, 3))
        signature.declare(command, 1, function)
        signature.record(signature.functions, function)

    def _declare_generic(self, command: Expr) -> None:
        from slsolver.syntax.tip import declare

        declare(self.signature, command)

    def _constant(self, command: Expr, index: int) -> None:
        signature, shape = self.signature, command[index]
        if signature.is_free_sort(shape, "SetLoc") and signature.is_2014():
            signature.declare(command, 1, Footprint(name_at(command, 1)))
            return
        head = shape[0] if isinstance(shape, Expr) and shape else ""
        if signature.is_free_sort(head, "Field") and self.dialect is None:
            self._dialect2014.declare_field(command, index)
            return
        constant = Var(name_at(command, 1), self.signature.sort_at(command, index))
        term = Term("var", (), constant.sort, constant, command.position(1))
        self.signature.declare(command, 1, term)
        self.signature.record(self.signature.constants, constant)

    def _define_const(self, command: Expr) -> None:
        expect_length(command, 4, "(define-const name sort term)")
        sort = self.signature.sort_at(command, 2)
        self.signature.declare(command, 1, self.reader.term(command, 3, sort))

    def _define_fun(self, command: Expr) -> None:
        expect_length(command, 5, f"({command[0]} name ((name sort) ...) sort term)")
        signature = self.signature
        if signature.is_free_sort(command[3], "Space") and self.dialect is None:
            if "heap" in signature.settings:
                cause = "the sort Space of the 2014 dialect cannot be used with declare-heap"
                raise Refusal(cause, command, 3)
            signature.declare(command, 1, self._dialect2014.declare_predicate(command))
            return
        function, scope = self._header(command, 1, signature.sort_at(command, 3))
        if command[0] == "define-fun-rec":
            signature.declare(command, 1, function)
            signature.record(signature.recursive, function)
        function.body = self.reader.body(scope, command, 4, function.sort)
        if command[0] == "define-fun":
            signature.declare(command, 1, function)

    def _define_funs_rec(self, command: Expr) -> None:
        shape = "(name ((name sort) ...) sort)"
        expect_length(command, 3, f"(define-funs-rec ({shape} ...) (term ...))")
        heads = list_at(command, 1, f"a list of {shape}")
        bodies = list_at(command, 2, "a list of terms")
        if len(heads) != len(bodies):
            raise Refusal(f"{len(heads)} functions are named, but {len(bodies)} defined", command)
        if any(_has_parameters(heads, i) for i in range(len(heads))):
            from slsolver.syntax.tip import define_group

            define_group(self.signature, heads, bodies)
            return
        group = []
        for i in range(len(heads)):
            head = list_at(heads, i, shape, 3)
            group.append(self._header(head, 0, self.signature.sort_at(head, 2)))
            self.signature.declare(head, 0, group[i][0])
            self.signature.record(self.signature.recursive, group[i][0])
        for i, (function, scope) in enumerate(group):
            function.body = self.reader.body(scope, bodies, i, function.sort)

    def _header(self, expr: Expr, index: int, sort: Sort) -> tuple[Function, dict[str, Term]]:
        params, scope = variables_at(self.signature, expr, index + 1)
        return Function(name_at(expr, index), params, sort), scope

    def _push(self, command: Expr) -> None:
        if count := _level_count(command):
            self._read_waiting()
            self._levels.append((count, self.signature.mark(), len(self.assertions)))
            self.depth += count

    def _pop(self, command: Expr) -> None:
        count = _level_count(command)
        if count > self.depth:
            raise Refusal(f"cannot pop {count}: the stack is {self.depth} deep", command)
        self.depth -= count
        while count > 0:
            pushed, mark, assertions = self._levels.pop()
            if pushed > count:
                self._levels.append((pushed - count, mark, assertions))
            count -= pushed
            del self.assertions[assertions:]
            if not self.global_declarations:
                self.signature.undo(mark)
                if self._reader2014:
                    self._reader2014.waiting.clear()

    def _reset(self, command: Expr) -> None:
        expect_length(command, 1, "(reset)")
        self.global_declarations = False
        self._clear_declarations()
        self._clear_assertions()

    def _reset_assertions(self, command: Expr) -> None:
        expect_length(command, 1, "(reset-assertions)")
        self._clear_assertions()
        old = self.signature
        if not self.global_declarations:
            self._clear_declarations()
            if "logic" in old.settings:
                self.signature.settings["logic"] = old.settings["logic"]
            sorts = reachable([*old.heap, *old.heap.values()])
            if any(sort.kind in (DECLARED, DATATYPE) for sort in sorts):
                return
        if "heap" in old.settings:
            self.signature.heap.update(old.heap)
            self.signature.settings["heap"] = "kept"  # so that it may be declared again


def _has_parameters(parent: Expr, index: int) -> bool:
    return index < len(parent) and parent[index][:1] == ["par"]


def _all_different(elements: Iterable[Var]) -> list[Term]:
    by_sort: dict[Sort, list[Term]] = {}
    for each in elements:
        by_sort.setdefault(each.sort, []).append(Term("var", (), each.sort, each))
    return [Term("distinct", tuple(terms), BOOL) for terms in by_sort.values() if len(terms) > 1]


def _unsupported_command(_: Script, command: Expr) -> None:
    raise NotSupported(f"the command {excerpt(command[0])} is unsupported", command, 0)


def _level_count(command: Expr) -> int:
    if len(command) == 1:
        return 1
    if len(command) > 2 or not is_numeral(command[1]) or len(command[1]) > 9:
        raise Refusal(f"expected ({command[0]} levels), found {excerpt(command)}", command)
    return int(str(command[1]))


_COMMANDS: dict[str, Callable[[Script, Expr], None]] = {
    "assert": Script._assert,
    "declare-const": Script._declare_const,
    "declare-datatype": lambda script, command: declare_datatype(script.signature, command),
    "declare-datatypes": lambda script, command: declare_datatypes(script.signature, command),
    "declare-fun": Script._declare_fun,
    "declare-heap": Script._declare_heap,
    "declare-lemma": Script._declare_lemma,
    "declare-sort": Script._declare_sort,
    "define-const": Script._define_const,
    "define-fun": Script._define_fun,
    "define-fun-rec": Script._define_fun,
    "define-funs-rec": Script._define_funs_rec,
    "define-sort": Script._define_sort,
    "pop": Script._pop,
    "push": Script._push,
    "reset": Script._reset,
    "reset-assertions": Script._reset_assertions,
    "set-logic": Script._set_logic,
    **dict.fromkeys(unsupported.COMMANDS, _unsupported_command),
}
