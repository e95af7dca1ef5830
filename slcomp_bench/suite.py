"""Finding problems, and what their answers should be."""

import csv
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from json import detect_encoding
from pathlib import Path
from random import Random

from slcomp_bench.errors import BenchError
from slcomp_bench.smtlib.astral import with_definitions
from slcomp_bench.smtlib.dialects import with_label
from slcomp_bench.smtlib.scramble import scramble
from slcomp_bench.smtlib.sexpr import Script, parse, write

_SUFFIXES = (".smt2", ".smt", ".sb")
_LABELS = "labels.csv"
_FOLDER_LABELS = {"valid": "unsat", "invalid": "sat"}
# Nothing in a file of these sets says how it is to be read.
_DIALECTS = {"astral": "astral", "astral-lists": "astral"}

# Comments, quoted symbols and strings are matched only to be passed over.
_STATUS = re.compile(r';[^\r\n]*|\|[^|]*\||"[^"]*"|\(\s*set-info\s+:status\s+(sat|unsat)\s*\)')

# The groups of the two tables of Ta, Le, Khoo and Chin, by file name.
_SLRD_ENTL_GROUPS = {
    "doubly-ll": re.compile(r"0[789]\.tst|.*dll"),
    "nested-ll": re.compile(r"nll"),
    "skip-list": re.compile(r"skl"),
    "tree": re.compile(r"1[3-8]\.tst|.*tll|tree"),
    "singly-ll": re.compile(r""),
}
_SLRD_IND = re.compile(
    r"(?:qf_)?shid_entl/(?:(eolseg|ls2_entail_ls|ls_entail_ls2|lsevenodd|lsevenodd_ls2|lsleftright)"
    r"_\d\d|(ls_entail_ls_nonrec|ls_nonrec_entail_ls)_0[1-6])\.sb\.smt2"
)


@dataclass(frozen=True)
class Problem:
    """`name` is `division/file`. It holds its own bytes, so a worker needs no shared disk."""

    name: str
    content: bytes
    official: str | None  # its label, before any correction
    dialect: str = ""  # for slsolver's --dialect

    @property
    def is_infix(self) -> bool:
        return self.name.lower().endswith(".sb")

    @contextmanager
    def script(self) -> Iterator[Script]:
        """Its commands. A malformed one that trips the code inside is reported as bad input."""
        try:
            yield parse(_text(self.content), self.name)
        except (ValueError, TypeError, IndexError) as error:
            raise BenchError(f"{self.name}: malformed command or term ({error})") from error
        except RecursionError as error:
            raise BenchError(f"{self.name}: nested too deeply") from error

    def without_builtins(self) -> "Problem":
        """In the ordinary dialect, with a definition for the predicate that Astral builds in."""
        if not self.dialect:
            return self
        with self.script() as script:
            text = write(with_label(with_definitions(script, self.name), self.official))
        return replace(self, content=text.encode(), dialect="")

    def scrambled(self, seed: int) -> "Problem":
        if self.dialect:  # or the names that it builds in would be lost
            return self.without_builtins().scrambled(seed)
        if self.is_infix:
            return self
        with self.script() as script:
            copy = scramble(script, Random(f"{seed} {self.name}"))
            text = write(with_label(copy, expected(self.name, self.official)))
        return replace(self, content=text.encode())

    def save(self, folder: Path) -> Path:
        path = folder / self.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self.content)
        return path


@cache
def errata() -> dict[str, str]:
    """The corrected labels. The file gives the reason for each; they are model-labelled."""
    with Path(__file__).with_name("errata.csv").open(encoding="utf-8") as file:
        return {row["problem"]: row["correct"] for row in csv.DictReader(file)}


def expected(name: str, official: str | None, corrected: bool = True) -> str | None:
    return errata().get(name, official) if corrected else official


def division_of(name: str) -> str:
    return name.partition("/")[0]


def paper_group(name: str, official: str | None) -> tuple[str, str] | None:
    """The table of the paper in which a problem stands, and its row there."""
    division, _, file = name.partition("/")
    if division == "slrd_entl" and official == "unsat":
        return division, next(row for row, names in _SLRD_ENTL_GROUPS.items() if names.match(file))
    found = _SLRD_IND.fullmatch(name)
    return ("slrd_ind", found[1] or found[2]) if found else None


