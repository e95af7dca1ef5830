"""The mechanisms on a goal about values, which says that some facts cannot all hold.

    1   rev(rev(xs)) != xs
    2   rev(rev(t) ++ [h]) != cons(h, t)        match: xs blocks rev, and nil is easy
    3   cons(h, rev(rev(t))) != cons(h, t)      cut, by the fitted rev(a ++ b) = rev(b) ++ rev(a)
    4   false                                   cite 1, at the smaller t

Such a goal is its own hypothesis, as one about heaps is (Jones, Ong and Ramsay, *CycleQ*, 2022).

workbench.py    what the tactics share: normal forms, tests, and which variable is part of which
simplify.py     the steps that lose no proof: running the functions, and rewriting by the facts
match.py        cases on what blocks a function, or a condition
cite.py         instances of an ancestor, or of a lemma
generalise.py   a goal with fewer facts and more variables
cut.py          an equation for a term that is stuck, or the sign of a function
domain.py       their order, and what else the search asks
"""
