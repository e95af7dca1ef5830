import random
from itertools import pairwise

from slsolver.kernel.terms.partition import Partition, by_seniority
from slsolver.kernel.terms.symbols import Sort, Var

NODE = Sort("Node")


def test_classes_and_representatives_agree_with_relabelling():
    rng = random.Random(0)
    for _ in range(100):
        members = [Var("x", NODE) for _ in range(8)]
        partition, label = Partition(), {member: member for member in members}
        for _ in range(rng.randrange(10)):
            kept, dropped = rng.choices(members, k=2)
            partition.merge(kept, dropped)
            label = {m: label[kept] if old is label[dropped] else old for m, old in label.items()}
        assert partition.renaming() == {m: root for m, root in label.items() if m is not root}
        assert {member: partition.find(member) for member in members} == label


def test_a_copy_is_independent():
    x, y, z = (Var(name, NODE) for name in "xyz")
    original = Partition({y: x})
    copy = Partition(original)
    copy.merge(z, y)
    assert (original.find(y), copy.find(y)) == (x, z)


def test_a_long_path_is_walked_once():
    chain = [Var("x", NODE) for _ in range(50)]
    partition = Partition(pairwise(chain))
    assert partition.find(chain[0]) is chain[-1]
    assert set(partition.values()) == {chain[-1]}


def test_nil_is_kept_and_otherwise_the_older_variable():
    old = Var("old", NODE)
    nil, young = Var("nil", NODE, is_nil=True), Var("young", NODE)
    for kept, dropped in [(old, young), (nil, old), (nil, young)]:
        assert by_seniority(kept, dropped) == by_seniority(dropped, kept) == (kept, dropped)
