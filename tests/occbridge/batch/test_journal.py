from dataclasses import replace

import pytest

from occbridge import Limits
from occbridge.batch.journal import Journal
from occbridge.batch.task import Outcome, Task


@pytest.fixture
def task(tmp_path):
    return Task(tmp_path, tmp_path / "part.step", "part", print, Limits())


def test_an_outcome_stands_while_its_files_do_and_a_script_may_be_edited(tmp_path, task):
    script, graph = tmp_path / "part.py", tmp_path / "part.graph.json"
    script.touch(), graph.touch()
    journal, outcome = Journal(pytest.fail), Outcome("part.step", files=[str(script), str(graph)])
    journal.keep(journal.key(task), outcome)
    script.write_text("edited")
    assert journal.find(journal.key(replace(task, limits=Limits(time=5)))) == outcome
    assert journal.find(journal.key(replace(task, job=repr))) is None
    graph.write_text("of another part")
    assert journal.find(journal.key(task)) is None


def test_a_failure_is_tried_again(task):
    journal = Journal(pytest.fail)
    journal.keep(journal.key(task), Outcome("part.step", errors=["the kernel crashed"]))
    assert journal.find(journal.key(task)) is None


def test_a_damaged_journal_costs_one_warning(tmp_path, task, monkeypatch):
    monkeypatch.setenv("OCCBRIDGE_CACHE", str(tmp_path))
    (tmp_path / "done.db").write_text("no database" * 100)
    journal = Journal((warnings := []).append)
    journal.keep(journal.key(task), Outcome("part.step"))
    assert (journal.find(journal.key(task)), len(warnings)) == (None, 1)
