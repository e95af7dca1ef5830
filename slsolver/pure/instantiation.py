"""From formulas of any theory to ground ones that are satisfiable if those are.

Equations that define a variable are substituted away. Then each term in sight gets the lemmas of
its theory, and each quantifier is an atom that implies its instances, or else has a witness.

    a in S,  Q: forall e. e in S => 0 < e     gains     not Q or (a in S => 0 < a)

A term's generation is how many instances or unfoldings lie between it and the query.
"""

from __future__ import annotations

from itertools import islice, product

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.symbols import BOOL, INT, Var
from slsolver.kernel.terms.walks import subterms, with_definitions
from slsolver.logic.parameters import MAX_GENERATION, MAX_INSTANCES
from slsolver.pure.theories.quantifiers import forced
from slsolver.pure.theories.table import of_term
from slsolver.pure.theories.theory import TRUE, NormalForms, args_of, summands, total

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Iterator

    from slsolver.kernel.pure.decider import Decider

_READS = ("set.member", "bag.count", "seq.at", "seq.contains", "array.select")


def solved(
    formulas: Iterable[Expression], terms: NormalForms
) -> tuple[list[Expression], list[tuple[Var, Expression]]]:
    """The conjuncts that remain, and the definitions. Each may mention the later ones."""
    whole = terms.holds("and", *[terms.instance(formula, {}) for formula in formulas])
    definitions: list[tuple[Var, Expression]] = []
    while True:
        parts = [] if whole == TRUE else list(args_of(whole, "and") or (whole,))
        values: dict[Var, Expression] = {}
        used: set[Var] = set()
        for part in (*parts, *_remaining_constructors(parts)):
            for variable, value in _definitions(part, whole, terms):
                is_new = variable not in used and variable not in values
                if is_new and values.keys().isdisjoint(value.variables):
                    values[variable] = value
                    used.update(value.variables)
                    break
        if not values:
            return parts, definitions
        definitions += values.items()
        whole = terms.instance(whole, values)


def _remaining_constructors(parts: list[Expression]) -> Iterator[Expression]:
    """The tester that must hold, where those of all other constructors are denied."""
    denied: dict[Expression, set[object]] = {}
    for atom in [atom for part in parts for atom in args_of(part, "not")]:
        if isinstance(atom, Apply) and atom.op == "is":
            denied.setdefault(atom.args[0], set()).add(atom.value)
    for whole, others in denied.items():
        if len(left := [each for each in whole.sort.constructors if each not in others]) == 1:
            yield Apply("is", (whole,), BOOL, left[0])


def _definitions(
    formula: Expression, query: Expression, terms: NormalForms
) -> Iterator[tuple[Var, Expression]]:
    if not isinstance(formula, Apply):
        return
    if formula.op == "is" and isinstance(whole := formula.args[0], Var) and not whole.is_nil:
        sorts = [field for _, field in formula.value.fields]
        fields = [terms.variable((formula, index), sort) for index, sort in enumerate(sorts)]
        # A caller that was once given these variables may have put them into this query.
        fields = [field.fresh() if field in query.variables else field for field in fields]
        yield whole, terms.make("construct", whole.sort, *fields, value=formula.value)
    elif formula.op == "=":
        for variable in sorted(formula.variables, key=lambda v: -v.rank):
            is_plain = variable in formula.args or formula.args[0].sort is variable.sort is INT
            if is_plain and not variable.is_nil and (value := forced(formula, variable, terms)):
                yield variable, value


