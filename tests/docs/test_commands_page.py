"""docs/commands.md has the commands, flags and formats that there are, and no others."""

import click
import pytest

from faultnet.cli import faultnet_command
from faultnet.exporters.formats import FORMATS as OUTPUT_FORMATS
from faultnet.importers.formats import FORMATS as INPUT_FORMATS
from manual import Page, code_in, links_in
from support import ROOT

PAGE = Page(ROOT / "docs/commands.md")
CONTEXT = click.Context(faultnet_command)
COMMANDS = faultnet_command.list_commands(CONTEXT)


def documented_flags(command):
    """Each flag's row: those of its section, and of the groups that the section starts with."""
    section = PAGE.section(command)
    first = section.blocks[0]
    groups = links_in(first) if first.type == "paragraph" else []
    sections = [section, *(PAGE.section(link.removeprefix("#")) for link in groups)]
    rows = (row for section in sections for row in section.rows("Flag"))
    return {usage.split()[0]: row for row in rows for usage in code_in(row[0])}


def options_of(command):
    parameters = faultnet_command.get_command(CONTEXT, command).params
    return [parameter for parameter in parameters if isinstance(parameter, click.Option)]


def test_every_command_is_listed():
    rows = PAGE.section("commands").rows("Command")
    assert [code_in(row[0])[0].split()[1] for row in rows] == COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_a_commands_flags_are_listed(command):
    flags = {flag for option in options_of(command) for flag in option.opts + option.secondary_opts}
    assert set(documented_flags(command)) == flags


@pytest.mark.parametrize("command", ["translate", "analyze"])
def test_a_flags_choices_are_listed(command):
    rows = documented_flags(command)
    rows |= documented_flags("translate")  # analyze refers to its flags for a net.
    for option in options_of(command):
        if isinstance(option.type, click.Choice):
            assert set(option.type.choices) <= set(code_in(rows[option.opts[-1]][1])), option


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_has_help(command):
    assert [option.name for option in options_of(command) if not option.help] == []


def test_the_formats_are_listed_with_their_extensions():
    def listed(flag):
        rows = PAGE.section("formats").rows(flag)
        return {code_in(row[0])[0]: tuple(code_in(row[1])) for row in rows}

    assert listed("--from") == {name: e.extensions for name, e in INPUT_FORMATS.own.items()}
    assert listed("--to") == {name: (e.extension,) for name, e in OUTPUT_FORMATS.own.items()}
