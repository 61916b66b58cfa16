"""The manual's commands run, its links resolve, and every command's help has an example."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer.main

from geocat.cli import app
from geocat.demo import CAUCASUS

from helpers import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "README.ru.md",
    ROOT / "CONTRIBUTING.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text())


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name
)
def test_commands_run(cli, db, page):
    shutil.copy(CAUCASUS, "quakes.csv")
    if not page.name.startswith("README"):
        cli("import", "quakes.csv")
    lines = [
        shlex.split(line, comments=True)
        for block in blocks(page, "sh")
        for line in block.splitlines()
    ]
    commands = [words[1:] for words in lines if words[:1] == ["geocat"]]
    assert commands
    for words in commands:
        if ">" in words:
            Path(words[-1]).write_text(cli(*words[:-2]).out)
        elif "yearbook" in words:
            cli(*words, "--help")  # it has slower tests of its own
        else:
            cli(*words)
    for program in blocks(page, "python"):
        exec(program, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [title.lower().replace(" ", "-") for title in titles]


def test_every_help_has_an_example():
    waiting, seen = [("geocat", typer.main.get_command(app))], 0
    while waiting:
        name, command = waiting.pop()
        assert f"Example: {name}" in command.help
        waiting += [
            (f"{name} {word}", one) for word, one in getattr(command, "commands", {}).items()
        ]
        seen += 1
    assert seen > 45


@pytest.mark.parametrize("words", [[], ["db"], ["import"]], ids=str)
def test_help_asks_for_no_value_after_a_flag(cli, words):
    text = cli(*words, "--help").out
    assert "Show this message" in text
    assert "bool" not in text.lower()
