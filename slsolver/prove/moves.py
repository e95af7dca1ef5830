"""What to try on a simplified goal, most promising first.

A move has been applied to the goal by the time it is yielded, and the next one replaces it.
"""

from __future__ import annotations

from slsolver.kernel.proof import Case, Choose, Witness
from slsolver.logic.formulas import Equal, Formula, Linear, Renaming, linear
from slsolver.logic.heaps import ANY_HEAP, Atom, Predicate, Sequent
from slsolver.logic.symbols import INT, Var
from slsolver.prove.anatomy import halves
from slsolver.prove.framing import frame
from slsolver.prove.generalise import fitted, generalisations, is_too_specific
from slsolver.prove.goals import Goal, calls
from slsolver.prove.hypotheses import link
from slsolver.prove.separate import anchorings, separate
from slsolver.prove.simplify import possible_cases

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from slsolver.prove.search import Prover

ALLOCATED = -2  # the owners that are parts of the heap
SHORT_CHAIN = 5  # segments, which are cheaper to join by induction than to halve


class Move:
    """`cost` is in fuel. A safe move loses nothing: if a premise is invalid, so is the goal."""

    __slots__ = ("cited", "cost", "is_guess", "is_lemma", "is_safe", "premises")

    def __init__(
        self,
        premises: list[Goal],
        cost: int = 0,
        is_safe: bool = False,
        is_guess: bool = False,
        is_lemma: bool = False,
        cited: tuple[Goal, bool] | None = None,
    ) -> None:
        self.premises = premises
        self.cost = cost
        self.is_safe = is_safe
        self.is_guess = is_guess  # so its premises are tested on samples before they are tried
        self.is_lemma = is_lemma
        self.cited = cited  # a hypothesis, and whether the edge to it is strict


