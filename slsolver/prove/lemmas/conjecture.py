"""What a source of lemmas is: a function from a goal, and the size of samples, to conjectures."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from slsolver.kernel.terms.formulas import Formula, Renaming
    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.prove.goals import Goal
    from slsolver.prove.rounds import Round

    Source = Callable[[Goal, Round], Iterator["Conjecture"]]


class Conjecture:
    """A lemma, and where it applies. With neither `left` nor `right`, the goal is an instance.

    | Field          | Meaning                                                             |
    |----------------|---------------------------------------------------------------------|
    | left           | The goal's left atoms that the lemma's right side replaces          |
    | right          | The goal's right atom that the lemma's left side replaces           |
    | renaming       | From the lemma's variables to the goal's                            |
    | definitions    | Of new variables that the instance mentions                         |
    | proof          | If the source has one. Otherwise the search looks for it            |
    | is_equivalence | The converse holds too, so that using the lemma loses nothing       |
    | is_general     | It is fit for induction as it stands, and is not generalised again  |
    | is_guess       | It, and what is left after it, are tested on samples first          |
    """

    __slots__ = (
        "definitions",
        "is_equivalence",
        "is_general",
        "is_guess",
        "left",
        "proof",
        "renaming",
        "right",
        "sequent",
    )

    def __init__(
        self,
        sequent: Sequent,
        left: Sequence[int] | None = None,
        right: int | None = None,
        renaming: Renaming | None = None,
        definitions: Sequence[Formula] = (),
        proof: Goal | None = None,
        is_equivalence: bool = False,
        is_general: bool = True,
        is_guess: bool = False,
    ) -> None:
        self.sequent = sequent
        self.left = left
        self.right = right
        self.renaming = renaming or {}
        self.definitions = definitions
        self.proof = proof
        self.is_equivalence = is_equivalence
        self.is_general = is_general
        self.is_guess = is_guess