class Instantiation:
    """`formulas` are ground. `axioms` are the quantifiers among their atoms that the back end gets.

    Those that read a collection are instantiated here, on the indices at which it is read.
    """

    def __init__(
        self,
        formulas: list[Expression],
        terms: NormalForms,
        solver: Decider,
        guide: NormalForms | None = None,
    ) -> None:
        self._guide = guide or terms  # for the terms that have bound variables
        self._keeps_size = solver.keeps_size
        self.formulas = dict.fromkeys(formulas)
        self.axioms: list[Apply] = []
        self._terms = terms
        self._operators = {term.op for term in with_definitions(formulas)}
        self._generations: dict[Expression, int] = {}
        self._literals: set[tuple[Expression, bool]] = set()
        self._indices: dict[object, dict[Expression, None]] = {}
        self._universals: dict[Apply, dict[Var, list[Apply]]] = {}  # with each variable's triggers
        self._laws: dict[Apply, list[Apply]] = {}  # about recursive functions, with patterns
        self._instances: set[tuple[Apply, tuple[Expression, ...]]] = set()
        self._pending = [(formula, True, 0) for formula in formulas]
        self._saturate()

    def _saturate(self) -> None:
        while self._pending:
            for formula, positive, generation in self._pending:
                self._visit_formula(formula, positive, generation)
            self._pending = []
            for universal, triggers in self._universals.items():
                self._instantiate(universal, triggers)
            for law, patterns in self._laws.items():
                self._match(law, patterns)

    @property
    def terms(self) -> Collection[Expression]:
        return self._generations

    def _add(self, formula: Expression, generation: int, *unless: Expression) -> None:
        """Assert the formula or one of `unless`, whose atoms have been visited."""
        if formula != TRUE:
            self.formulas[relation("or", *unless, formula) if unless else formula] = None
            self._pending.append((formula, True, generation))

    def _visit_formula(self, formula: Expression, positive: bool, generation: int) -> None:
        if isinstance(formula, Var) or (formula, positive) in self._literals:
            return
        self._literals.add((formula, positive))
        terms, op = self._terms, formula.op
        if op in ("and", "or", "not"):
            for part in formula.args:
                self._visit_formula(part, not positive if op == "not" else positive, generation)
        elif op == "forall":
            (self._register if positive else self._deny)(formula, generation)
        else:
            self._visit_term(formula, generation)
            if (reading := self._reading(formula)) is None:
                return
            if positive:
                self._add(reading, generation, relation("not", formula))
            else:
                self._add(terms.negation(reading), generation, formula)

    def _deny(self, universal: Apply, generation: int) -> None:
        terms = self._terms
        witnesses = {v: terms.variable((universal, v), v.sort) for v in universal.value}
        self._generations.update(dict.fromkeys(witnesses.values(), generation))
        counterexample = terms.negation(terms.instance(universal.args[0], witnesses))
        self._add(counterexample, generation, universal)

    def _reading(self, atom: Apply) -> Expression | None:
        return of_term(atom).pointwise(atom, self._terms)

    def _lemmas(self, term: Apply) -> Iterable[Expression]:
        return of_term(term).lemmas(term, self._operators, self._terms)

    def _visit_term(self, term: Expression, generation: int) -> None:
        if term in self._generations:
            return
        self._generations[term] = generation
        if isinstance(term, Var):
            return
        for position, arg in enumerate(term.args):
            if arg.sort is BOOL:
                self._visit_formula(arg, True, generation)
                self._visit_formula(arg, False, generation)
            else:
                self._visit_term(arg, generation)
            if term.op in _READS or term.op == "call":
                self._indices.setdefault(_place(term, position), {})[arg] = None
        of_lemmas = generation + 1 if term.op == "call" else generation
        if term.op != "call" or of_lemmas <= MAX_GENERATION:
            for lemma in self._lemmas(term):
                self._add(lemma, of_lemmas)

    def _register(self, universal: Apply, generation: int) -> None:
        """Say who is to instantiate it, and at which terms."""
        bound = set(universal.value)
        inner = [term for term in subterms(universal.args) if isinstance(term, Apply)]
        if patterns := _patterns(inner, bound):
            self._laws[universal] = patterns
            return
        has_reads = any(t.op in _READS and not bound.isdisjoint(t.variables) for t in inner)
        if has_reads or not all(map(self._keeps_size, bound)):
            operators = {*_READS, "call", "="}
        else:
            self.axioms.append(universal)
            operators = {"="}
        triggers = [term for term in inner if term.op in operators]
        self._universals[universal] = {
            variable: [term for term in triggers if variable in term.variables]
            for variable in universal.value
        }

    def _instantiate(self, universal: Apply, triggers: dict[Var, list[Apply]]) -> None:
        domains = [dict(self._candidates(v, universal, triggers[v])) for v in universal.value]
        for values in islice(product(*domains), MAX_INSTANCES):
            generation = max(domain[v] for domain, v in zip(domains, values, strict=True))
            self._add_instance(universal, values, generation)

    def _match(self, law: Apply, patterns: list[Apply]) -> None:
        for term, generation in self._generations.items():
            for pattern in patterns if generation <= MAX_GENERATION else ():
                values: dict[Var, Expression] = {}
                if _matches(pattern, term, law.value, values):
                    self._add_instance(law, tuple(values[v] for v in law.value), generation)

    def _add_instance(
        self, universal: Apply, values: tuple[Expression, ...], generation: int
    ) -> None:
        if (universal, values) not in self._instances and len(self._instances) < MAX_INSTANCES:
            self._instances.add((universal, values))
            instance = dict(zip(universal.value, values, strict=True))
            body = self._terms.instance(universal.args[0], instance)
            self._add(body, generation + 1, relation("not", universal))

    def _candidates(
        self, variable: Var, universal: Apply, triggers: list[Apply]
    ) -> Iterator[tuple[Expression, int]]:
        """Ground values, each with its generation, that make a trigger a term in sight."""
        terms, free = self._guide, set(universal.variables)
        if not self._keeps_size(variable) and all(trigger.op == "=" for trigger in triggers):
            yield from [(t, age) for t, age in self._generations.items() if t.sort is variable.sort]
        for trigger in triggers:
            if trigger.op != "=":
                yield from self._from_indices(variable, trigger, free)
            elif free.issuperset(v for v in trigger.variables if v is not variable):
                value = forced(trigger, variable, terms) or _quotient(trigger, variable, terms)
                if value and value.op != "ite":
                    yield value, self._generations.get(value, 0)

    def _from_indices(
        self, variable: Var, trigger: Apply, free: set[Var]
    ) -> Iterator[tuple[Expression, int]]:
        """The values that make an argument of a read or a call one that the query has there."""
        for position, arg in enumerate(trigger.args):
            if set(arg.variables) - free != {variable}:
                continue
            for index in list(self._indices.get(_place(trigger, position), ())):
                if value := self._guide.solve(arg, index, variable):
                    if_new = self._generations.get(index, 0) + (0 if value is index else 1)
                    if (generation := self._generations.get(value, if_new)) <= MAX_GENERATION:
                        yield value, generation


