"""Recursion in closed form, so that a size is solved for before any cell is built.

    run(x, y, n)   becomes   k rounds from x to u * run(u, y, n - k) & k >= 2

A cycle leads from a call of a predicate to another call of it. If each round adds a fixed amount to
each integer, then linear constraints that hold in the first and the last round hold in all, and the
number of rounds is one more unknown of a linear problem. Locations need only two rounds: the others
get new ones, which differ from everything.
"""

from __future__ import annotations

from itertools import repeat

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.branches import Branch
from slsolver.analysis.unfolding import Unfolder, Unfolding
from slsolver.kernel.terms.formulas import Formula, Linear, conjuncts, disjunction, equal, linear
from slsolver.kernel.terms.heaps import Atom, Cell, Predicate
from slsolver.kernel.terms.partition import Partition
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import LOOP_DISEQUALITIES, LOOP_MOVES
from slsolver.models.placement import Repetition
from slsolver.models.valuation import BuiltCell, is_compound
from slsolver.pure.linear import project, sides

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.pure.solver import PureSolver


class Cycle:
    """One round: cells and constraints that lead from `params` to `exits`."""

    def __init__(self, params: tuple[Var, ...], unfolding: Unfolding) -> None:
        self.params = params
        self.exits = unfolding.calls[0][1]
        self.cells = unfolding.cells
        self.locals = tuple(v for v in unfolding.variables() if not v.is_nil and v not in params)
        aliases = unfolding.state.restricted(params + self.locals)
        numeric = self._numeric(unfolding.rest, aliases)
        self.numbers = tuple(v for v in (*params, *self.locals) if v in numeric)
        self.pointers = tuple(v for v in self.locals if v not in numeric)
        self.rows = [
            *unfolding.rest,
            *[equal(a, b, False) for a, b in aliases.apart if a in numeric],
        ]
        self.numeric_addresses = [address for address in aliases.allocated if address in numeric]
        self.aliases = _without(aliases, numeric)

    def _numeric(self, rows: Sequence[Formula], aliases: Aliases) -> set[Var]:
        """The variables that the arithmetic mentions, or that pass to or differ from such a one."""
        linked: Partition[Var] = Partition()
        for pair in (*zip(self.params, self.exits, strict=True), *aliases.apart):
            linked.merge(*pair)
        mentioned = {linked.find(variable) for row in rows for variable in row.variables}
        return mentioned | {variable for variable in linked if linked.find(variable) in mentioned}

    def rounds(self, count: int) -> list[dict[Var, Var]]:
        """New names for the pointers of so many rounds, and last for the parameters after them."""
        passed = zip(self.params, self.exits, strict=True)
        carried = [(param, arg) for param, arg in passed if param not in self.numbers]
        names: list[dict[Var, Var]] = [{}]
        for _ in range(count):
            names[-1].update({pointer: pointer.fresh() for pointer in self.pointers})
            names.append({param: names[-1].get(arg, arg) for param, arg in carried})
        return names

    def can_repeat(self) -> bool:
        """Whether rounds can follow each other for ever, and two of them forget the start."""
        if self.aliases.equal or not all(isinstance(row, Linear) for row in self.rows):
            return False
        if any(map(is_compound, self.params + self.locals)):
            return False
        names = self.rounds(4)
        fixed = [p for p, arg in zip(self.params, self.exits, strict=True) if p is arg]
        if any(arg in self.params and arg not in fixed for arg in names[2].values()):
            return False
        state = Aliasing()
        return all(state.add(self.aliases, renaming) for renaming in names[:-1])


def _without(aliases: Aliases, numeric: set[Var]) -> Aliases:
    apart = tuple(pair for pair in aliases.apart if pair[0] not in numeric)
    allocated = tuple(address for address in aliases.allocated if address not in numeric)
    return Aliases(aliases.equal, apart, allocated)


