"""Run the examples of each page of the manual in order, in an empty folder with a copy of examples/.

`python` blocks share their names, `pycon` blocks are doctests, `sh` blocks run in bash, and of a `console`
block the lines after `$ `. A comment on the line before a block changes that:

    <!-- not run: why -->
    <!-- file: name.py -->      the block is saved under that name
"""

import doctest
import os
import re
import shutil
import subprocess
import sysconfig
from textwrap import dedent

import pytest
from parts import EXAMPLES, ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))
BLOCK = re.compile(r"^(?: *<!-- (.*) -->\n+)?( *)```(\w*)\n((?s:.*?))^\2```", re.MULTILINE)
RUNNABLE = ("python", "pycon", "sh", "bash", "console")
# Installing, testing and benchmarking are CI's own steps, or take too long.
ELSEWHERE = re.compile(r"\b(pip install|apt(-get)? install|pytest|benchmarks/)")


def examples_of(page):
    for note, _, language, code in BLOCK.findall(page.read_text("utf-8")):
        is_shell = language in ("sh", "bash", "console")
        if note.startswith("file: "):
            yield note, dedent(code)
        elif (
            language in RUNNABLE
            and not note.startswith("not run")
            and not (is_shell and ELSEWHERE.search(code))
        ):
            yield language, dedent(code)


def run_shell(commands):
    if not shutil.which("bash"):
        pytest.skip("there is no bash")
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", commands], capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, f"{commands}\n{done.stdout}\n{done.stderr}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples_of(page))], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    names = {"__name__": "__main__"}
    for kind, code in examples_of(page):
        if kind.startswith("file: "):
            (tmp_path / kind.removeprefix("file: ")).write_text(code, "utf-8")
        elif kind == "python":
            exec(compile(code, str(page), "exec"), names)
        elif kind == "pycon":
            session = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
            assert not runner.run(session, clear_globs=False).failed
            names |= session.globs
        else:
            run_shell("\n".join(re.findall(r"(?m)^\$ (.*)", code)) if kind == "console" else code)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
