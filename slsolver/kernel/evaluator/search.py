"""Every way in which a formula's clauses can take the cells of a heap.

    exists u. ls(x, u) * u->k, with x = 1, on {1: 2, 2: 5}    becomes    k = 5

An agenda is a linked list of what is left to do. Its first goal gives way to each of its
alternatives in turn, depth first, and nothing here recurses in Python for a cell. An existential
starts as an unknown, and what cannot be decided without its value is kept as a fact. The formula
holds exactly if the facts of some derivation can be satisfied.
"""

from __future__ import annotations

from itertools import combinations, count

from slsolver.kernel.evaluator.existentials import Existential, Unknowns
from slsolver.kernel.evaluator.program import (
    ANY_HEAP,
    BOTH,
    CALL,
    CELL,
    CHOICE,
    FACT,
    PART,
    ClausePlan,
)
from slsolver.kernel.evaluator.residuals import are_values, bind, equal, junction, negate
from slsolver.kernel.terms.expressions import Apply, Expression, relation
from slsolver.kernel.terms.symbols import INT, Term, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.interface import Evaluation
    from slsolver.kernel.evaluator.residuals import Heap, Key, Stack
    from slsolver.kernel.terms.problem import Function

    # A rule, its formula, that one's stack, one more argument, and the rest. None is the end.
    Agenda = Any
    Depth = tuple[int, int]  # how many cells are taken, and how many recursive calls since the last
    Part = tuple[Expression, Stack, Sequence[Key]]  # a formula about these cells and maybe more
    Question = tuple[Function, tuple[Any, ...]]  # an argument that is left open is its parameter

FIRST_WORK, WORK_PER_CELL = 2000, 20
GROWTH = 4  # of the work and the patience, from one round to the next
LOOPING_ROUNDS = 4  # a predicate that loops may never be decided, so it gets only so many
MAX_REMEMBERED_CELLS = 1000  # a state takes time and space for each


def truth_by_search(evaluator: Evaluation, term: Expression, stack: Stack, heap: Heap) -> Any:
    """Searches of growing reach. Any that is complete gives the whole answer. None if none is."""
    for turn in count():
        work = (FIRST_WORK + WORK_PER_CELL * len(heap)) * GROWTH**turn
        kind = RememberingSearch if turn and len(heap) <= MAX_REMEMBERED_CELLS else HeapSearch
        search = kind(evaluator, heap, work, GROWTH**turn)
        truth = search.truth(term, stack)
        for opened in (None, INT) if search.was_cut else (None,):
            if truth is None and (turn or search.was_cut):
                truth = TabledSearch(evaluator, heap, GROWTH * work, opened).truth(term, stack)
        if truth is not None or (search.was_cut and turn + 1 >= LOOPING_ROUNDS):
            return truth


