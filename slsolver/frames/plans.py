"""A guess at a frame, with the outline of its proof: a tree of cases, and what each leaves over."""

from __future__ import annotations

from collections import Counter

from slsolver.analysis.equations import hide
from slsolver.frames.facts import allocations, context_of, facts_of_given, without_redundancy
from slsolver.kernel.terms.formulas import (
    TRUE,
    Formula,
    Linear,
    conjuncts,
    disjunction,
    equal,
    linear,
)
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap, instantiate
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import defined, solvable_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable, Iterator, Sequence, Set

    from slsolver.analysis.matching import Match
    from slsolver.kernel.proof import Node
    from slsolver.kernel.rules import Case, Induct
    from slsolver.prove.analysis import Analysis
    from slsolver.prove.search import Prover
    from slsolver.pure.context import Context


class Need:
    """One case of what is to be taken. `arguments` are what it passes to the frame."""

    __slots__ = ("arguments", "heap")

    def __init__(self, heap: SymbolicHeap, arguments: tuple[Var, ...]) -> None:
        self.heap = heap
        self.arguments = arguments


class Request:
    """What a query asks of one left side.

    A frame may mention the `constants` and its own `parameters`, and use the `predicates`.
    """

    def __init__(
        self,
        prover: Prover,
        left: SymbolicHeap,
        needs: Iterable[Need],
        parameters: tuple[Var, ...],
        constants: Container[Var],
        predicates: Callable[[], Sequence[Predicate]],
    ) -> None:
        self.analysis = prover.analysis
        self.lemmas = [goal for goals in prover.given.values() for goal in goals]
        self.needs = [Need(self._flattened(need.heap, left), need.arguments) for need in needs]
        self.parameters = parameters
        self.predicates = predicates
        self._constants = constants

    def is_hidden(self, variable: Var) -> bool:
        return not (variable in self._constants or variable.is_nil or variable in self.parameters)

    def _flattened(self, heap: SymbolicHeap, left: SymbolicHeap) -> SymbolicHeap:
        """With the abbreviations written out, but for those that it may take as they are."""
        given = {atom.symbol for atom in left.atoms}

        def stays(predicate: Predicate) -> bool:
            return predicate in given or self.analysis.definitions.is_recursive(predicate)

        pending, atoms, pure, bound = list(heap.atoms), [], list(heap.pure), list(heap.bound)
        for atom in pending:
            symbol = atom.symbol
            if isinstance(symbol, Predicate) and len(symbol.cases) == 1 and not stays(symbol):
                body = instantiate(atom, symbol.cases[0])
                pending += body.atoms
                pure += body.pure
                bound += body.bound
            else:
                atoms.append(atom)
        return SymbolicHeap(tuple(atoms), conjuncts(pure), tuple(bound))


class Plan:
    """`left` is `split` into `branches`, or leaves one of `frames`, or else is contradictory.

    Unless its atoms are the very ones of the right side, `left |- lemma` has to be proved first,
    which gives `proof`. `facts` are what the frames keep of `left` beyond that.
    """

    __slots__ = ("branches", "facts", "frames", "left", "lemma", "proof", "split")

    def __init__(self, left: SymbolicHeap, frames: Sequence[SymbolicHeap] = ()) -> None:
        self.left = left
        self.frames = frames
        self.split: Case | Induct | None = None
        self.branches: list[Plan] = []
        self.lemma: tuple[SymbolicHeap, ...] = ()
        self.facts: tuple[Formula, ...] = ()
        self.proof: Node | None = None

    def has_lemmas(self) -> bool:
        return any(leaf.lemma for leaf in self.leaves())

    def leaves(self) -> Iterator[Plan]:
        if self.split is None:
            yield self
        for branch in self.branches:
            yield from branch.leaves()


class Division:
    """A conjecture that `need` and `rest` make up the left side, with its atoms `kept`.

    `rest` may mention the bound variables of the need.
    """

    __slots__ = ("kept", "need", "rest")

    def __init__(self, need: Need, kept: tuple[int, ...], rest: SymbolicHeap) -> None:
        self.need = need
        self.kept = kept
        self.rest = rest

    def assuming(self, formulas: Iterable[Formula]) -> Division:
        rest = SymbolicHeap(self.rest.atoms, (*self.rest.pure, *formulas), self.rest.bound)
        return Division(self.need, self.kept, rest)

    def whole(self, left: SymbolicHeap) -> SymbolicHeap:
        wanted, rest = self.need.heap, self.rest
        atoms = (*wanted.atoms, *rest.atoms, *[left.atoms[index] for index in self.kept])
        heap = SymbolicHeap(atoms, conjuncts(wanted.pure + rest.pure))
        used = heap.variables()
        bound = [variable for variable in wanted.bound + rest.bound if variable in used]
        return SymbolicHeap(atoms, heap.pure, tuple(bound))


