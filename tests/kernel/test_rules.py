"""Each rule's accepted steps with their premises, and a rejected step for each side condition.

A premise that starts with `<` is strict. The first premise of a citing rule is the lemma.
"""

import pytest

from slsolver.kernel import rules
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import RULES, Axiom, Choose, premises_of
from slsolver.kernel.value_rules import Destruct, Specialise, ValueInduction
from slsolver.pure.solver import PureSolver
from tests.support.notation import INVARIANTS, formula, names, pure, renaming, sequent


def case(text):
    return rules.Case(formula(text))


def weaken(replace="", keep=""):
    return rules.Weaken(renaming(replace), pure(keep))


def witness(replace="", keep="", bound=""):
    return rules.Witness(renaming(replace), pure(keep), names(bound))


def induct(atom, *fresh):
    return rules.Induct(atom, tuple(map(names, fresh)))


def unfold(atom, chosen, fresh=""):
    return rules.Unfold(atom, chosen, names(fresh))


def frame(left, right, keep="", shrinks=False):
    return rules.Frame(tuple(left), tuple(right), pure(keep), shrinks)


def share(left, right, obligations=(), keep="", shrinks=False):
    return rules.Part(tuple(left), tuple(right), tuple(obligations), pure(keep), shrinks)


def separate(*parts):
    return rules.Separate(parts)


def hypothesis(lemma, replace, atoms, fresh=("",), shrinks=False):
    step = rules.Hypothesis(renaming(replace), tuple(atoms), tuple(map(names, fresh)), shrinks)
    return step, sequent(lemma)


def rewrite(lemma, replace, atom):
    return rules.Rewrite(renaming(replace), atom), sequent(lemma)


def apply(conclusion, step):
    step, lemma = step if isinstance(step, tuple) else (step, None)
    return premises_of(Conclusion(sequent(conclusion), INVARIANTS, PureSolver()), step, lemma)


JOIN = "ls(a,b) * ls(b,c) |- ls(a,c)"
LAST = "full(a,b) |- E c. ls(a,c) * c->b"
GUARDED = "ls(a,b) & absent(b) |- ls(a,b)"
EITHER = "ls(a,b) |- emp & a=b OR full(a,b)"
WIDEN = "full(a,b) |- ls(a,b)"

