"""How a version compares with another, in a few sentences that an admin can pass on."""

from dataclasses import dataclass

from registry.display import counted

BETTER, WORSE, NO_DIFFERENCE = "better", "worse", "no clear difference"


@dataclass(frozen=True, kw_only=True)
class Side:
    rps: float | None
    missed_reds: int
    false_reds: int


@dataclass(frozen=True, kw_only=True)
class Tally:
    """Two versions on the same events."""

    years: list[int]
    """Of each event."""
    reds: int
    outcome: str | None
    """None if the events are too few."""
    old: Side
    new: Side


def in_words(old: str, held_out: Tally, seen: Tally) -> str:
    """The text goes on from the new version's name, which it gets only when it is stored.

    `old` names the other version, and `seen` are the events that could not be left out of the fits.
    """
    sentences = [_on_scores(old, held_out)]
    if held_out.years:
        sentences.append(f"There {_on_reds(old, held_out)}.")
    if seen.years:
        sentences.append(
            f"On {_events(seen)} that could not be left out, and so flatter a version that has "
            f"seen them, {_on_reds(old, seen)}."
        )
    return " ".join(sentences)


def _on_scores(old: str, tally: Tally) -> str:
    if tally.outcome is None:
        few = f"only {_events(tally)}" if tally.years else "no event"
        return (
            f"shows no clear difference from {old}, because {few} could be left out "
            "of both fits to test them."
        )
    how = (
        f"shows {NO_DIFFERENCE} from"
        if tally.outcome == NO_DIFFERENCE
        else f"is {tally.outcome} than"
    )
    finding = f"{how} {old} on {_events(tally)} that neither had seen"
    if tally.new.rps is None or tally.old.rps is None:
        return (
            f"{finding}, judged by the error of its estimates, since one of them gives no chances."
        )
    return (
        f"{finding}: its alerts score {tally.new.rps:.3f} against {tally.old.rps:.3f} "
        "(RPS, where 0 is perfect)."
    )


def _on_reds(old: str, tally: Tally) -> str:
    new, before = tally.new, tally.old
    if not tally.reds:
        false = counted(new.false_reds, "false red alert")
        return (
            f"it has no red alert to miss, and gives {false}, where {old} gives {before.false_reds}"
        )
    return (
        f"it misses {new.missed_reds} of {counted(tally.reds, 'red alert')} and gives "
        f"{counted(new.false_reds, 'false one')}, where {old} misses {before.missed_reds} and "
        f"gives {before.false_reds}"
    )


def _events(tally: Tally) -> str:
    first, last = min(tally.years), max(tally.years)
    period = str(first) if first == last else f"{first} to {last}"
    return f"{counted(len(tally.years), 'event')} of {period}"
