"""SMT-LIB scripts: the commands that declare, define and assert, and the problem they add up to."""

from __future__ import annotations

import gc
import os

from slsolver.logic.symbols import BOOL, INT, Sort, Var
from slsolver.logic.terms import Function, Problem, Term
from slsolver.syntax.datatypes import declare_datatype, declare_datatypes
from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import deep_recursion
from slsolver.syntax.sexpr import Expr, Rejected, excerpt, is_numeral, read_commands
from slsolver.syntax.signature import (
    Signature,
    arity_at,
    expect_length,
    list_at,
    name_at,
    parameters_at,
    symbol_at,
)
from slsolver.syntax.smt_terms import TermReader
from slsolver.syntax.sorts import Family, Parameter
from slsolver.syntax.source import decode_file, split_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from slsolver.syntax.dialect2014 import Reader2014

CHECKS = ("check-sat", "check-sat-assuming")
INERT = ("get-", "set-info", "set-option", "echo")  # commands that leave the problem as it is
NO_CHECK = "there is no (check-sat), so nothing is asked"


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """The problem that the file's last `check-sat` asks about."""
    return last_problem(decode_file(path), os.fspath(path))


def parse_problem(text: str, name: str = "<text>") -> Problem:
    return last_problem(split_text(text), name)


def last_problem(pieces: Iterable[str], name: str) -> Problem:
    was_collecting = gc.isenabled()
    gc.disable()  # reading leaves next to no cycles, and looking for them doubles its time
    try:
        return _last_problem(pieces, name)
    finally:
        if was_collecting:
            gc.enable()


def _last_problem(pieces: Iterable[str], name: str) -> Problem:
    script, problem = Script(), None
    end = (1, 1)
    with deep_recursion:
        for command in read_commands(pieces, name):
            if isinstance(command, InputError):
                raise command
            end = command.position()
            try:
                head = command_name(command)
                if head == "exit":
                    break
                if head in CHECKS:
                    problem = script.problem(command)
                elif not head.startswith(INERT):
                    script.run(command)
            except Rejected as fault:
                raise fault.in_file(name) from None
    if problem is None:
        raise InputError(name, *end, NO_CHECK)
    return problem


def command_name(command: Expr) -> str:
    if not command or not isinstance(command[0], str):
        raise Rejected(f"expected a command, found {excerpt(command)}", command)
    return command[0]


