"""Symbolic states, and the questions about them that go to the solver."""

from dataclasses import dataclass, replace

from formulas import EMP, heap, show, substitute, words
from language import Fault, Value, new_name


@dataclass(frozen=True)
class State:
    """`store` has the values of names. The heap is made of `atoms`, and meets the `facts`.

    While a precondition is being inferred, `required` is the part of it that is known so far.
    `frames` has, for each one on the way here, the commands that ask for it again.
    """

    store: dict
    atoms: tuple = ()
    facts: tuple = ()
    required: "State | None" = None
    frames: tuple = ()

    def formula(self):
        return heap(self.atoms, self.facts)

    def knowing(self, condition):
        """A path's conditions also belong to the precondition that is inferred for it."""
        required = self.required and self.required.knowing(condition)
        return replace(self, facts=(*self.facts, condition), required=required)

    def storing(self, values):
        return replace(self, store=self.store | values)


class Heaps:
    def __init__(self, solver, program):
        self.sorts = {}  # of the constants
        self._solver = solver
        self._spatial = {"pto", "emp", EMP, *program.predicates}
        for command in program.declarations():
            solver.ask(*command)

    def constant(self, name, sort):
        name = new_name(name)
        self.sorts[name] = sort
        self._solver.ask("declare-const", name, sort)
        return Value(name, sort)

    def assume(self, state, formula):
        """The state with more heap and more facts: one for each case of the formula."""
        match formula:
            case "false":
                return []
            case "sep.emp" | ("_", "emp", *_):
                return [state]
            case ("and" | "sep", *parts):
                states = [state]
                for part in parts:
                    states = [after for before in states for after in self.assume(before, part)]
                return states
            case ("exists", variables, body):
                witnesses = {name: self.constant(name, sort).term for name, sort in variables}
                return self.assume(state, substitute(body, witnesses))
            case _ if self._spatial.isdisjoint(words(formula)):
                return [replace(state, facts=(*state.facts, formula))]
            case ("or", *cases):
                return [after for case in cases for after in self.assume(state, case)]
        return [replace(state, atoms=(*state.atoms, formula))]

    def check(self, node, state, claim, complaint):
        """That the state entails the claim."""
        self._ask(node, state, complaint, ("assert", ("not", claim)), ("check-sat",))

    def is_possible(self, state):
        self._solver.ask("push", "1")
        self._solver.ask("assert", state.formula())
        verdict = self._solver.ask("check-sat")
        self._solver.ask("pop", "1")
        return verdict != "unsat"

    def take(self, node, state, variables, needed, complaint):
        """What is left without `needed`, in each case, and the values of its variables there."""
        if state.required is None:
            states = [state]
        else:
            states = self._complete(node, state, variables, needed, complaint)
        found = []
        for state in states:
            query = ("get-frame", new_name("frame"), tuple(variables.items()), needed)
            *auxiliaries, (_, _, parameters, _, frame) = self._ask(node, state, complaint, query)
            for definition in auxiliaries:
                self._solver.ask(*definition)
                self._spatial.add(definition[1])
            values = {name: self.constant(name, sort).term for name, sort in parameters}
            frames = (*state.frames, (state.formula(), query))
            nothing = replace(state, atoms=(), facts=(), frames=frames)
            for rest in self.assume(nothing, substitute(frame, values)):
                rest, terms = _without_aliases(rest, tuple(values.values()))
                found.append((rest, dict(zip(variables, terms, strict=True))))
        return found

    def _complete(self, node, state, variables, needed, complaint):
        """The state with what it lacks for `needed`, which is then required on entry."""
        query = ("get-biabduct", "missing", "frame", tuple(variables.items()), needed)
        definitions = self._ask(node, state, complaint, query)
        [missing] = [body for _, name, _, _, body in definitions if name == "missing"]
        states = [
            replace(_joined(state, part), required=_joined(state.required, part))
            for part in self.assume(State({}), missing)
        ]
        # A cell that has been freed is missing too, but no caller can give it twice.
        possible = [each for each in states if self.is_possible(each.required)]
        if not possible and self.is_possible(state.required):
            raise Fault(node, complaint)
        return possible

    def _ask(self, node, state, complaint, *commands):
        """The reply to the last command, given the state. A bad one is a fault."""
        self._solver.ask("push", "1")
        try:
            for command in (("assert", state.formula()), *commands):
                reply = self._solver.ask(*command)
            if reply in ("sat", "infeasible"):
                model = self._counter_model(state)
            elif reply in ("unknown", "fail"):
                reason = self._solver.ask("get-info", ":reason-unknown")[1].strip('"')
                raise Fault(node, f"{complaint}, but the solver cannot tell: {reason}")
            else:
                return reply
        finally:
            self._solver.ask("pop", "1")
        if all(self._is_exact(*frame) for frame in state.frames):
            raise Refuted(node, f"{complaint}\n{model}")
        raise Doubted(node, f"{complaint}, unless a frame on the way has lost a fact\n{model}")

    def _is_exact(self, formula, query):
        """It costs a second proof, so it is asked only once there is a fault."""
        self._solver.ask("push", "1")
        self._solver.ask("assert", formula)
        reply = self._solver.ask(*query)
        is_exact = reply != "fail" and self._solver.ask("get-info", ":frame-is-exact")[1] == "true"
        self._solver.ask("pop", "1")
        return is_exact

    def _counter_model(self, state):
        store = {name: value for name, value in state.store.items() if isinstance(name, str)}
        self._solver.ask("get-model")
        _, cells, *nils = self._solver.read()  # the heap follows the constants
        terms = tuple(value.term for value in store.values())
        values = [value for _, value in self._solver.ask("get-value", terms)] if terms else []

        def shown(value):
            return show(substitute(value, {nil[1]: "None" for _, _, nil in nils if nil[0] == "as"}))

        cells = cells[1:] if cells[0] == "sep" else [cells] if cells[0] == "pto" else []
        variables = [f"{name} = {shown(value)}" for name, value in zip(store, values, strict=True)]
        allocated = ", ".join(map(shown, cells)) or "empty"
        return f"  variables: {', '.join(variables)}\n  heap: {allocated}"


class Doubted(Fault):
    """A fault with a concrete heap to show for it, which perhaps cannot occur."""


class Refuted(Doubted):
    """One on a path whose frames lost nothing."""


def _joined(state, part):
    return replace(state, atoms=state.atoms + part.atoms, facts=state.facts + part.facts)


def _without_aliases(state, new):
    """A frame says `v = y` of a value that has a name already. States stay small without `v`."""
    values = {}
    for fact in state.facts:
        match fact:
            case ("=", name, str() | ("as", *_) as value) if name in new and value not in new:
                values.setdefault(name, value)
    facts = tuple(fact for fact in state.facts if fact not in [("=", *v) for v in values.items()])
    atoms, facts, terms = substitute((state.atoms, facts, new), values)
    return replace(state, atoms=atoms, facts=facts), terms
