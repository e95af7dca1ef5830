"""Which of the solver's modules are compiled: those that most symbolic-heap problems run."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMPILED = {
    "analysis": "*",
    "boolean": "fragment",
    "commands": "scripts session settings",
    "kernel": "check cycles evaluate facts proof rules sorting value_induction",
    "kernel/evaluator": "bdd clauses constraints counters decide definitions linear plans search "
    "semantics values",
    "kernel/hints": "arrangement footprints guesses order",
    "logic": "expressions formulas heaps model recursion symbols terms",
    "models": "choices counters demand loops placement refute relations search strategies "
    "valuation witnesses",
    "prove": "alignment analysis backtracking equations framing goals grouping hypotheses "
    "instances pairing pruning rounds search simplify",
    "prove/invariants": "infer numbers",
    "prove/lemmas": "affine conjecture construction decomposition folding generalisation product "
    "relations reversal summaries tags",
    "prove/tactics": "*",
    "pure": "context lattice linear quantifiers search solver",
    "runtime": "outcome parameters precedents schedule",
    "syntax": "datatypes files inference operators scanner script signature smt_terms smtlib sorts",
    "translate": "auxiliaries cases decode finite layout problem pure spatial survey",
}


def compiled_files() -> list[str]:
    found = [
        path
        for folder, names in COMPILED.items()
        for name in names.split()
        for path in (ROOT / "slsolver" / folder).glob(f"{name}.py")
    ]
    return sorted(path.relative_to(ROOT).as_posix() for path in found if path.stem != "__init__")


def other_files() -> list[str]:
    every = {path.relative_to(ROOT).as_posix() for path in (ROOT / "slsolver").rglob("*.py")}
    return sorted(every.difference(compiled_files()))


if __name__ == "__main__":
    print(*compiled_files())
