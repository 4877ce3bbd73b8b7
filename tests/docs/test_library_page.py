"""docs/library.md is the promise of what is public. The code must keep it."""

import dataclasses
import inspect
import re
import typing

import click
import pytest

import faultnet
from faultnet import plugins
from faultnet.cli import faultnet_command
from faultnet.model import answers, diagnosis, diagnostics, network
from manual import Page, code_in, links_in
from support import ROOT

PAGE = Page(ROOT / "docs/library.md")
FUNCTIONS = {
    section.title.split("(")[0]: section for section in PAGE.sections if "(" in section.title
}
CLASSES = {section.title: section for section in PAGE.sections if section.rows("Attribute")}
PARTS = {code_in(row[0])[0]: row[1] for section in PAGE.sections for row in section.rows("Part")}
FOR_PLUGINS = [usage for row in PAGE.section("plugins").rows("Name") for usage in code_in(row[0])]


def name_in(usage):
    return usage.split("(")[0]


def arguments_in(usage):
    return re.findall(r"(\w+)=?\w*", usage.partition("(")[2])


def class_named(name):
    homes = (faultnet, plugins, answers, diagnosis, diagnostics, network)
    return next(getattr(home, name) for home in homes if hasattr(home, name))


def keyword_rows(section):
    """A row with links stands for the rows of the sections that they lead to."""
    for row in section.rows("Keyword"):
        if links := links_in(row[0]):
            yield from (r for link in links for r in keyword_rows(PAGE.section(link[1:])))
        else:
            yield row


def test_the_names_are_those_that_are_exported():
    errors = [code_in(row[0])[0] for row in PAGE.section("errors").rows("Class")]
    documented = [*FUNCTIONS, *CLASSES, *errors, *map(name_in, FOR_PLUGINS)]
    assert sorted(documented) == sorted([*faultnet.__all__, *plugins.__all__, "Node"])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_what_is_listed(name):
    positional, keywords = [], []
    for parameter in inspect.signature(function := getattr(faultnet, name)).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            [options] = typing.get_args(eval(parameter.annotation, function.__globals__))
            keywords += options.__annotations__
        else:
            (keywords if parameter.kind is parameter.KEYWORD_ONLY else positional).append(
                parameter.name
            )
    assert arguments_in(FUNCTIONS[name].title) == positional
    assert sorted(code_in(*(row[0] for row in keyword_rows(FUNCTIONS[name])))) == sorted(keywords)


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "save"])
def test_a_keyword_mirrors_its_flag(name):
    command = faultnet_command.get_command(
        click.Context(faultnet_command), "translate" if name == "load" else name
    )
    flags = {flag: option.name for option in command.params for flag in option.opts}
    flags["--to"] = "format"
    for keywords, given, _ in keyword_rows(FUNCTIONS[name]):
        if code_in(given):
            assert [flags[flag] for flag in code_in(given)] == code_in(keywords)


@pytest.mark.parametrize("name", [*CLASSES, *PARTS])
def test_the_public_attributes_exist(name):
    kind = class_named(name)
    cells = [PARTS[name]] if name in PARTS else [row[0] for row in CLASSES[name].rows("Attribute")]
    if dataclasses.is_dataclass(kind):
        present = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    else:
        present = set(dir(kind("a message")))
    assert set(map(name_in, code_in(*cells))) <= present
    for usage in code_in(*cells):
        if "(" in usage:
            parameters = inspect.signature(getattr(kind, name_in(usage))).parameters
            assert arguments_in(usage) == list(parameters)[1:]


@pytest.mark.parametrize("usage", [usage for usage in FOR_PLUGINS if "(" in usage], ids=name_in)
def test_a_plugin_can_make_what_is_listed(usage):
    signature = inspect.signature(getattr(plugins, name_in(usage)))
    keywords = re.findall(r"(\w+)=", usage)
    positional = [name for name in arguments_in(usage) if name not in keywords]
    bound = signature.bind(*positional, **{name: name for name in keywords})
    assert all(name == value for name, value in bound.arguments.items())


def test_the_gate_kinds_are_listed():
    rows = PAGE.section("plugins").rows("Name")
    [kinds] = [code_in(row[1]) for row in rows if code_in(row[0]) == ["GateKind"]]
    assert kinds == list(plugins.GateKind.__members__)