ACCEPTED = [
    ("emp & x=y & y=z |- emp & x=z", Axiom()),
    ("emp & n>=1 |- E m. emp & n=m+1 & m>=0", Axiom()),
    ("emp |- emp & x=y OR emp & x!=y", Axiom()),
    ("x->z * y->z |- true & x!=y & x!=nil", Axiom()),
    ("loop(x) * loop(y) |- emp", Axiom()),
    ("x->y * x=>z |- false", Axiom()),
    ("x->y * full(x,z) |- false", Axiom()),
    ("x->y & absent(x) |- false", Axiom()),
    ("ls(x,y) |- emp", case("x=y"), "ls(x,y) & x=y |- emp", "ls(x,y) & x!=y |- emp"),
    ("true |- emp", case("held(x)"), "true & held(x) |- emp", "true & absent(x) |- emp"),
    ("x->y |- emp OR ls(x,y)", Choose(1), "x->y |- ls(x,y)"),
    ("x->y & x=y & z!=x |- ls(y,z)", weaken("y:x"), "x->x |- ls(x,z)"),
    ("x->y |- emp", weaken(keep="x!=nil & held(x)"), "x->y & x!=nil & held(x) |- emp"),
    ("emp & n>=1 |- emp", weaken(keep="n=m+1 & m>=0"), "emp & n=m+1 & m>=0 |- emp"),
    ("x->y |- E u. x->u & u=y", witness("u:y"), "x->y |- x->y"),
    ("x->y |- E u v. u->v", witness("u:v", bound="v"), "x->y |- E v. v->v"),
    ("x->y |- E u. x->y & u!=y & x!=nil", witness(), "x->y |- x->y"),
    ("emp |- emp & n>=0", witness(keep="n>=1"), "emp |- emp & n>=1"),
    (
        "ls(x,y) * y->z & x!=z |- emp", induct(0, "", "u"),
        "y->z & x!=z & x=y |- emp", "y->z * x->u * ls(u,y) & x!=z |- emp",
    ),
    # The definition's own names are no obstacle.
    ("ls(c,a) |- emp", induct(0, "", "b"), "emp & a=c |- emp", "c->b * ls(b,a) |- emp"),
    ("emp |- E u. ls(x,u) & u!=y", unfold(0, 0), "emp |- E u. emp & u!=y & x=u"),
    ("emp |- E u. ls(x,u)", unfold(0, 1, "v"), "emp |- E u v. x->v * ls(v,u)"),
    (
        "x->y * ls(y,z) |- E u. ls(u,z) * x->u & u!=z", frame([0], [1], shrinks=True),
        "< ls(y,z) |- E u. ls(u,z) & u!=z & y=u",
    ),
    (
        "x->y * z->y |- x->y * true", frame([0], [0], "x!=nil & x!=z & absent(x) & held(z)"),
        "z->y & x!=nil & x!=z & absent(x) & held(z) |- true",
    ),
    ("full(x,y) * true |- full(x,y)", frame([0], [0], shrinks=True), "< true |- emp"),
    ("ls(x,y) & x!=y |- ls(x,y)", frame([0], [0], shrinks=True), "< emp |- emp"),
    ("ls(x,y) |- ls(x,y)", frame([0], [0]), "emp |- emp"),
    (
        "x->y * ls(y,z) |- E u v. ls(v,z) * x->u & u!=x",
        separate(share([0], [1], [0]), share([1], [0], keep="absent(x)", shrinks=True)),
        "x->y |- E u. x->u & u!=x", "< ls(y,z) & absent(x) |- E v. ls(v,z)",
    ),
    (
        "loop(x) * loop(y) * x->y |- x->y * ls(x,x)",
        separate(share([2, 0], [0]), share([0, 0], [1])),
        "x->y * loop(x) |- x->y", "loop(x) * loop(x) |- ls(x,x)",
    ),
    (
        "x->u * ls(u,y) * ls(y,z) & x!=z |- emp",
        hypothesis(JOIN, "a:u b:y c:z", [1, 2], shrinks=True),
        f"< {JOIN}", "x->u * ls(u,z) & x!=z |- emp",
    ),
    (
        "ls(x,u) * ls(y,z) & u=y |- emp", hypothesis(JOIN, "a:x b:y c:z", [0, 1]),
        JOIN, "ls(x,z) & u=y |- emp",
    ),
    ("full(x,c) |- emp", hypothesis(LAST, "a:x b:c", [0], ["u"]), LAST, "ls(x,u) * u->c |- emp"),
    (
        "ls(x,y) * y->z |- emp", hypothesis(GUARDED, "a:x b:y", [0]),
        GUARDED, "y->z * ls(x,y) |- emp",
    ),
    (
        "ls(x,y) |- false", hypothesis(EITHER, "a:x b:y", [0], ["", ""]),
        EITHER, "emp & x=y |- false", "full(x,y) |- false",
    ),
    (
        "emp |- E u. ls(x,u) * u->x & u!=x", rewrite(WIDEN, "a:x b:u", 0),
        WIDEN, "emp |- E u. u->x * full(x,u) & u!=x",
    ),
]  # fmt: skip

UNPROVED = "does not follow"
SORT = "another sort"
NOT_NEW = "not new"
POSITION = "no such position"
TWICE = "used twice"
SINGLE = "not a single heap"
SHARES = "partition"
MAY_STAY = "may not shrink"