def _patterns(terms: list[Apply], bound: set[Var]) -> list[Apply]:
    """The outer calls of recursive functions that have all the bound variables."""
    calls = [term for term in terms if term.op == "call" and term.value.body is not None]
    whole = [call for call in calls if bound.issubset(call.variables)]
    return [call for call in whole if not any(call in outer.args for outer in whole)]


def _quotient(equation: Apply, variable: Var, terms: NormalForms) -> Expression | None:
    """The only integer that can solve an equation in which the variable has a factor."""
    if equation.args[0].sort is not INT:
        return None
    difference = terms.minus(*equation.args)
    if not (factor := summands(difference)[0].get(variable)):
        return None
    rest = total([(difference, -1), (variable, factor)], terms)
    return None if variable in rest.variables else terms.make("div", INT, rest, numeral(factor))


def _matches(
    pattern: Expression, term: Expression, bound: Collection[Var], values: dict[Var, Expression]
) -> bool:
    if isinstance(pattern, Var):
        return (values.setdefault(pattern, term) if pattern in bound else pattern) == term
    return (
        isinstance(term, Apply)
        and (term.op, term.value, term.sort) == (pattern.op, pattern.value, pattern.sort)
        and [arg.sort for arg in term.args] == [arg.sort for arg in pattern.args]
        and all(_matches(p, t, bound, values) for p, t in zip(pattern.args, term.args, strict=True))
    )


def _place(term: Apply, position: int) -> object:
    """Where an index stands: in which function, or in a read of which collection."""
    if term.op == "call":
        return term.value, position
    other = term.args[1 - position]
    head = other if isinstance(other, Var) else (other.op, other.sort, other.value)
    return term.op, position, term.args[position].sort, head
