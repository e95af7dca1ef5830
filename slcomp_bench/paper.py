"""The two experiments of Ta, Le, Khoo and Chin (FM 2016), beside the counts that they published."""

from collections.abc import Iterable, Mapping, Sequence

from slcomp_bench.reporting.series import Series
from slcomp_bench.reporting.tables import Cell, Table, pairwise, proved
from slcomp_bench.suite import paper_group

SECONDS = 30
FULL = "slsolver --strategy paper"
SINGLE_PATH = f"{FULL} --no-mutual"

# Each category, with the groups of `paper_group` that make it up.
_CATEGORIES = {
    "slrd_entl": {
        name: [name] for name in ("singly-ll", "doubly-ll", "nested-ll", "skip-list", "tree")
    },
    "slrd_ind": {
        "ll/ll2": ["ls2_entail_ls", "ls_entail_ls2", "ls_entail_ls_nonrec", "ls_nonrec_entail_ls"],
        "ll-even/odd": ["lsevenodd"],
        "ll-left/right": ["lsleftright"],
        "misc.": ["eolseg", "lsevenodd_ls2"],
    },
}
# The entailments that each prover proved, in the order of the categories.
_PUBLISHED: dict[str, dict[str, Sequence[int]]] = {
    "slrd_entl": {
        "Songbird": (63, 26, 11, 7, 22),
        "Cyclist": (63, 24, 6, 5, 18),
        "Sleek": (48, 17, 5, 4, 14),
        "Spen": (3, 0, 11, 12, 1),
        "Slide": (12, 14, 0, 0, 12),
    },
    "slrd_ind": {
        "Songbird": (24, 20, 20, 32),
        "Songbird, single path": (22, 17, 10, 16),
        "Cyclist": (18, 8, 12, 17),
    },
}
# Of slrd_entl: only Songbird, only the other, both, and neither.
_PUBLISHED_PAIRS = {
    "Cyclist": (13, 0, 116, 22),
    "Sleek": (41, 0, 88, 22),
    "Spen": (109, 7, 20, 15),
    "Slide": (103, 12, 26, 10),
}


def tables(runs: Sequence[Series]) -> list[Table]:
    """By category, pairwise, and the ablation. `FULL` is the first of the runs."""
    entl, ind = _categories(runs, "slrd_entl"), _categories(runs, "slrd_ind")
    found = []
    if problems := _union(entl.values()):
        entrants = [part for run in runs if (part := run.only(problems)).results]
        here = pairwise("slrd_entl", entrants)
        published: list[list[Cell]] = [
            [f"Songbird and {name} (published)", *row] for name, row in _PUBLISHED_PAIRS.items()
        ]
        found += [
            _by_category("slrd_entl", entl, runs),
            Table(here.title, here.header, [*here.rows, *published]),
        ]
    if _union(ind.values()):
        found.append(_by_category("slrd_ind", ind, runs))
    return found


def _categories(runs: Sequence[Series], paper_set: str) -> dict[str, set[str]]:
    places = {
        name: paper_group(name, result.official)
        for run in runs
        for name, result in run.results.items()
    }
    return {
        category: {
            name for name, place in places.items() if place in [(paper_set, g) for g in groups]
        }
        for category, groups in _CATEGORIES[paper_set].items()
    }


def _by_category(
    paper_set: str, categories: Mapping[str, set[str]], runs: Sequence[Series]
) -> Table:
    problems = _union(categories.values())
    counts: dict[str, Sequence[int]] = {
        run.name: [len(proved(run) & names) for names in categories.values()]
        for run in runs
        if run.only(problems).results
    }
    counts |= {f"{name} (published)": row for name, row in _PUBLISHED[paper_set].items()}
    rows: list[list[Cell]] = [[name, *row, sum(row)] for name, row in counts.items()]
    columns = [*categories.items(), ("Total", problems)]
    header = ["Solver", *(f"{category} ({len(names)})" for category, names in columns)]
    note = f"The published runs had {SECONDS} s on a 2.4 GHz Xeon, and the official labels."
    return Table(f"{paper_set}: proved, by category", header, rows, note)


def _union(sets: Iterable[set[str]]) -> set[str]:
    return {name for names in sets for name in names}
