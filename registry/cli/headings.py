"""Help for a command whose options are too many for one list."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import click


class HeadedCommand(click.Command):
    """`headings` maps the first option of each group to the heading above it."""

    def __init__(self, *arguments: Any, headings: Mapping[str, str], **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.headings = headings

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = defaultdict(list)
        heading = "Options"
        for parameter in self.get_params(ctx):
            heading = self.headings.get(parameter.opts[0], heading)
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups[heading].append(record)
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records)
