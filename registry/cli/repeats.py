"""An option that takes one value, but is given several. Click would silently keep the last."""

import click

from registry.cli.feedback import warn

_HARMLESS = {
    "--format",
    "--message",
    "--html",
    "--loss-map",
    "--geojson",
    "--lock-timeout",
    "--requests-per-minute",
}
"""These change no figure, and scripts may rely on overriding them."""


def check_repeats(context: click.Context, command: click.Command, arguments: list[str]) -> None:
    if isinstance(command, click.Group):
        if arguments and (subcommand := command.get_command(context, arguments[0])):
            check_repeats(context, subcommand, arguments[1:])
        return
    options = [option for option in command.params if isinstance(option, click.Option)]
    typed = _all_values(options, arguments)
    for option in options:
        values = list(dict.fromkeys(typed[option.name]))
        if option.multiple or len(values) < 2:
            continue
        flag = next(name for name in option.opts if name.startswith("--"))
        if option.secondary_opts:
            raise click.UsageError(f"give {flag} or {option.secondary_opts[0]}, not both")
        if flag not in _HARMLESS:
            raise click.UsageError(
                f"{flag} takes one value, and is given {values[0]!r} and {values[1]!r}; "
                "run the command once for each"
            )
        warn(f"{flag} is given more than once, and only the last is used")


def _all_values(options: list[click.Option], arguments: list[str]) -> dict[str | None, list[str]]:
    """Parse the arguments as if every option could be repeated, and convert nothing."""
    repeatable = []
    for option in options:
        flags = [f"{option.opts[0]}/{option.secondary_opts[0]}"] if option.secondary_opts else []
        declared = [*(flags or option.opts), str(option.name)]
        repeatable.append(click.Option(declared, is_flag=option.is_flag or None, multiple=True))
    lenient = click.Command(None, params=list(repeatable), add_help_option=False)
    parsed = lenient.make_context(
        None, list(arguments), resilient_parsing=True, ignore_unknown_options=True
    )
    return {option.name: parsed.params.get(str(option.name)) or [] for option in options}
