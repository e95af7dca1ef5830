"""Contracts: read, inferred where they are missing, and checked.

As in Infer, a first run gathers what each path lacks, by bi-abduction. A second, ordinary run from
each such precondition shows that it is enough, and its final states are the postcondition.
"""

from dataclasses import replace

from execution import Execution
from formulas import exists, show, substitute, words
from language import INT, Fault, annotations
from states import State


class Contract:
    """`requires` and `ensures` are formulas over the parameters, `logical` and the results.

    `inferred` has the parts that the program leaves out, as lines of text.
    """

    def __init__(self, procedure, program, heaps):
        self.inferred = []
        self._procedure, self._program, self._heaps = procedure, program, heaps
        self._store = self._constants(program.parameters(procedure))
        self._results = self._constants(program.results(procedure))
        self.parameters, self.results = list(self._store.values()), list(self._results.values())
        self.logical, self.requires, self.ensures = {}, None, None
        if (parts := self._parts("requires")) is not None:
            new, formula = program.assertion(parts, self._store)
            constants = {name: heaps.constant(*value) for name, value in new.items()}
            self.requires = substitute(formula, {new[n].term: constants[n].term for n in new})
            self.logical = dict(constants.values())
            self._store |= constants
        if (parts := self._parts("ensures")) is not None:
            new, formula = program.assertion(parts, self._store | self._results)
            self.ensures = exists(dict(new.values()), formula)

    def _constants(self, sorts):
        return {name: self._heaps.constant(name, sort) for name, sort in sorts.items()}

    def _parts(self, name):
        """Several annotations of one kind are as one."""
        calls = annotations(self._procedure.body, name)
        return [part for call in calls for part in call.args] if calls else None

    def establish(self, execution):
        """Show that the procedure meets the contract, and fill in what is missing. Raises Fault."""
        starts = self._abduce(execution) if self.requires is None else [self.requires]
        is_inferred, cases, shown = self.ensures is None, [], []
        for requires in starts:
            ends = []

            def on_return(node, state, terms, ends=ends, requires=requires):
                results = {
                    result.term: term for result, term in zip(self.results, terms, strict=True)
                }
                if not is_inferred:
                    claim = substitute(self.ensures, results)
                    self._heaps.check(node, state, claim, "the postcondition may fail")
                elif self._heaps.is_possible(state):
                    ends.append(self._postcondition(state, results, requires))

            states = self._heaps.assume(State(self._store), requires)
            execution.run(self._procedure, states, on_return)
            shown += [("requires", requires)] if self.requires is None else []
            shown += [("or ensures" if index else "ensures", end) for index, end in enumerate(ends)]
            cases.append((requires, ("or", "false", *ends) if is_inferred else self.ensures))
        self._join(cases)
        self.inferred = self._lines(shown)

    def _abduce(self, execution):
        """A precondition for each path, over the parameters and what they reach."""
        found = []

        def on_return(_node, state, _terms):
            required = state.required
            self.logical |= self._unknown(required.atoms)
            facts = [fact for fact in required.facts if not self._unknown(fact)]
            if self._heaps.is_possible(state):
                found.append(replace(required, facts=tuple(dict.fromkeys(facts))).formula())

        execution.run(self._procedure, [State(self._store, required=State({}))], on_return)
        if not found:
            raise Fault(self._procedure, "no precondition lets the procedure return")
        return list(dict.fromkeys(found))

    def _postcondition(self, state, results, requires):
        """The state, less what the caller knows and the disequalities that cells mostly imply."""
        facts = [("=", *pair) for pair in results.items()]
        facts += [fact for fact in state.facts if fact[0] != "distinct" and fact not in requires]
        formula = replace(state, facts=tuple(facts)).formula()
        return exists(self._unknown(formula), formula)

    def _unknown(self, formula):
        """The constants in the formula that the contract does not have."""
        known = {*dict(self.parameters + self.results), *self.logical}
        sorts = self._heaps.sorts
        return {word: sorts[word] for word in words(formula) if word in sorts and word not in known}

    def _lines(self, shown):
        """With the program's names, and the others numbered in the order in which they come."""
        names = {value.term: name for name, value in (self._store | self._results).items()}
        others = [word for word in self._heaps.sorts if word in words(shown) and word not in names]
        names |= {word: f"{word.partition('.')[0]}{n}" for n, word in enumerate(others, 1)}
        lines = []
        for name, formula in substitute(tuple(shown), names):
            _, (_, _, *atoms), *facts = formula[2] if formula[0] == "exists" else formula
            lines.append(f"{name}({', '.join(map(show, [*atoms, *facts]))})")
        return lines

    def _join(self, cases):
        """A logical variable tells the caller which case applies."""
        if len(cases) > 1:
            selector = self._heaps.constant("case", INT).term
            self.logical[selector] = INT
            cases = [
                [("and", ("=", selector, str(i)), f) for f in case] for i, case in enumerate(cases)
            ]
        self.requires, self.ensures = [("or", "false", *side) for side in zip(*cases, strict=True)]


class Verifier:
    def __init__(self, program, heaps):
        self._program, self._heaps = program, heaps
        self._contracts = {}
        self._established = {}  # False while a procedure is being run

    def verify(self, procedure):
        """Its contract. Raises Fault."""
        contract = self._read(procedure)
        if self._established.get(procedure) is False:
            raise Fault(procedure, "a recursive procedure needs requires(...) and ensures(...)")
        if procedure not in self._established:
            self._established[procedure] = False
            try:
                contract.establish(Execution(self._program, self._heaps, self._of_callee))
            finally:
                del self._established[procedure]
            self._established[procedure] = True
        return contract

    def _of_callee(self, procedure):
        """A written contract is taken on trust here, and checked when its procedure is."""
        contract = self._read(procedure)
        return contract if contract.requires and contract.ensures else self.verify(procedure)

    def _read(self, procedure):
        if procedure not in self._contracts:
            self._contracts[procedure] = Contract(procedure, self._program, self._heaps)
        return self._contracts[procedure]
