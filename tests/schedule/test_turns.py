"""Budgets, their shares, and the scheduler."""

import pytest

from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.logic.turns import Lending, Turns


def played(turns, count):
    """Each task uses up its turn."""
    budget, log = Budget(), []
    for _ in range(count):
        with turns.next(budget) as (task, steps):
            budget.spend(steps)
            log.append((task, steps))
    return log


def steps_of(task, log):
    return sum(steps for other, steps in log if other == task)


def test_a_spent_share_ends_its_own_block_only():
    whole, reached = Budget(100), []
    with whole.share(10) as outer:
        with outer.share(3) as inner:
            inner.spend(4)
            reached.append("inside the inner")
        reached.append("after the inner")
        with outer.share(50) as inner:
            inner.spend(7)
        reached.append("after the second")
    assert reached == ["after the inner"]
    assert whole.spent == outer.spent == 11


def test_a_share_does_not_hide_that_the_whole_is_spent():
    with pytest.raises(OutOfSteps), Budget(5).share(10) as share:
        share.spend(6)


@pytest.mark.parametrize("name", ["limit", "deadline"])
def test_the_limits_cannot_be_assigned(name):
    with pytest.raises(AttributeError):
        setattr(Budget(5), name, 10)


def test_steps_are_shared_by_weight():
    turns = Turns()
    turns.add("heavy", 1000, weight=3)
    turns.add("light", 1000)
    log = played(turns, 40)
    assert (steps_of("heavy", log), steps_of("light", log)) == (30_000, 10_000)


def test_a_task_that_restarts_gets_longer_turns_but_no_more_steps():
    turns = Turns()
    turns.add("search", 100)
    turns.add("check", 100, restarts=True)
    log = played(turns, 30)
    assert [steps for task, steps in log if task == "check"] == [100, 400, 1600]
    for end in range(len(log)):
        assert steps_of("check", log[:end]) <= steps_of("search", log[:end]) + 100


def test_a_delayed_task_waits():
    turns = Turns()
    turns.add("late", 100, delay=250)
    turns.add("early", 100)
    assert [task for task, _ in played(turns, 5)] == ["early"] * 3 + ["late", "early"]


def test_a_task_that_overruns_its_turn_pays_for_it():
    turns, budget = Turns(), Budget()
    turns.add("greedy", 100)
    turns.add("modest", 100)
    with turns.next(budget):
        budget.spend(550)
    assert [task for task, _ in played(turns, 7)] == ["modest"] * 6 + ["greedy"]


def test_an_idle_task_starves_nobody_and_a_finished_one_is_gone():
    turns, budget, seen = Turns(), Budget(), []
    turns.add("idle", 1)
    turns.add("other", 1, delay=10)
    while "other" in turns:
        with turns.next(budget) as (task, _):
            seen.append(task)
            if task == "other":
                turns.finish()
        assert len(seen) < 20
    assert list(turns) == ["idle"]


def test_a_task_that_cannot_pause_lends_as_it_spends():
    whole, lent = Budget(), []
    lending = Lending(whole, 10, lent.append)
    for _ in range(7):
        lending.spend(5)
    assert lent == [10, 20, 30]
    assert whole.spent == 35