class HeapSearch(Unknowns):
    """It stops once it has done its `work`, and cuts a branch with more than `patience` recursive
    calls that take no cell. Either way it is no longer `is_complete`.
    """

    def __init__(self, evaluator: Evaluation, heap: Heap, work: float, patience: int) -> None:
        super().__init__(evaluator)
        self.program = evaluator.program
        self.heap = heap
        self._last_work = evaluator.work + work
        self.patience = patience
        self.is_complete, self.was_cut = True, False
        self.free = dict.fromkeys(heap)
        self.taken: list[Key] = []
        self.parts: tuple[Part, ...] = ()  # these share the cells that are free at the end
        self.is_free: Callable[[Key], bool] = self.free.__contains__
        self._holders: dict[Any, list[Key]] = {}
        self._rules: dict[str, Any] = {FACT: self._fact, CELL: self.cell, CALL: self._call}
        self._rules |= {CHOICE: self._choice, BOTH: self._both, PART: self.part}

    def truth(self, term: Expression, stack: Stack) -> Any:
        """On the whole heap. In the stack, an open variable stands for itself."""
        found = self.derivations(term, stack, takes_all=True)
        truth = junction("or", (condition for condition, _ in found))
        return truth if truth is True or self.is_complete else None

    def derivations(self, term: Expression, stack: Stack, takes_all: bool) -> Iterator[Any]:
        """For each, its condition on the open variables, and the cells that it leaves."""
        kept = [value for value in stack.values() if isinstance(value, Var)]
        start = self._marks()
        choices = [((self.enter, term, stack, (0, 0), None), start)]
        while choices and self._may_go_on():
            agenda, marks = choices.pop()
            self._undo(*marks)
            while agenda is not None:
                rule, goal, its_stack, more, rest = agenda
                if len(alternatives := rule(goal, its_stack, more, rest)) != 1:
                    choices += [(each, self._marks()) for each in reversed(alternatives)]
                    break
                [agenda] = alternatives
            if agenda is None and (self.parts or not (takes_all and self.free)):
                yield from self._conditions(kept, takes_all)
        self._undo(*start)

    def _conditions(self, kept: list[Var], takes_all: bool) -> Iterator[Any]:
        facts = [self.read(fact, {}) for fact in self.facts]
        facts += [equal(v, self.known[v], v.sort) for v in kept if v in self.known]
        for truths, unused in self.ends(takes_all):
            if self.facts or truths:
                yield Existential(self.evaluator).truth([*facts, *truths], kept), unused
            else:  # no unknown is left to solve for
                yield junction("and", facts), unused

    def _may_go_on(self, work: int = 1) -> bool:
        self.evaluator.spend(work)
        if self.evaluator.work <= self._last_work:
            return True
        self.is_complete = False
        return False

    def _marks(self) -> tuple[int, int, int, tuple[Part, ...]]:
        return len(self.known), len(self.facts), len(self.taken), self.parts

    def _undo(self, known: int, facts: int, taken: int, parts: tuple[Part, ...]) -> None:
        while len(self.known) > known:
            self.known.popitem()
        while len(self.taken) > taken:
            self.free[self.taken.pop()] = None
        del self.facts[facts:]
        self.parts = parts

    # Each rule returns the agendas that may come next, and none if it fails.

    def enter(self, term: Expression, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        given: tuple[Var, ...] = ()
        for variable in term.variables:
            if type(stack[variable]) is not Var:
                given += (variable,)
        agendas = []
        for plan in self.program.plans.get((term, given)) or self._plan(term, given):
            key = plan.address and (plan.address.sort, stack[plan.address])
            truth = plan.test and self.peek(plan.test, stack)
            if truth is not False and (not key or self.is_free(key)):
                agendas.append(self._agenda(plan, key, truth, stack.copy(), depth, rest))
        return agendas if self._may_go_on(1 + len(agendas)) else []

    def _agenda(
        self,
        plan: ClausePlan,
        key: Any,
        is_passed: bool,
        inner: Stack,
        depth: Depth,
        agenda: Agenda,
    ) -> Agenda:
        content: Any = plan.constructor and self.heap.get(key)
        is_read = content and content[0] is plan.constructor
        for variable in plan.unread if is_read else plan.bound:
            inner[variable] = Var("unknown", variable.sort)
        for kind, goal in plan.later if is_passed or is_read else plan.goals:
            agenda = self._rules[kind], goal, inner, depth, agenda
        if not is_read:
            return agenda
        inner.update(zip(plan.fields, content[1], strict=True))
        return self._take, plan.address, inner, key, agenda

    def _plan(self, term: Expression, given: tuple[Var, ...]) -> list[ClausePlan]:
        """The clauses, base cases first, each with its goals in the hints' order."""
        plans = []
        for bound, goals in self.program.clauses(term):
            self.evaluator.solver.budget.spend(1 + len(goals) // 4)
            plans.append(
                ClausePlan(bound, self.evaluator.ordered("goals", goals, (given, term)), given)
            )
        plans.sort(key=lambda plan: sum(kind != FACT for kind, _ in plan.goals))
        self.program.plans[term, given] = plans
        return plans

    def _take(self, _: Expression, _stack: Stack, key: Key, rest: Agenda) -> list[Agenda]:
        return [rest] if self.claim((key,)) else []

    def _choice(self, term: Expression, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        return self.enter(term, self.now(term, stack), depth, rest)

    def _fact(self, term: Expression, stack: Stack, _: Depth, rest: Agenda) -> list[Agenda]:
        truth = self.solve(term, stack, 0) if term.op == "=" else None
        return [rest] if (self.require(term, stack, True) if truth is None else truth) else []

    def cell(self, term: Apply, stack: Stack, _: Depth, rest: Agenda) -> list[Agenda]:
        place, content = term.args
        if not isinstance(address := self.read(place, stack), Term):
            key = place.sort, address
            is_there = self.claim([key]) and self.require(content, stack, self.heap[key])
            return [rest] if is_there else []
        fields = content.args if content.op == "construct" else [content]
        known = [value for field in fields if (value := self.peek(field, stack)) is not None]
        keys = min([self.free, *map(self._holding, known)], key=len)
        self.evaluator.spend(len(keys) // 8)
        return [(self._cell_at, term, stack, key, rest) for key in keys if key[0] is place.sort]

    def _holding(self, value: Any) -> list[Key]:
        """The cells that have this value as their content, or in some field."""
        if not self._holders:
            for key, content in self.heap.items():
                fields = content[1] if isinstance(content, tuple) else ()
                for held in {content, *fields}:
                    self._holders.setdefault(held, []).append(key)
        return self._holders.get(value, [])

    def _cell_at(self, term: Apply, stack: Stack, key: Key, rest: Agenda) -> list[Agenda]:
        is_there = self.claim([key]) and self.require(term.args[0], stack, key[1])
        return [rest] if is_there and self.require(term.args[1], stack, self.heap[key]) else []

    def claim(self, keys: Sequence[Key]) -> bool:
        for key in keys:
            if key not in self.free:
                return False
            del self.free[key]
            self.taken.append(key)
        return True

    def _call(self, term: Apply, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        function, inner = term.value, {}
        if not self.evaluator.is_inductive(function):
            return self._fact(term, stack, depth, rest)
        for at, param in enumerate(function.params):
            inner[param] = value = self.read(term.args[at], stack)
            if type(value) is Apply:  # it gets a name, so that residuals do not grow with each call
                inner[param] = param.fresh()
                self.facts.append(relation("=", inner[param], value))
        is_counter = self.program.is_counter(function) and are_values(inner.values())
        if is_counter and self.evaluator.counts(function, [*inner.values()]):
            return [rest]  # another derivation could only take the same cells: none
        if not self.program.component(function):
            return self.enter(self.program.body(function), inner, depth, rest)
        idle = depth[1] + 1 if depth[0] == len(self.taken) else 1
        return self.recurse(function, inner, (len(self.taken), idle), rest)

    def recurse(self, function: Function, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        if depth[1] <= self.patience:
            return self.enter(self.program.body(function), stack, depth, rest)
        self.is_complete, self.was_cut = False, True
        return []

    def part(self, term: Expression, stack: Stack, _: Depth, rest: Agenda, /) -> list[Agenda]:
        self.parts += ((term, stack, ()),)
        return [rest]

    def _both(self, term: Apply, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        """The first conjunct takes cells, and then the others are evaluated on those."""
        if (term,) not in self.program.plans:
            self.program.plans[term,] = self.evaluator.ordered("conjuncts", [*term.args])
        first, *others = self.program.plans[term,]
        start = len(self.taken), len(self.parts)
        then = self.close, relation("and", first, *others), stack, start, rest
        return self._choice(first, stack, depth, then)

    def close(self, term: Apply, stack: Stack, start: Depth, rest: Agenda) -> list[Agenda]:
        cells = self.taken[start[0] :]
        if len(self.parts) > start[1]:  # the first may take more, so all must wait for that
            self.parts = (*self.parts[: start[1]], (term, stack, cells))
            return [rest]
        truth = self.truth_on(relation("and", *term.args[1:]), stack, cells)
        return [rest] if self.require(truth, self.known, True) else []

    def truth_on(self, term: Expression, stack: Stack, cells: Sequence[Key]) -> Any:
        self.evaluator.spend(len(cells))
        return self.evaluator.value(term, self.now(term, stack), {k: self.heap[k] for k in cells})

    def ends(self, takes_all: bool) -> Iterator[Any]:
        """Each way to share out the free cells: the truths of the parts, and the unused cells."""
        parts = [part for part in self.parts if part[0] is not ANY_HEAP]
        if len(parts) < len(self.parts) and not takes_all:
            parts.append((ANY_HEAP, {}, ()))
        return self._shares(parts, list(self.free), takes_all and len(parts) == len(self.parts))

    def _shares(self, parts: list[Part], free: list[Key], takes_all: bool) -> Iterator[Any]:
        if not parts:
            yield [], free
            return
        (term, stack, cells), *others = parts
        for size in [len(free)] if takes_all and not others else range(len(free) + 1):
            for share in combinations(free, size):
                if not self._may_go_on():
                    return
                if truth := self.truth_on(term, stack, [*cells, *share]):
                    chosen = set(share)
                    rest = [key for key in free if key not in chosen]
                    for truths, unused in self._shares(others, rest, takes_all):
                        yield [truth, *truths], unused


class RememberingSearch(HeapSearch):
    """It drops a call that it has made before, with the same cells taken and the same left to do.

    That makes `ls(x, u) * ls(u, v) * ... * ls(w, y)` polynomial, where u, v and w are unknowns.
    """

    def truth(self, term: Expression, stack: Stack) -> Any:
        self._open = list(stack.values())
        self._states: dict[object, Agenda] = {}  # each agenda is kept, so that its id stays its own
        return super().truth(term, stack)

    def recurse(self, function: Function, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        if all(part[0] is ANY_HEAP for part in self.parts):
            progress = frozenset(self.taken), len(self.parts), *self.facts
            state = function, tuple(stack.values()), id(rest), progress, self._live_values(rest)
            if state in self._states:
                return []
            self._states[state] = rest
        return super().recurse(function, stack, depth, rest)

    def _live_values(self, agenda: Agenda) -> frozenset[tuple[Var, Any]]:
        """Of the unknowns that the rest of the search can still read."""
        held = [*self._open, *self.facts]
        while agenda is not None:
            _, goal, stack, _, agenda = agenda
            held += [stack.get(variable, variable) for variable in goal.variables]
        self.evaluator.spend((len(held) + len(self.taken)) // 8)
        live = [v for each in held if isinstance(each, Var | Apply) for v in each.variables]
        return frozenset((v, self.known[v]) for v in live if v in self.known)


class TabledSearch(HeapSearch):
    """Kleene's iteration on just the calls that come up, for where depth first loops or repeats.

    A question is a recursive predicate with those arguments that are known, and not of the sort
    that is `opened`. An answer is the cells that it takes, with a condition on the other arguments.
    A call reads the answers so far, and is asked again when there are more.
    """

    def __init__(self, evaluator: Evaluation, heap: Heap, work: float, opened: Any) -> None:
        super().__init__(evaluator, heap, work, 0)
        self._opened = opened
        self._answers: dict[Question, dict[tuple[Key, ...], list[Any]]] = {}
        self._readers: dict[Question, dict[Question, None]] = {}
        self._due: dict[Question, None] = {}
        self._asking: Question | None = None

    def truth(self, term: Expression, stack: Stack) -> Any:
        while (truth := super().truth(term, stack)) is not True and self._due and self.is_complete:
            while self._due and self.is_complete:
                self._ask(self._due.popitem()[0])
        return truth

    def _ask(self, question: Question) -> None:
        function, args = self._asking = question
        body, stack = self.program.body(function), bind(function.params, args)
        for condition, unused in list(self.derivations(body, stack, takes_all=False)):
            left = set(unused)
            cells = tuple(key for key in self.heap if key not in left)
            earlier = self._answers[question].setdefault(cells, [])
            if not self._may_go_on(len(self.heap) // 8 + len(earlier)):
                break
            if condition in earlier:
                continue
            gain = junction("and", [condition, negate(junction("or", earlier))])
            if Existential(self.evaluator).truth([gain]):
                earlier.append(condition)
                self._due = self._readers[question] | self._due
        self._asking = None

    def recurse(self, function: Function, stack: Stack, _: Depth, rest: Agenda) -> list[Agenda]:
        opened = {p: p for p, held in stack.items() if type(held) is Var or p.sort is self._opened}
        question = function, tuple((stack | opened).values())
        if question not in self._answers:
            self._answers[question], self._readers[question], self._due[question] = {}, {}, None
        if self._asking:
            self._readers[question][self._asking] = None
        uses = [
            (self._use, condition, stack, cells, rest)
            for cells, conditions in self._answers[question].items()
            for condition in conditions
        ]
        return uses if self._may_go_on(len(uses)) else []

    def _use(self, condition: Any, stack: Stack, cells: Any, rest: Agenda) -> list[Agenda]:
        self.evaluator.spend(len(cells) // 8)
        return [rest] if self.claim(cells) and self.require(condition, stack, True) else []
