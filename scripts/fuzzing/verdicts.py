"""The families of generated problems, and the checks on an answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from scripts.fuzzing import connectives
from scripts.fuzzing.blocks import with_blocks
from scripts.fuzzing.client import Client, Failure, Reply, read_model
from scripts.fuzzing.contents import with_contents
from scripts.fuzzing.formulas import Formula, Model
from scripts.fuzzing.generate import generate
from scripts.fuzzing.outputs import check_outputs
from scripts.fuzzing.peers import Peers
from scripts.fuzzing.plain import without_heap
from scripts.fuzzing.theories import THEORIES
from slcomp_bench.checking import brute_force
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.errors import BenchError
from slcomp_bench.running.job import Job
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.smtlib.sexpr import Script, write
from slcomp_bench.smtlib.signature import signature_of
from slcomp_bench.suite import Problem

_UNFOLDING_STEPS = 1500
_FORMULA_STEPS = 150_000
_CVC5_SECONDS = 2


class ByUnfolding:
    """For entailments between symbolic heaps, with any contents."""

    def __init__(self, script: Script) -> None:
        self.entailment = Entailment(script)

    def find_model(self) -> object:
        return brute_force.search(self.entailment, _UNFOLDING_STEPS).counter_model

    def holds(self, model: Model) -> bool | None:
        heap = {at: (kind, (at, *fields)) for at, (kind, *fields) in model.heap.items()}
        structure = brute_force.Structure(model.stack, heap)
        return brute_force.is_counter_model(
            self.entailment, structure, _UNFOLDING_STEPS, model.meaning
        )


class ByEveryHeap:
    """For any connectives, on fewer cells."""

    def __init__(self, script: Script) -> None:
        self.formula = Formula(script)

    def find_model(self) -> object:
        return self.formula.find_model(_FORMULA_STEPS)

    def holds(self, model: Model) -> bool | None:
        return self.formula.holds(model, _FORMULA_STEPS)


@dataclass(frozen=True)
class Family:
    generate: Callable[[Random], Script]
    brute_force: Callable[[Script], ByUnfolding | ByEveryHeap] | None  # or Z3 and cvc5 judge
    asks_cvc5: bool = False  # its wand differs from ours, so only where there is none


FAMILIES = {
    "no-heap": Family(without_heap, None),
    "symbolic-heaps": Family(generate, ByUnfolding),
    "connectives": Family(connectives.with_predicates, ByEveryHeap),
    "sorts": Family(connectives.with_several_sorts, ByEveryHeap),
    "blocks": Family(with_blocks, ByEveryHeap),
    **{it: Family(partial(with_contents, THEORIES[it]), ByUnfolding, True) for it in THEORIES},
}


class Referee:
    """Solves a problem, perhaps again with each back end and a certificate. Checks each answer."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self._check_outputs = partial(check_outputs, command, timeout=timeout)
        self._peers = Peers()
        self._default = Client(command, timeout)
        self._on_cvc5 = Client([*command, "--backend", "cvc5"], timeout)
        self._all_on = [
            Client([*command, "--pure", "backend", "--backend", it], timeout)
            for it in ("z3", "cvc5")
        ]

    def close(self) -> None:
        self._peers.close()
        for client in (self._default, self._on_cvc5, *self._all_on):
            client.close()

    def check(self, family: Family, script: Script, is_thorough: bool = False) -> list[str]:
        """The verdict, and what else is worth counting. Raises `Failure`."""
        # The peers go first: they refuse a script that shrinking has left ill formed.
        opinions = {} if family.brute_force else self._peers.verdicts(script)
        replies = [self._default.solve(script)]
        if is_thorough:
            others = [self._on_cvc5] * replies[0].used_back_end + self._all_on
            replies += [client.solve(script) for client in others]
        notes = judge(family, script, replies) if family.brute_force else compare(opinions, replies)
        if is_thorough:
            notes += ["on both back ends"] + ["certificates verified"] * self._check_outputs(script)
        return notes


def _common_verdict(replies: Sequence[Reply]) -> str:
    verdicts = {reply.verdict for reply in replies} - {"unknown"}
    if len(verdicts) > 1:
        raise Failure("the back ends disagree", [reply.verdict for reply in replies])
    return verdicts.pop() if verdicts else "unknown"


def compare(opinions: Mapping[str, str], replies: Sequence[Reply]) -> list[str]:
    """Where Z3 and cvc5 differ, one of them is at fault, and that is only counted."""
    verdict = _common_verdict(replies)
    if len(set(opinions.values())) > 1:
        return [verdict, "on which Z3 and cvc5 differ"]
    if verdict == "unknown":
        return [verdict]
    if opinions and verdict not in opinions.values():
        raise Failure(f"wrong {verdict}", ", ".join(f"{it} says {opinions[it]}" for it in opinions))
    return [verdict, *(f"confirmed by {peer}" for peer in opinions)]


def judge(family: Family, script: Script, replies: Sequence[Reply]) -> list[str]:
    assert family.brute_force
    verdict = _common_verdict(replies)
    reference, notes = family.brute_force(script), [verdict]
    if verdict == "unsat" and (found := reference.find_model()):
        raise Failure("wrong unsat", found)
    if verdict == "unsat" and family.asks_cvc5:
        if (second := _ask_cvc5(script)) == "sat":
            raise Failure("unsat, but cvc5 says sat")
        notes += ["unsat for cvc5 too"] * (second == "unsat")
    for reply in replies:
        if reply.verdict == "sat":
            holds = reference.holds(model := read_model(script, reply.model))
            if holds is False:
                raise Failure("wrong sat", model)
            notes += ["sat, model beyond brute force"] * (holds is None and reply is replies[0])
    return notes


def _ask_cvc5(script: Script) -> str:
    """It has no inductive predicates."""
    signature = signature_of(script)
    if any(map(signature.is_spatial, signature.definitions)):
        return "unknown"
    problem = Problem("fuzz/problem.smt2", write(script).encode(), None)
    try:
        return Job(solver_from("cvc5"), "", problem, _CVC5_SECONDS, None).run().status
    except BenchError:  # it is not installed
        return "unknown"