class Moves:
    """`wishes` collects the facts for lack of which earlier moves failed."""

    def __init__(self, prover: Prover, goal: Goal, has_fuel: bool, is_lemma: bool) -> None:
        self.prover = prover
        self.goal = goal
        self.anatomy = goal.anatomy
        self.has_fuel = has_fuel
        self.may_generalise = prover.finds_lemmas and not is_lemma and len(goal.sequent.right) == 1
        self.wishes: list[Formula] = []
        self._split: set[Formula] = set()
        self._unfolded: set[int] = set()  # left atoms
        self._opened: set[int] = set()  # right atoms
        self._tried: set[tuple[int, int]] = set()
        self.left_roots = self._roots(goal.left.atoms)
        self.right_roots = self._roots(a for heap in goal.sequent.right for a in heap.atoms)

    def __iter__(self) -> Iterator[Move]:
        goal = self.goal
        left = calls(goal.left)
        paired = [i for i, _ in left if self._meets(goal.left.atoms[i], self.right_roots)]
        if len(goal.sequent.right) == 1:
            yield from self._cancellations()
            yield from self._measurements()
            yield from self._inductions([i for i in paired if self._is_demanded(i)], plain=True)
            yield from self._separations()
            yield from self._halvings()
            yield from self._case_splits(self._rivalries())
            yield from self._case_splits([w for w in self.wishes if _is_bound(w)])
            yield from self._unifications(is_rooted=True)
            wished = len(self.wishes)
            yield from self._unfoldings_at_cells()
            yield from self._case_splits([w for w in self.wishes[wished:] if _is_guard(w)])
            yield from self._case_splits([w for w in self.wishes if _is_bound(w)])
            yield from self._guesses(wrappers_only=True)
            yield from self._anchorings()
        else:
            for disjunct in range(len(goal.sequent.right)):
                yield Move(goal.apply(Choose(disjunct)))
            yield from self._case_splits([w for w in self.wishes if _is_guard(w)])
        yield from self._rewritings(promising=True)
        wrappers = [i for i, predicate in left if not self.anatomy.is_recursive(predicate)]
        yield from self._inductions([i for i in paired if i in wrappers], plain=True)
        if not paired and self.prover.is_wary_of_turns:
            yield from self._inductions([index for index, _ in left[:1]])
        yield from self._inductions(paired[:1])
        yield from self._turns(is_wanted=True)
        yield from self._inductions(wrappers[:1], plain=True)
        if len(goal.sequent.right) == 1:
            yield from self._unifications(is_rooted=False)
            yield from self._guesses(wrappers_only=False)
        yield from self._rewritings(promising=False)
        others = [*self._successors(), *self._ending_alike(), *[index for index, _ in left]]
        yield from self._inductions([*paired, *others])
        yield from self._case_splits(self.wishes[:])
        yield from self._turns(is_wanted=False)

    def _roots(self, atoms: Iterable[Atom]) -> dict[Var, Atom]:
        return {root: atom for atom in atoms for root in self.anatomy.roots(atom)}

    def _meets(self, atom: Atom, roots: dict[Var, Atom]) -> bool:
        return any(root in roots for root in self.anatomy.roots(atom))

    def _is_demanded(self, index: int) -> bool:
        """Whether the right side has a cell where this left atom starts."""
        starts = self.anatomy.roots(self.goal.left.atoms[index])
        return any(atom.is_cell and atom.args[0] in starts for atom in self.goal.right.atoms)

    def _successors(self) -> list[int]:
        """The left predicates that start where a left cell points."""
        atoms = self.goal.left.atoms
        fields = {field: atom for atom in atoms if atom.is_cell for field in atom.args[1:]}
        return [index for index, _ in calls(self.goal.left) if self._meets(atoms[index], fields)]

    def _ending_alike(self) -> list[int]:
        """The left predicates without a root whose cell points where a right one's does."""
        goal, targets = self.goal, self.anatomy.targets
        wanted = {end for heap in goal.sequent.right for a in heap.atoms for end in targets(a)}
        return [i for i, _ in calls(goal.left) if wanted.intersection(targets(goal.left.atoms[i]))]

    def _cancellations(self) -> Iterator[Move]:
        left = {atom: index for index, atom in enumerate(self.goal.left.atoms)}
        pairs = [
            (left.pop(atom), index)
            for index, atom in enumerate(self.goal.right.atoms)
            if atom in left and atom is not ANY_HEAP
        ]
        self._tried.update(pairs if len(pairs) == 1 else ())
        if pairs and (
            len(pairs) < 3
            or not self.anatomy.is_guarded(self.goal.sequent)
            or not self.prover.finds_lemmas
        ):
            yield Move([frame(self.goal, pairs)])

    def _measurements(self) -> Iterator[Move]:
        """Frame off atoms that differ only in integers that the heap determines."""
        goal = self.goal
        if self.prover.is_patient:
            return
        left = {_locations(goal.left.atoms[index]): index for index, _ in calls(goal.left)}
        for j, predicate in calls(goal.right):
            i = left.get(_locations(goal.right.atoms[j]))
            if i is not None and (i, j) not in self._tried and self.anatomy.is_measure(predicate):
                self._tried.add((i, j))
                yield Move([frame(goal, [(i, j)])], is_safe=True)

    def _separations(self) -> Iterator[Move]:
        goal = self.goal
        is_plural = len(goal.left.atoms) > 1 and len(goal.right.atoms) > 1
        if self.prover.finds_lemmas and is_plural and (parts := separate(goal)) is not None:
            yield Move(parts)

    def _halvings(self) -> Iterator[Move]:
        goal = self.goal
        is_join = len(goal.right.atoms) == len(calls(goal.right)) == 1
        if self.prover.finds_lemmas and is_join and len(calls(goal.left)) > SHORT_CHAIN:
            from slsolver.prove.halving import halve

            if (premises := halve(goal)) is not None:
                yield Move(premises)

    def _rivalries(self) -> list[Formula]:
        """Where one existential has to answer two integers, it is likely the larger or smaller."""
        goal = self.goal
        left = {_locations(atom): atom for atom in goal.left.atoms}
        answered: dict[Var, Var] = {}
        for atom in goal.right.atoms:
            twin = left.get(_locations(atom), atom)
            for mine, theirs in zip(twin.args, atom.args, strict=True):
                if mine is not theirs and theirs in goal.right.bound:
                    first = answered.setdefault(theirs, mine)
                    if first is not mine:
                        return [linear([(first, 1), (mine, -1)], 0, "<=")]
        return []

    def _anchorings(self) -> Iterator[Move]:
        if calls(self.goal.left):
            for witnesses in anchorings(self.goal):
                yield Move([_with_witnesses(self.goal, witnesses)], is_guess=True)

    def _unifications(self, is_rooted: bool) -> Iterator[Move]:
        """Frame off a left atom against a right one that existentials can make equal to it."""
        goal = self.goal
        bound = goal.right.bound
        for j, theirs in enumerate(goal.right.atoms):
            if theirs is ANY_HEAP or (is_rooted and not self._meets(theirs, self.left_roots)):
                continue
            for i, mine in enumerate(goal.left.atoms):
                if (i, j) not in self._tried and _unifies(mine, theirs, bound):
                    self._tried.add((i, j))
                    yield Move([frame(goal, [(i, j)])], is_guess=not is_rooted)

    def _unfoldings_at_cells(self) -> Iterator[Move]:
        """Unfold the first right predicate that starts at a left cell."""
        goal = self.goal
        cells = {atom.args[0]: atom for atom in goal.left.atoms if atom.is_cell}
        for index, predicate in calls(goal.right):
            atom = goal.right.atoms[index]
            cases = possible_cases(goal, atom, ALLOCATED)
            is_forced = len(cases) <= 1 and not any(predicate.cases[c].atoms for c in cases)
            if (
                is_forced
                or self._meets(atom, cells)
                or (
                    not calls(goal.left)
                    and any(r not in goal.right.bound for r in self.anatomy.roots(atom))
                )
            ):
                self._opened.add(index)
                for case in sorted(cases, key=lambda c: not predicate.cases[c].atoms):
                    wished = len(self.wishes)
                    yield from self._unfolding(index, case)
                    if not predicate.cases[case].atoms and not is_forced:
                        del self.wishes[wished:]
                return

    def _guesses(self, wrappers_only: bool) -> Iterator[Move]:
        """Unfold any right predicate, in a way that some left atom can answer."""
        for index, predicate in calls(self.goal.right):
            if index in self._opened or (wrappers_only and self.anatomy.is_recursive(predicate)):
                continue
            self._opened.add(index)
            for case in possible_cases(self.goal, self.goal.right.atoms[index], ALLOCATED):
                yield from self._unfolding(index, case)

    def _unfolding(self, index: int, case: int) -> Iterator[Move]:
        goal = self.goal
        predicate = goal.right.atoms[index].symbol
        assert isinstance(predicate, Predicate)
        body = predicate.cases[case]
        if not any(atom.is_cell for atom in body.atoms):
            cost = int(self.anatomy.recurs(predicate, body))
            if self.has_fuel or not cost:
                yield Move([goal.unfold(index, case)], cost)
            return
        premise = goal.unfold(index, case)
        right = premise.right
        cells = [atom for atom in right.atoms[len(goal.right.atoms) - 1 :] if atom.is_cell]
        own = [atom for atom in goal.left.atoms if atom.is_cell]
        if any(cell.args[0] is atom.args[0] for cell in cells for atom in own):
            yield Move([premise])
            return
        for cell in cells:
            if cell.args[0] in right.bound:
                for atom in own:
                    if _unifies(atom, cell, right.bound):
                        yield Move(
                            [_with_witnesses(premise, {cell.args[0]: atom.args[0]})], is_guess=True
                        )
        if not self.anatomy.is_recursive(predicate):
            yield Move([premise])

    def _case_splits(self, wishes: list[Formula]) -> Iterator[Move]:
        goal = self.goal
        known = goal.sequent.free_variables() if wishes else {}
        for wish in [half for whole in wishes for half in _as_bounds(whole)]:
            if (
                self.has_fuel
                and wish not in self._split
                and all(variable in known or variable.is_nil for variable in wish.variables)
                and not goal.context.implies(wish.negate())
                and not goal.context.implies(wish)
            ):
                self._split.update((wish, wish.negate()))
                yield Move(goal.apply(Case(wish))[::-1], 1, is_safe=True)

    def _rewritings(self, promising: bool) -> Iterator[Move]:
        if self.has_fuel:
            for entry, shrinks, premises in self.prover.vault.rewritings(self.goal, promising):
                yield Move(premises, 1, cited=(entry, shrinks))

    def _inductions(self, indices: list[int], plain: bool = False) -> Iterator[Move]:
        goal = self.goal
        for index in indices:
            predicate = goal.left.atoms[index].symbol
            assert isinstance(predicate, Predicate)
            cost = int(self.anatomy.is_recursive(predicate))
            if index in self._unfolded or (cost and not self.has_fuel):
                continue
            self._unfolded.add(index)
            is_late = False
            if cost and self.may_generalise and not plain:
                self.may_generalise = False
                is_late = not is_too_specific(goal, index)
                yield from self._lemmas(
                    generalisations(goal, index, not is_late, self.prover.effort)
                )
            if cost:
                self.prover.vault.inductive[goal] = None
            yield Move(goal.induct(index), cost, is_safe=True)
            if is_late:
                yield from self._lemmas(fitted(goal, index, self.prover.effort))

    def _lemmas(self, sequents: Iterable[Sequent]) -> Iterator[Move]:
        for sequent in sequents:
            lemma = Goal(sequent, self.anatomy, self.goal.shrunk)
            if link(self.goal, lemma):
                yield Move([lemma], is_lemma=True)

    def _turns(self, is_wanted: bool) -> Iterator[Move]:
        """Read a predicate from its other end. That is wanted if the other side starts there."""
        goal = self.goal
        if not self.has_fuel or not self.prover.finds_lemmas:
            return
        from slsolver.prove.turning import Unprovable

        sides = [(goal.left, self.left_roots, self.right_roots)]
        if len(goal.sequent.right) == 1:
            sides.append((goal.right, self.right_roots, self.left_roots))
        options = []
        for heap, own, opposite in sides:
            for index, predicate in calls(heap):
                atom = heap.atoms[index]
                if (turning := self.prover.turning(predicate)) is not None:
                    gained = [root for root in turning.roots(atom) if root not in own]
                    meets = any(root in opposite for root in gained)
                    is_rootless = not self.anatomy.roots(atom)
                    if gained and is_wanted == (meets or is_rootless):
                        at_cell = any(opposite[root].is_cell for root in gained if root in opposite)
                        rank = (
                            turning.direction,
                            not at_cell,
                            self._meets(atom, opposite),
                            not is_rootless,
                        )
                        options.append((rank, heap, index, turning))
        for _, heap, index, turning in sorted(options, key=lambda option: option[0]):
            try:
                turn = turning.turn_left if heap is goal.left else turning.turn_right
                yield Move(turn(goal, index), 1, is_safe=True)
            except Unprovable:
                continue


def _locations(atom: Atom) -> tuple[object, ...]:
    return atom.symbol, *[arg for arg in atom.args if not arg.sort.is_data]


def _is_guard(wish: Formula) -> bool:
    """A wish for two locations to be equal is more often a sign of the wrong case."""
    return not (isinstance(wish, Equal) and wish.positive)


def _as_bounds(wish: Formula) -> list[Formula]:
    """Splitting on bounds leaves the arithmetic convex, so later steps can remember it."""
    return halves(wish) if isinstance(wish, Linear) else [wish]


def _is_bound(wish: Formula) -> bool:
    return isinstance(wish, Linear) and wish.relation == "<="


def _unifies(mine: Atom, theirs: Atom, bound: tuple[Var, ...]) -> bool:
    return mine.symbol is theirs.symbol and all(
        a is b or b in bound or b.sort is INT for a, b in zip(mine.args, theirs.args, strict=True)
    )


def _with_witnesses(goal: Goal, witnesses: Renaming) -> Goal:
    bound = tuple([variable for variable in goal.right.bound if variable not in witnesses])
    return goal.then(Witness(witnesses, goal.right.rename(witnesses).pure, bound))