def belongs(name: str, divisions: Sequence[str]) -> bool:
    """No divisions means all. The paper's set `slrd_ind` counts as one."""
    in_slrd_ind = "slrd_ind" in divisions and _SLRD_IND.fullmatch(name) is not None
    return not divisions or division_of(name) in divisions or in_slrd_ind


def repositories(suite: Path) -> list[Path]:
    """A suite is a clone of a competition's repository, or a folder of such clones."""
    found = [path for path in [suite, *sorted(suite.glob("*"))] if (path / "bench").is_dir()]
    if not found:
        raise BenchError(
            f"{suite}: no clone of the benchmarks here; `slcomp-bench fetch` makes one"
        )
    return found


def suite_folders(suite: Path, divisions: Sequence[str] = ()) -> list[Path]:
    """The competitions' problems, and those of the sets with a `labels.csv` that are asked for."""
    sets = [
        labels.parent / division
        for labels in sorted(suite.glob(f"*/{_LABELS}"))
        for division in dict.fromkeys(divisions)
        if (labels.parent / division).is_dir()
    ]
    if sets and len(sets) == len(set(divisions)):
        return sets
    return [*(clone / "bench" for clone in repositories(suite)), *sets]


def find_problems(paths: Sequence[Path], divisions: Sequence[str] = ()) -> list[Problem]:
    """The given files, and the problems in and below the given folders."""
    files: dict[str, Path] = {}
    problems = []
    for path in paths:
        if not path.exists():
            raise BenchError(f"{path}: no such file or folder")
        for file in _files(path):
            name, label = _name_and_label(file)
            if not belongs(name, divisions):
                continue
            if name not in files:
                problems.append(_read(name, file, label))
            if not files.setdefault(name, file).samefile(file):
                raise BenchError(f"{file} and {files[name]} would both be called {name}")
    for division in divisions:
        if not any(belongs(name, [division]) for name in files):
            raise BenchError(f"no problem of the division {division} was found")
    if not files:
        raise BenchError(f"no {' or '.join(_SUFFIXES)} file in {', '.join(map(str, paths))}")
    return problems


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(it for it in path.rglob("*") if it.suffix in _SUFFIXES and not it.is_dir())


def _name_and_label(file: Path) -> tuple[str, str | None]:
    """The label is None if the file's place does not give one, and empty if none is known."""
    folder = file.parent.resolve()
    for root in [folder, *folder.parents]:
        if labels := _listed_labels(root):
            row = (folder / file.name).relative_to(root).as_posix()
            if row in labels:
                return _printable(row if "/" in row else f"{root.name}/{row}"), labels[row]
    label = _FOLDER_LABELS.get(folder.name)
    division = f"{folder.parent.name}/{folder.name}" if label else folder.name
    return _printable(f"{division}/{file.name}"), label


@cache
def _listed_labels(folder: Path) -> dict[str, str]:
    path = folder / _LABELS
    if not path.is_file():
        return {}
    text = _text(path.read_bytes())
    if not any(suffix in text for suffix in _SUFFIXES):
        return {}  # some other table of that name
    lines = text.splitlines()
    rows = csv.DictReader(lines, restval="", delimiter=max(",;\t", key=lines[0].count))
    rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
    if not {"problem", "label"} <= set(rows.fieldnames):
        raise BenchError(f"{path}:1: expected a header with the columns problem and label")
    labels = {}
    for row in rows:
        label = row["label"].strip()
        if label not in ("sat", "unsat", "unknown", ""):
            cause = f"a label is sat, unsat or empty, not {label!r}"
            raise BenchError(f"{path}:{rows.line_num}: {cause}")
        labels[row["problem"].strip()] = "" if label == "unknown" else label
    return labels


def _read(name: str, file: Path, label: str | None) -> Problem:
    content = file.read_bytes()
    if label is None:
        label = next(filter(None, reversed(_STATUS.findall(_text(content)))), None)
    return Problem(name, content, label or None, _DIALECTS.get(division_of(name), ""))


def _printable(name: str) -> str:
    """A file's name is any bytes, but reports are UTF-8 and a baseline has one name a line."""
    text = os.fsencode(name).decode("utf-8", "backslashreplace")
    return "".join([c if c.isprintable() else ascii(c)[1:-1] for c in text])


def _text(content: bytes) -> str:
    """A script or a table starts in ASCII, so its first bytes tell the encoding, as for JSON."""
    return content.decode(detect_encoding(content), "replace")