def plan_of_match(
    request: Request, left: SymbolicHeap, context: Context, need: Need, match: Match
) -> Plan:
    """The conditions of the match follow from `left`, whose facts are `context`."""
    arguments = [match.bindings.get(argument, argument) for argument in need.arguments]
    rest = match.rest
    given = dict.fromkeys(index for index in range(len(left.atoms)) if index not in rest)
    facts = facts_of_given(left.atoms, given, context, request.analysis)
    kept = _without_empty([left.atoms[index] for index in rest], context, request.analysis)
    chosen = _bearing_on(arguments, match)
    new = (*kept.pure, *chosen, *[_tightest(v, chosen, match.unknowns) for v in arguments])
    plan = Plan(left, [frame_of(request, kept.atoms, (*left.pure, *new), facts, arguments)])
    taken = need.heap.rename(match.bindings)
    atoms = (*taken.atoms, *kept.atoms)
    if Counter(atom.symbol for atom in atoms) != Counter(atom.symbol for atom in left.atoms):
        whole = SymbolicHeap(atoms, conjuncts([*taken.pure, *new]))
        plan.lemma, plan.facts = (_apart(whole, left, need),), conjuncts(facts)
    return plan


def _apart(heap: SymbolicHeap, left: SymbolicHeap, need: Need) -> SymbolicHeap:
    """With a new existential for each variable that is not given."""
    given = left.variables() | need.heap.free_variables()
    new = {v: v.fresh() for v in heap.variables() if v not in given and not v.is_nil}
    return SymbolicHeap(heap.atoms, heap.pure, tuple(new)).rename(new)


def plan_of_conjectures(
    request: Request, left: SymbolicHeap, conjectures: Sequence[Division]
) -> Plan:
    """One of the conjectures is to hold of each heap."""
    analysis, context = request.analysis, context_of(left, request.analysis)
    frames, lemma, remembered = [], [], []
    for conjecture in conjectures:
        whole, wanted = conjecture.whole(left), conjecture.need.heap
        lemma.append(_apart(whole, left, conjecture.need))
        given = [index for index in range(len(left.atoms)) if index not in conjecture.kept]
        before = facts_of_given(left.atoms, given, context, analysis)
        remembered += before
        known = context_of(SymbolicHeap(whole.atoms, (*left.pure, *before, *whole.pure)), analysis)
        after = facts_of_given(whole.atoms, range(len(wanted.atoms)), known, analysis)
        atoms, pure = whole.atoms[len(wanted.atoms) :], (*left.pure, *conjecture.rest.pure)
        about_unknowns = [f for f in wanted.pure if any(v in wanted.bound for v in f.variables)]
        facts = [*about_unknowns, *before, *after]
        frames.append(frame_of(request, atoms, pure, facts, conjecture.need.arguments))
    plan = Plan(left, frames)
    plan.lemma, plan.facts = tuple(lemma), conjuncts(remembered)
    return plan


def frame_of(
    request: Request,
    atoms: tuple[Atom, ...],
    pure: Iterable[Formula],
    facts: list[Formula],
    arguments: Sequence[Var],
) -> SymbolicHeap:
    """`facts` were not stated by the user, so they are kept only where they add something."""
    passed = [equal(a, b) for a, b in zip(request.parameters, arguments, strict=True)]
    heap = hide(SymbolicHeap(atoms, conjuncts([*passed, *pure, *facts])), request.is_hidden)
    return without_redundancy(heap, set(heap.pure).difference(pure, passed), request.analysis)


def _bearing_on(arguments: Sequence[Var], match: Match) -> list[Formula]:
    """The conditions that say what the unknown arguments are. The others are already implied."""
    unknowns = match.unknowns
    equations = defined(unknowns, match.conditions, solvable_for)
    owed = [formula for formula in match.conditions if formula not in equations.values()]
    found: dict[Formula, None] = {}
    reached = [argument for argument in arguments if argument in unknowns]
    for variable in reached:
        about = [equations[variable]] if variable in equations else owed
        for formula in about:
            if variable in formula.variables and formula not in found:
                found[formula] = None
                reached += [v for v in formula.variables if v in unknowns and v not in reached]
    return list(found)


def _tightest(unknown: Var, conditions: Sequence[Formula], unknowns: Set[Var]) -> Formula:
    """That it reaches one of its bounds, if it is only bounded, and from one side."""
    about = [formula for formula in conditions if unknown in formula.variables]
    rows = [row for row in about if isinstance(row, Linear) and row.relation == "<="]
    is_alone = all(unknowns & set(row.variables) == {unknown} for row in rows)
    if rows == about and is_alone and {dict(row.terms)[unknown] for row in rows} in ({1}, {-1}):
        return disjunction([linear(row.terms, row.constant, "=") for row in rows])
    return TRUE


def _without_empty(atoms: list[Atom], context: Context, analysis: Analysis) -> SymbolicHeap:
    """An atom that can only be empty is replaced by what it then says."""
    kept: list[Atom] = []
    pure: list[Formula] = []
    cells = [atom for atom in atoms if atom.is_cell]
    for atom in atoms:
        guards = [guard for _, guard in allocations(atom, analysis) if context.known(guard)]
        possible = _possible_cases(atom, cells, guards, analysis) if guards else []
        if len(possible) == 1 and not possible[0].atoms:
            pure += possible[0].pure
        else:
            kept.append(atom)
    return SymbolicHeap(tuple(kept), tuple(pure))


def _possible_cases(
    atom: Atom, cells: list[Atom], known: list[Formula], analysis: Analysis
) -> list[SymbolicHeap]:
    """Those of the call's cases that fit beside the cells and what is known."""
    assert isinstance(atom.symbol, Predicate)
    found = []
    for case in atom.symbol.cases:
        body = instantiate(atom, case)
        beside = SymbolicHeap((*body.atoms, *cells), (*body.pure, *known))
        if not context_of(beside, analysis).conflict:
            found.append(body)
    return found
