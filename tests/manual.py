"""The README and the pages under docs/, parsed. docs/architecture.md has the conventions."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from support import ROOT


@dataclass(frozen=True)
class Section:
    """What stands between one heading and the next."""

    title: str
    blocks: list[SyntaxTreeNode]

    @property
    def anchor(self):
        """As GitHub makes it."""
        return re.sub(r"[^\w\- ]", "", self.title.lower()).replace(" ", "-")

    def rows(self, first_heading):
        """The rows of the tables that start with that heading, as lists of cells."""
        tables = [block.children for block in self.blocks if block.type == "table"]
        return [
            row.children
            for head, body in tables
            if text_of(head.children[0].children[0]) == first_heading
            for row in body.children
        ]


@dataclass(frozen=True)
class Page:
    path: Path

    def __str__(self):
        return self.path.relative_to(ROOT).as_posix()

    @cached_property
    def tree(self):
        return SyntaxTreeNode(MarkdownIt().enable("table").parse(self.path.read_text("utf-8")))

    @cached_property
    def sections(self):
        sections = []
        for block in self.tree.children:
            if block.type == "heading":
                sections.append(Section(text_of(block), []))
            else:
                sections[-1].blocks.append(block)
        return sections

    def section(self, anchor):
        [found] = [section for section in self.sections if section.anchor == anchor]
        return found

    @property
    def fences(self):
        return [node for node in self.tree.walk() if node.type == "fence"]


def text_of(node):
    return "".join(part.content for part in node.walk() if part.type in ("text", "code_inline"))


def code_in(*nodes):
    return [part.content for node in nodes for part in node.walk() if part.type == "code_inline"]


def links_in(*nodes):
    parts = (part for node in nodes for part in node.walk() if part.type in ("link", "image"))
    return [part.attrs.get("href") or part.attrs["src"] for part in parts]


README = Page(ROOT / "README.md")
PAGES = [README, *map(Page, sorted((ROOT / "docs").rglob("*.md")))]
