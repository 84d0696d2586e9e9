"""Rewrite the list at the end of docs/commands.md from the commands themselves.

python scripts/build_command_reference.py
"""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import click

from registry.cli.main import lossreg

PAGE = Path(__file__).parents[1] / "docs/commands.md"
MARK = "<!-- scripts/build_command_reference.py writes the rest. -->\n"


def entries(group: click.Group, prefix: str = "") -> Iterator[str]:
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from entries(command, f"{prefix}{name} ")
        elif command:
            yield entry(prefix + name, command)


def entry(name: str, command: click.Command) -> str:
    """The command's usage, the first paragraph of its help, and its options but for --format."""
    usage = " ".join([name, *command.collect_usage_pieces(click.Context(command))[1:]])
    purpose = " ".join((command.help or "").partition("\n\n")[0].split())
    flags = [
        max(option.opts, key=len)
        for option in command.params
        if isinstance(option, click.Option) and option.name != "format"
    ]
    options = f" `{' '.join(flags)}`" if flags else ""
    text = f"- **`{usage}`** {purpose}{options}"
    return textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False)


def page() -> str:
    written_by_hand = PAGE.read_text("utf-8").partition(MARK)[0]
    return written_by_hand + MARK + "\n" + "\n".join(entries(lossreg)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