class Loop(Repetition):
    """Two rounds or more of a cycle, in which each integer moves by its stride.

    Its arguments are the number of rounds, the parameters and integers of the first round, and the
    pointers of the last two.
    """

    __slots__ = ("cycle", "firsts", "strides")

    def __init__(self, cycle: Cycle, strides: dict[Var, int]) -> None:
        self.cycle = cycle
        self.strides = strides
        self.firsts = tuple(dict.fromkeys(cycle.params + cycle.numbers))
        self.blocks = [(1 + self.firsts.index(a), strides[a]) for a in cycle.numeric_addresses]
        self.width = max(1, len(cycle.cells))
        variables = self.firsts + 2 * cycle.pointers
        super().__init__("loop", (INT, *[variable.sort for variable in variables]))

    def build(
        self, args: Sequence[int], integer_nil: int, fresh: int
    ) -> tuple[list[BuiltCell], int]:
        cycle, count = self.cycle, args[0]
        first = dict(zip(self.firsts, args[1:], strict=False))
        last = args[1 + len(self.firsts) :]
        exits = dict(zip(cycle.params, cycle.exits, strict=True))
        columns: dict[Var, Sequence[int]] = {}
        for index, pointer in enumerate(cycle.pointers):
            start = fresh + index * count
            columns[pointer] = [*range(start, start + count - 2), *last[index :: len(last) // 2]]

        def column(variable: Var) -> Sequence[int]:
            if variable in columns:
                return columns[variable]
            if variable.is_nil:
                return [integer_nil if variable.sort is INT else 0] * count
            value, stride = first[variable], self.strides.get(variable)
            if stride:
                return range(value, value + count * stride, stride)
            if stride == 0 or exits[variable] is variable:
                return [value] * count
            return [value, *column(exits[variable])[:-1]]

        cells: list[BuiltCell] = []
        for cell in cycle.cells:
            assert isinstance(cell.symbol, Cell)
            cells += zip(repeat(cell.symbol), zip(*map(column, cell.args), strict=True))
        return cells, fresh + count * len(cycle.pointers)


def loops_of(predicate: Predicate, definitions: Definitions, solver: PureSolver) -> list[Branch]:
    """Branches that imply the predicate, each a loop followed by a call."""
    wanted = sum(1 for branch in definitions.branches(predicate) if branch.calls)
    unfolder = Unfolder(predicate, definitions)
    unfolder.advance(solver.budget)
    found: list[Branch] = []
    for _ in range(LOOP_MOVES):
        if not unfolder or not wanted:
            break
        unfolding = unfolder.advance(solver.budget)
        if unfolding is None or [callee for callee, _ in unfolding.calls] != [predicate]:
            continue
        cycle = Cycle(predicate.params, unfolding.normalised())
        if cycle.can_repeat():
            wanted -= 1
            for rows in _convex(cycle.rows):
                for strides in _strides(cycle, rows, solver):
                    found.append(_branch(predicate, Loop(cycle, strides), rows))
    return found


def _convex(formulas: list[Formula]) -> list[list[Linear]]:
    """Each way to keep the disequalities true by staying on one side of them."""
    choices: list[list[Linear]] = [[]]
    for row in formulas:
        assert isinstance(row, Linear)
        if row.relation != "!=" or row.modulus:
            choices = [[*rows, row] for rows in choices]
        else:
            choices = [[*rows, side] for rows in choices for side in sides(row)]
            del choices[2**LOOP_DISEQUALITIES :]
    return choices


def _strides(cycle: Cycle, rows: list[Linear], solver: PureSolver) -> list[dict[Var, int]]:
    """What to add to each integer so that one round leads to the next.

    Where there is a range, its ends are given too: a loop of each reaches the totals in between.
    """
    strides = {variable: Var("stride", INT) for variable in cycle.numbers}
    context = solver.context(_repetition(cycle, rows, strides))
    own = [strides[param] for param in cycle.params if param in strides]
    moves = [linear([(stride, 1)], 0, "!=") for stride in own]
    solutions = [context.assume([disjunction(moves)]).model() or context.model()]
    if solutions[0] is None:
        return []
    for stride in own:
        for bound in project(context.numbers, (stride,))[0]:
            if bound.relation == "<=":
                at_the_end = linear(bound.terms, bound.constant, "=")
                solutions.append(context.assume([at_the_end]).model())
    found: dict[tuple[int, ...], dict[Var, int]] = {}
    for values in solutions:
        if values is not None:
            amounts = {variable: values.get(stride, 0) for variable, stride in strides.items()}
            found.setdefault(tuple(values.get(stride, 0) for stride in own), amounts)
    return list(found.values())


def _repetition(cycle: Cycle, rows: list[Linear], strides: dict[Var, Var]) -> list[Formula]:
    """That the rows hold for some rounds in which each integer moves by its stride."""
    wanted: list[Formula] = list(rows)
    for row in rows:
        change = [(strides[v], k) for v, k in row.terms if v in strides]
        if row.relation == "<=":
            two_rounds_on = [*row.terms, *[(v, 2 * k) for v, k in change]]
            wanted.append(linear(two_rounds_on, row.constant, "<="))
        else:
            wanted.append(linear(change, 0, "=", row.modulus))
    for param, arg in zip(cycle.params, cycle.exits, strict=True):
        if param in strides:
            wanted.append(linear([(param, 1), (strides[param], 1), (arg, -1)], 0, "="))
            later = [(strides[arg], -1)] if arg in strides else []
            wanted.append(linear([(strides[param], 1), *later], 0, "="))
    wanted += [linear([(strides[address], 1)], 0, "!=") for address in cycle.numeric_addresses]
    return wanted


def _branch(predicate: Predicate, loop: Loop, rows: list[Linear]) -> Branch:
    cycle, strides = loop.cycle, loop.strides
    count = Var("rounds", INT)
    pure: list[Formula] = [linear([(count, -1)], 2, "<="), *rows]
    for row in rows:
        change = sum(k * strides.get(v, 0) for v, k in row.terms)
        if row.relation == "<=" and change > 0:
            pure.append(linear([*row.terms, (count, change)], row.constant - change, "<="))
    first, second, after = cycle.rounds(2)
    for param, arg in zip(cycle.params, cycle.exits, strict=True):
        if param in strides:
            pure.append(linear([(param, 1), (arg, -1)], strides[param], "="))
            after[param] = param.fresh()
            pure.append(linear([(param, 1), (count, strides[param]), (after[param], -1)], 0, "="))
    pointers = [names[pointer] for names in (first, second) for pointer in cycle.pointers]
    call = Atom(predicate, tuple(after[param] for param in cycle.params))
    integers = [after[v] if v in cycle.params else v for v in cycle.numbers]
    branch = Branch((call,), conjuncts(pure), (count, *integers, *pointers))
    state = Aliasing()
    for aliases, names in ((branch.aliases, {}), (cycle.aliases, first), (cycle.aliases, second)):
        state.add(aliases, names)
    branch.aliases = state.restricted(cycle.params + branch.bound)
    branch.cells = (Atom(loop, (count, *loop.firsts, *pointers)),)
    return branch