class Script:
    """The assertion stack. A command that raises `Rejected` leaves it as it was."""

    def __init__(self) -> None:
        self._clear()

    def _clear(self) -> None:
        self.signature = Signature()
        self._reader = TermReader(self.signature)
        self._reader2014: Reader2014 | None = None
        self.assertions: list[Term] = []
        self.depth = 0
        self._levels: list[tuple[int, int, int]] = []  # how many, the trail, the assertions
        # A predicate of 2014 may call later ones, so its body waits until it is needed.
        self._waiting: list[tuple[Function, dict[str, Term], Expr]] = []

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
            raise Rejected(f"{excerpt(command[0])} is not a command", command, 0)
        mark = self.signature.mark()
        try:
            handler(self, command)
        except BaseException:
            self.signature.undo(mark)
            raise

    def problem(self, check: Expr | None = None) -> Problem:
        """What a `check-sat` or `check-sat-assuming` asks."""
        assumptions: list[Term] = []
        if check is not None and check[0] == "check-sat":
            expect_length(check, 1, "(check-sat)")
        elif check is not None:
            expect_length(check, 2, "(check-sat-assuming (formula ...))")
            assumptions = self.terms(list_at(check, 1, "a list of formulas"), BOOL)
        self._read_waiting()
        signature = self.signature
        mark = signature.mark()
        if signature.is_2014():
            for sort in signature.sorts.values():
                self._dialect2014.settle(sort)
        heap = dict(signature.heap)
        signature.undo(mark)  # a sort that no term has used can still take fields
        assertions = (*self.assertions, *assumptions)
        return Problem(heap, tuple(signature.constants), assertions, tuple(signature.functions))

    def terms(self, items: Expr, sort: Sort | None = None) -> list[Term]:
        mark = self.signature.mark()
        try:
            return [self.reader.term(items, i, sort) for i in range(len(items))]
        except BaseException:
            self.signature.undo(mark)
            raise

    def _read_waiting(self) -> None:
        mark = self.signature.mark()
        try:
            bodies = [self._dialect2014.define(*entry) for entry in self._waiting]
        except BaseException:
            self.signature.undo(mark)
            raise
        for (function, _, _), body in zip(self._waiting, bodies, strict=True):
            function.body = body
        self._waiting.clear()

    def _assert(self, command: Expr) -> None:
        expect_length(command, 2, "(assert formula)")
        self.assertions.append(self.reader.term(command, 1, BOOL))

    def _set_logic(self, command: Expr) -> None:
        expect_length(command, 2, "(set-logic name)")
        self.signature.record(self.signature.settings, "logic", symbol_at(command, 1))

    def _declare_sort(self, command: Expr) -> None:
        if len(command) != 2:
            expect_length(command, 3, "(declare-sort name 0)")
        arity = arity_at(command, 2) if len(command) == 3 else 0
        if arity:
            parameters = tuple([Parameter(f"T{i}") for i in range(arity)])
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
            raise Rejected("declare-heap cannot be used with the 2014 dialect", command)
        if signature.heap:
            raise Rejected("the heap is already declared", command)
        if len(command) < 2:
            raise Rejected("expected (declare-heap (location-sort cell-sort) ...)", command)
        for i in range(1, len(command)):
            pair = list_at(command, i, "(location-sort cell-sort)", 2)
            location = signature.sort_at(pair, 0)
            if location.is_data and location is not INT:
                raise Rejected(f"locations are Int or of a declared sort, not {location}", pair, 0)
            if location in signature.heap:
                raise Rejected(f"the location sort {location} is listed twice", pair, 0)
            signature.record(signature.heap, location, signature.sort_at(pair, 1))
        signature.record(signature.settings, "heap", "declared")

    def _declare_const(self, command: Expr) -> None:
        expect_length(command, 3, "(declare-const name sort)")
        self._constant(command, 2)

    def _declare_fun(self, command: Expr) -> None:
        expect_length(command, 4, "(declare-fun name (sort ...) sort)")
        signature, sorts = self.signature, list_at(command, 2, "a list of sorts")
        if not sorts:
            self._constant(command, 3)
            return
        params = tuple([Var(f"x{i}", signature.sort_at(sorts, i)) for i in range(len(sorts))])
        function = Function(name_at(command, 1), params, signature.sort_at(command, 3))
        signature.declare(command, 1, function)
        signature.record(signature.functions, function)

    def _constant(self, command: Expr, index: int) -> None:
        shape = command[index]
        if isinstance(shape, Expr) and shape and shape[0] == "Field":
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
        if command[3] == "Space" and "Space" not in signature.sorts:
            if "heap" in signature.settings:
                cause = "the sort Space of the 2014 dialect cannot be used with declare-heap"
                raise Rejected(cause, command, 3)
            function, scope = self._header(command, 1, BOOL)
            signature.declare(command, 1, function)
            signature.record(signature.spaces, function)
            self._waiting.append((function, scope, command))
            return
        function, scope = self._header(command, 1, signature.sort_at(command, 3))
        if command[0] == "define-fun-rec":
            signature.declare(command, 1, function)
        function.body = self.reader.body(scope, command, 4, function.sort)
        if command[0] == "define-fun":
            signature.declare(command, 1, function)

    def _define_funs_rec(self, command: Expr) -> None:
        shape = "(name ((name sort) ...) sort)"
        expect_length(command, 3, f"(define-funs-rec ({shape} ...) (term ...))")
        heads = list_at(command, 1, f"a list of {shape}")
        bodies = list_at(command, 2, "a list of terms")
        if len(heads) != len(bodies):
            raise Rejected(f"{len(heads)} functions are named, but {len(bodies)} defined", command)
        group = []
        for i in range(len(heads)):
            head = list_at(heads, i, shape, 3)
            group.append(self._header(head, 0, self.signature.sort_at(head, 2)))
            self.signature.declare(head, 0, group[i][0])
        for i, (function, scope) in enumerate(group):
            function.body = self.reader.body(scope, bodies, i, function.sort)

    def _header(self, expr: Expr, index: int, sort: Sort) -> tuple[Function, dict[str, Term]]:
        scope = self.reader.variables(expr, index + 1)
        params = tuple([term.value for term in scope.values()])
        return Function(name_at(expr, index), params, sort), scope

    def _push(self, command: Expr) -> None:
        if count := _level_count(command):
            self._read_waiting()
            self._levels.append((count, self.signature.mark(), len(self.assertions)))
            self.depth += count

    def _pop(self, command: Expr) -> None:
        count = _level_count(command)
        if count > self.depth:
            raise Rejected(f"cannot pop {count}: the stack is {self.depth} deep", command)
        self.depth -= count
        while count > 0:
            pushed, mark, assertions = self._levels.pop()
            if pushed > count:
                self._levels.append((pushed - count, mark, assertions))
            count -= pushed
            self.signature.undo(mark)
            del self.assertions[assertions:]
            self._waiting.clear()

    def _reset(self, command: Expr) -> None:
        expect_length(command, 1, f"({command[0]})")
        logic = self.signature.settings.get("logic")
        self._clear()
        if logic is not None and command[0] == "reset-assertions":
            self.signature.settings["logic"] = logic


def _level_count(command: Expr) -> int:
    if len(command) == 1:
        return 1
    if len(command) > 2 or not is_numeral(command[1]) or len(command[1]) > 9:
        raise Rejected(f"expected ({command[0]} levels), found {excerpt(command)}", command)
    return int(str(command[1]))


_COMMANDS: dict[str, Callable[[Script, Expr], None]] = {
    "assert": Script._assert,
    "declare-const": Script._declare_const,
    "declare-datatype": lambda script, command: declare_datatype(script.signature, command),
    "declare-datatypes": lambda script, command: declare_datatypes(script.signature, command),
    "declare-fun": Script._declare_fun,
    "declare-heap": Script._declare_heap,
    "declare-sort": Script._declare_sort,
    "define-const": Script._define_const,
    "define-fun": Script._define_fun,
    "define-fun-rec": Script._define_fun,
    "define-funs-rec": Script._define_funs_rec,
    "define-sort": Script._define_sort,
    "pop": Script._pop,
    "push": Script._push,
    "reset": Script._reset,
    "reset-assertions": Script._reset,
    "set-logic": Script._set_logic,
}
