"""The manual's examples, followed word for word in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.write_reference import PAGE, reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WALKTHROUGHS = ["tutorial", *(page.stem for page in PAGES if page.name.startswith("guide-"))]

BLOCK = re.compile(r"(?:Save this as `([^`]+)`:\s+)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def execute(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    assert "warning" not in done.stderr.lower()
    return done.stdout


@pytest.mark.parametrize("name", WALKTHROUGHS)
def test_a_walkthrough_prints_what_it_shows(name, tmp_path):
    printed = ""
    for file, language, text in blocks(ROOT / "docs" / f"{name}.md"):
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "bash":
            printed = execute(["bash", "-e", "-c", text], tmp_path)
        else:
            assert " ".join(text.split()) in " ".join(printed.split())
    assert printed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run(page, tmp_path):
    code = "\n".join(text for _, language, text in blocks(ROOT / page) if language == "python")
    assert code
    execute([sys.executable, "-c", code], tmp_path)


def test_the_key_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run scripts/write_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
