import subprocess

import pytest

from slcomp_bench import fetch


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A repository whose pinned commit has one problem, and whose newest has two."""
    origin = tmp_path / "mirror" / "owner" / "contest"
    (origin / "bench" / "toys").mkdir(parents=True)

    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        return subprocess.check_output(["git", *identity, *arguments], cwd=origin, text=True)

    git("init", "--quiet")
    for name in ("pinned", "later"):
        (origin / "bench" / "toys" / f"{name}.smt2").write_text("; echo sat\n")
        git("add", ".")
        git("commit", "--quiet", "--message", name)
    pinned = fetch.Repository("owner", "contest", git("rev-parse", "HEAD~").strip())
    monkeypatch.setattr(fetch, "REPOSITORIES", [pinned])
    return (tmp_path / "mirror").as_uri()


def test_the_pinned_commit_is_fetched_and_serves_as_a_suite(bench, mirror, parrot, tmp_path):
    suite = tmp_path / "suite"
    for _ in range(2):
        assert bench("fetch", "--suite", suite, "--host", mirror)[0] == 0
    assert [path.name for path in suite.rglob("*.smt2")] == ["pinned.smt2"]
    for given in (suite, suite / "contest"):
        code, output = bench("run", "--suite", given, "--solver", parrot)
        assert code == 0
        assert "| toys     | parrot (local) |   1 |      1 |" in output


def test_a_missing_repository_gets_a_message(bench, mirror, tmp_path):
    code, output = bench("fetch", "--suite", tmp_path / "suite", "--host", f"{mirror}/elsewhere")
    assert code == 2
    assert "git clone" in output