REJECTED = {
    "axiom: an unproved obligation": ("emp |- emp & x=y", Axiom(), UNPROVED),
    "axiom: no witness": ("emp |- E m. emp & n=m+m", Axiom(), UNPROVED),
    "axiom: a leak": ("x->y |- emp", Axiom(), UNPROVED),
    "axiom: a call that may allocate": ("loop(x) * ls(x,y) |- emp", Axiom(), UNPROVED),
    "axiom: any heap is not empty": ("true |- emp", Axiom(), UNPROVED),
    "axiom: a missing cell": ("emp |- x->y", Axiom(), UNPROVED),
    "axiom: a cell beside any heap": ("x->y |- y->x * true", Axiom(), UNPROVED),
    "axiom: a satisfiable left side": ("x->y * ls(x,x) |- false", Axiom(), UNPROVED),
    "axiom: contents may alias": ("x->u * y->v |- true & u!=v", Axiom(), UNPROVED),
    "choose: past the end": ("emp |- emp", Choose(1), POSITION),
    "choose: from the end": ("emp |- emp", Choose(-1), POSITION),
    "weaken: unequal variables": ("x->y |- x->x", weaken("y:x"), UNPROVED),
    "weaken: nil is replaced": ("emp & x=nil |- emp", weaken("nil:x"), "nil is replaced"),
    "weaken: across sorts": ("x->y * x->y |- emp", weaken("x:n"), SORT),
    "weaken: a binder is replaced": ("x->y |- E u. x->u", weaken("u:y"), UNPROVED),
    "weaken: a new assumption": ("x->y |- emp", weaken(keep="x!=y"), UNPROVED),
    "weaken: about the right side only": ("emp |- emp & x=y", weaken(keep="x=y"), UNPROVED),
    "weaken: nil is no new variable": ("ls(x,y) |- emp", weaken(keep="x!=nil"), UNPROVED),
    "weaken: a new variable constrains an old one": (
        "len(x,y,n) |- emp", weaken(keep="n=m+1 & m>=0"), UNPROVED,
    ),
    "weaken: an absence": ("ls(x,y) |- emp", weaken(keep="absent(y)"), UNPROVED),
    "witness: two disjuncts": ("emp |- E u. u->u OR emp", witness("u:x"), SINGLE),
    "witness: for a free variable": ("x->y |- x->z", witness("z:y"), "replaces a free"),
    "witness: a free variable is bound": ("x->y |- x->z", witness(bound="z"), "becomes bound"),
    "witness: across sorts": ("x->y |- E u. x->u", witness("u:n"), SORT),
    "witness: a dropped obligation": ("x->y |- E u. x->u & u!=x", witness("u:y"), "dropped"),
    "witness: a weaker obligation": ("emp |- emp & n>=1", witness(keep="n>=0"), "dropped"),
    "witness: a variable in an atom is hidden": (
        "x->y |- E u. x->u & u=x", witness(bound="u"), "dropped",
    ),
    "witness: a variable in an obligation is hidden": (
        "emp |- E n. emp & n>=1 & n<=0", witness(keep="n>=1", bound="n"), "dropped",
    ),
    "witness: one witness for each obligation": (
        "emp |- E n. emp & n>=1 & n<=0", witness(), "dropped",
    ),
    "induct: on a cell": ("x->y |- emp", induct(0), "only a predicate"),
    "induct: on any heap": ("true |- emp", induct(0), "only a predicate"),
    "induct: on nothing": ("emp |- emp", induct(0), POSITION),
    "induct: a case is skipped": ("ls(x,y) |- emp", induct(0, ""), "every case"),
    "induct: capture on the left": ("ls(x,y) |- emp", induct(0, "", "y"), NOT_NEW),
    "induct: capture on the right": ("ls(x,y) |- x->z * true", induct(0, "", "z"), NOT_NEW),
    "induct: capture in the pure part": ("ls(x,y) & z=x |- emp", induct(0, "", "z"), NOT_NEW),
    "induct: nil as a new variable": ("ls(x,y) |- emp", induct(0, "", "nil"), NOT_NEW),
    "induct: one variable for two": ("pair(x) |- emp", induct(0, "u u"), NOT_NEW),
    "induct: across sorts": ("ls(x,y) |- emp", induct(0, "", "n"), "wrong new"),
    "induct: too few variables": ("pair(x) |- emp", induct(0, "u"), "wrong new"),
    "unfold: two disjuncts": ("emp |- ls(x,y) OR emp", unfold(0, 0), SINGLE),
    "unfold: a cell": ("emp |- x->y", unfold(0, 0), "only a predicate"),
    "unfold: no such case": ("emp |- ls(x,y)", unfold(0, 2), POSITION),
    "unfold: a free variable is captured": ("emp |- ls(x,y)", unfold(0, 1, "y"), NOT_NEW),
    "unfold: a binder is reused": ("emp |- E u. ls(x,u)", unfold(0, 1, "u"), NOT_NEW),
    "unfold: across sorts": ("emp |- ls(x,y)", unfold(0, 1, "n"), "wrong new"),
    "frame: no right side": ("x->y |- false", frame([], []), SINGLE),
    "frame: an unpaired atom": ("x->y |- emp", frame([0], []), "not in pairs"),
    "frame: two kinds of cell": ("x->y |- x=>y", frame([0], [0]), "different kinds"),
    "frame: two predicates": ("ls(x,y) |- full(x,y)", frame([0], [0]), "different kinds"),
    "frame: one cell for two": ("x->y |- x->y * x->y", frame([0, 0], [0, 1]), TWICE),
    "frame: two cells for one": ("x->y * y->y |- E u. u->y", frame([0, 1], [0, 0]), TWICE),
    "frame: an unproved fact": ("x->y |- x->y", frame([0], [0], "x!=y"), UNPROVED),
    "frame: the framed cell is still held": (
        "x->y * true |- x->y", frame([0], [0], "held(x)"), UNPROVED,
    ),
    "frame: a remaining cell is absent": (
        "x->y * z->y |- x->y", frame([0], [0], "absent(z)"), UNPROVED,
    ),
    "frame: a segment may be empty": ("ls(x,y) |- ls(x,y)", frame([0], [0], "", True), MAY_STAY),
    "frame: nothing is framed": ("x->y |- x->y", frame([], [], "", True), MAY_STAY),
    "frame: the cell is in the remainder": (
        "ls(x,y) * x->y |- ls(x,y)", frame([0], [0], "", True), MAY_STAY,
    ),
    "separate: a left atom is lost": ("x->y * y->x |- x->y", separate(share([0], [0])), SHARES),
    "separate: a left atom is shared": (
        "x->y |- x->y * x->y", separate(share([0], [0]), share([0], [1])), SHARES,
    ),
    "separate: a call with cells is copied": (
        "ls(x,y) |- ls(x,y) * ls(x,y)", separate(share([0, 0], [0, 1])), SHARES,
    ),
    "separate: any heap is lost": ("true |- emp", separate(share([], [])), SHARES),
    "separate: no such left atom": ("emp |- emp", separate(share([-1], [])), POSITION),
    "separate: a right atom is lost": ("x->y |- x->y * y->x", separate(share([0], [0])), SHARES),
    "separate: an obligation is lost": ("x->y |- x->y & x=y", separate(share([0], [0])), SHARES),
    "separate: a shared existential": (
        "x->y * y->z |- E u. x->u * y->u", separate(share([0], [0]), share([1], [1])), "share",
    ),
    "separate: an existential shared with an obligation": (
        "x->y |- E u. x->u & u=x", separate(share([0], [0]), share([], [], [0])), "share",
    ),
    "separate: an unproved fact": (
        "x->y |- x->y", separate(share([0], [0], keep="absent(y)")), UNPROVED,
    ),
    "separate: the other part may be empty": (
        "x->y * ls(y,z) |- x->y * ls(y,z)",
        separate(share([0], [0], shrinks=True), share([1], [1])), MAY_STAY,
    ),
    "hypothesis: nil is replaced": (
        "ls(x,y) |- emp", hypothesis("ls(a,nil) |- emp", "a:x nil:y", [0]), "nil is replaced",
    ),
    "hypothesis: across sorts": ("emp |- emp", hypothesis("emp |- ls(a,a)", "a:n", []), SORT),
    "hypothesis: too few atoms": (
        "ls(x,y) |- emp", hypothesis(JOIN, "a:x b:y c:z", [0]), "other atoms",
    ),
    "hypothesis: one atom for two": (
        "ls(x,x) |- emp", hypothesis(JOIN, "a:x b:x c:x", [0, 0]), TWICE,
    ),
    "hypothesis: another predicate": (
        "ls(x,y) |- emp", hypothesis(WIDEN, "a:x b:y", [0]), "different kinds",
    ),
    "hypothesis: other arguments": (
        "ls(x,u) * ls(y,z) |- emp", hypothesis(JOIN, "a:x b:y c:z", [0, 1]), UNPROVED,
    ),
    "hypothesis: an unproved guard": (
        "ls(x,y) |- emp", hypothesis(GUARDED, "a:x b:y", [0]), UNPROVED,
    ),
    "hypothesis: a guard about another part": (
        "ls(x,y) * y->z |- emp", hypothesis("ls(a,b) & held(b) |- emp", "a:x b:y", [0]), UNPROVED,
    ),
    "hypothesis: the whole heap is smaller": (
        "full(x,y) |- emp", hypothesis(WIDEN, "a:x b:y", [0], shrinks=True), MAY_STAY,
    ),
    "hypothesis: the remainder may be empty": (
        "full(x,y) * ls(y,z) |- emp", hypothesis(WIDEN, "a:x b:y", [0], shrinks=True), MAY_STAY,
    ),
    "hypothesis: a disjunct is skipped": (
        "ls(x,y) |- emp", hypothesis(EITHER, "a:x b:y", [0]), "every disjunct",
    ),
    "hypothesis: its existential is chosen": (
        "full(x,y) |- emp", hypothesis(LAST, "a:x b:y", [0], ["x"]), NOT_NEW,
    ),
    "hypothesis: its existential is one of its universals": (
        "emp |- false", hypothesis("emp |- E c. emp & c!=a", "a:u", [], ["u"]), NOT_NEW,
    ),
    "hypothesis: the same, with the universal left alone": (
        "emp |- false", hypothesis("emp |- E c. emp & c!=a", "", [], ["a"]), NOT_NEW,
    ),
    "rewrite: two disjuncts": ("emp |- ls(x,y) OR emp", rewrite(WIDEN, "a:x b:y", 0), SINGLE),
    "rewrite: nil is replaced": (
        "emp |- ls(x,y)", rewrite("ls(a,nil) |- ls(a,nil)", "a:x nil:y", 0), "nil is replaced",
    ),
    "rewrite: across sorts": ("emp |- ls(x,x)", rewrite("b->b |- ls(a,a)", "a:x b:n", 0), SORT),
    "rewrite: a guard": (
        "emp |- ls(x,y)", rewrite("emp & a=b |- ls(a,b)", "a:x b:y", 0), "has a guard",
    ),
    "rewrite: a lemma with two disjuncts": (
        "emp |- full(x,y)", rewrite("ls(a,b) |- full(a,b) OR emp", "a:x b:y", 0), "choices",
    ),
    "rewrite: a lemma with an existential": (
        "emp |- ls(x,y)", rewrite("emp |- E b. ls(a,b)", "a:x b:y", 0), "choices",
    ),
    "rewrite: other arguments": ("emp |- ls(x,y)", rewrite(WIDEN, "a:y b:x", 0), "does not fit"),
    "rewrite: backwards": ("emp |- full(x,y)", rewrite(WIDEN, "a:x b:y", 0), "does not fit"),
}  # fmt: skip


@pytest.mark.parametrize("row", ACCEPTED, ids=[row[0] for row in ACCEPTED])
def test_accepted(row):
    conclusion, step, *premises = row
    expected = [(sequent(text.removeprefix("<")), text.startswith("<")) for text in premises]
    assert apply(conclusion, step) == expected


@pytest.mark.parametrize("name", REJECTED)
def test_rejected(name):
    conclusion, step, complaint = REJECTED[name]
    with pytest.raises(Rejected, match=complaint):
        apply(conclusion, step)


def test_every_rule_has_an_accepted_step():
    shown = {type(row[1][0] if isinstance(row[1], tuple) else row[1]) for row in ACCEPTED}
    elsewhere = {Destruct, Specialise, ValueInduction}  # in files of their own
    elsewhere |= {rules.Pointwise, rules.Tabulate}
    assert shown == set(RULES) - elsewhere
