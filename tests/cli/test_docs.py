"""The docs' examples run, and print what the docs say. tests/db runs those in SQL."""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from registry.cli.main import lossreg as root
from tests.support import ROOT

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def blocks(page, language):
    text = PAGES[page].read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_print_the_lines_shown_in_order(lossreg, page):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "LOSSREG_DATABASE_URL": lossreg.url}
    transcript = "".join(blocks(page, "console"))
    for typed, shown in re.findall(
        r"^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)", transcript, re.MULTILINE
    ):
        if typed.startswith("lossreg ") and "db shell" not in typed:
            printed = lossreg(typed.removeprefix("lossreg ")).stdout
        else:
            script = typed.replace("\n> ", "\n")
            printed = subprocess.check_output(script, shell=True, env=environment, text=True)
        remaining = iter(words(printed))
        for line in words(shown):
            assert line in ("...", "") or line in remaining, f"{line}\n{typed}{printed}"


@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands_on_the_readers_own_files_parse(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    for line in (line for line in lines if line.startswith("lossreg ")):
        command, arguments = root, shlex.split(line, comments=True)[1:]
        while hasattr(command, "get_command"):
            command = command.get_command(None, arguments.pop(0))
        assert command.make_context(command.name, arguments).params, line


def test_the_python_example(url, monkeypatch, capsys):
    monkeypatch.setenv("LOSSREG_DATABASE_URL", url)
    exec("".join(blocks("python.md", "python")), {})
    assert "fatality_median" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([\w./-]*)(?:#([\w-]+))?\)", PAGES[page].read_text("utf-8")
    ):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert page == "README.md" or f"docs/{page}" in PAGES["README.md"].read_text("utf-8")


def test_the_reference_lists_todays_commands():
    script = runpy.run_path(str(ROOT / "scripts/build_command_reference.py"))
    assert script["page"]() == PAGES["commands.md"].read_text("utf-8"), f"run {script['__file__']}"
