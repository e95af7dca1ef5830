"""Clones the competitions' repositories at the commits that the labels and errata refer to."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from slcomp_bench.errors import BenchError

HOST = "https://github.com"


@dataclass(frozen=True)
class Repository:
    owner: str
    name: str
    commit: str


REPOSITORIES = (
    Repository("sl-comp", "SL-COMP19", "5693e5d882138144cac5ff42de082495e208a19c"),
    Repository("mihasighi", "smtcomp14-sl", "8dd4ff648e16e31acd193f882082df349e211251"),
)


def fetch(repository: Repository, suite: Path, host: str = HOST) -> Path:
    """A clone that is already there is moved to the commit, and keeps any local changes."""
    clone = suite / repository.name
    if not (clone / ".git").exists():
        url = f"{host.rstrip('/')}/{repository.owner}/{repository.name}"
        _git("clone", "--quiet", "--", url, str(clone))
    _git("-C", str(clone), "checkout", "--quiet", "--detach", repository.commit)
    return clone


def _git(*arguments: str) -> None:
    done = subprocess.run(["git", *arguments], capture_output=True, text=True)
    if done.returncode:
        raise BenchError(f"git {' '.join(arguments)}: {done.stderr.strip()}")
