"""A long session never contradicts a fresh solver on the same assertions."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule

from tests.support.scripts import LISTS, Pipe

STEPS = 5_000
# One name with changing meanings: what is kept about one must never be used for another.
MEANINGS = [
    "(ls a b)",
    "(pto a (node b))",
    "(or (and (= a b) emp) (exists ((u Loc)) (sep (pto a (node u)) (p u b))))",
    "(or (pto a (node b)) (exists ((u Loc)) (sep (p a u) (pto u (node b)))))",
    "(exists ((u Loc)) (sep (pto a (node u)) (p u b)))",
]
locations = st.sampled_from(["x", "y", "z", "nil"])
atoms = st.builds(
    str.format,
    st.sampled_from(["(ls {} {})", "(p {} {})", "(pto {} (node {}))"]),
    locations,
    locations,
)
heaps = st.lists(atoms, min_size=1, max_size=2).map(lambda parts: f"(sep {' '.join(parts)})")
pure = st.builds("({} {} {})".format, st.sampled_from(["=", "distinct"]), locations, locations)
formulas = st.one_of(pure, heaps, heaps.map("(not {})".format))


class Conversation(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.pipe = Pipe(steps=STEPS)
        self.pipe(LISTS)
        self.levels = [[LISTS]]

    def script(self):
        return "".join(command for level in self.levels for command in level)

    def send(self, command, is_right):
        replies = self.pipe(command)
        assert [reply[:6] for reply in replies] == ([] if is_right else ["(error"])
        if is_right:
            self.levels[-1].append(command)

    def has_p(self):
        return "(define-fun-rec p " in self.script()

    @rule(meaning=st.sampled_from(MEANINGS))
    def define(self, meaning):
        self.send(f"(define-fun-rec p ((a Loc) (b Loc)) Bool {meaning})", not self.has_p())

    @rule(formula=formulas)
    def add(self, formula):
        self.send(f"(assert {formula})", "(p " not in formula or self.has_p())

    @rule(count=st.integers(0, 2))
    def push(self, count):
        assert self.pipe(f"(push {count})") == []
        self.levels += [[] for _ in range(count)]

    @rule(count=st.integers(0, 3))
    def pop(self, count):
        possible = count < len(self.levels)
        assert len(self.pipe(f"(pop {count})")) == (0 if possible else 1)
        if possible:
            del self.levels[len(self.levels) - count :]

    @precondition(lambda self: len(self.levels[0]) > 2)
    @rule(command=st.sampled_from(["(reset)", "(reset-assertions)"]))
    def reset(self, command):
        assert self.pipe(command + LISTS) == []
        self.levels = [[LISTS]]

    @rule(assumptions=st.lists(formulas, max_size=2))
    def check(self, assumptions):
        assumptions = [each for each in assumptions if "(p " not in each or self.has_p()]
        (verdict,) = self.pipe(f"(check-sat-assuming ({' '.join(assumptions)}))")
        asserted = "".join(f"(assert {each})" for each in assumptions)
        (fresh,) = Pipe(steps=STEPS)(self.script() + asserted + "(check-sat)")
        assert {verdict, fresh} <= {"sat", "unsat", "unknown"}
        assert {verdict, fresh} != {"sat", "unsat"}

    @precondition(lambda self: not self.has_p())
    @rule(meaning=st.sampled_from(MEANINGS), left=heaps, right=heaps)
    def ask_in_a_scope(self, meaning, left, right):
        self.push(1)
        self.define(meaning)
        self.check([left, f"(not {right})"])
        self.pop(1)


TestConversation = Conversation.TestCase
TestConversation.settings = settings(max_examples=25, stateful_step_count=25)
