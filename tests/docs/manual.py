"""The manual's pages, and the examples that are found in them."""

import re
import shlex
import textwrap
from pathlib import Path
from typing import NamedTuple

from tests.conftest import ROOT

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "data" / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


class Example(NamedTuple):
    page: Path
    language: str  # "" for code within a sentence
    text: str

    def __str__(self):
        return f"{name_of(self.page)}: {self.text.splitlines()[0]}"


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def prose(page):
    """Return a page without its blocks of code, and with each run of white space as one space."""
    return " ".join(FENCED.sub("", page.read_text("utf-8")).split())


BLOCKS = [
    Example(page, language, textwrap.dedent(text))
    for page in PAGES
    for language, text in FENCED.findall(page.read_text("utf-8"))
]
SPANS = [Example(page, "", text) for page in PAGES for text in dict.fromkeys(re.findall("`([^`]+)`", prose(page)))]


def blocks(language, page=None):
    return [block for block in BLOCKS if block.language == language and page in (None, name_of(block.page))]


def _without_comment(line):
    return re.sub(r"\s+#.*", "", line).strip()


# The first block of commands.md is the grammar of the commands, and not a list of examples.
SYNOPSIS = blocks("sh", "commands.md")[0]
SHELL_LINES = [
    Example(block.page, block.language, _without_comment(line))
    for block in (*blocks("sh"), *blocks("bat"))
    if block != SYNOPSIS
    for line in block.text.splitlines()
    if line.strip()
]


def words_of(line):
    """Return the words of a command line, with the program's name in place of its path."""
    program, *arguments = shlex.split(line.replace("\\", "/"))
    return [program.rpartition("/")[2], *arguments]
