"""Put NOAA's items into a draft. Their ids hold a row together when its time or place changes."""

from registry.catalog.draft import Draft
from registry.db.connection import Connection
from registry.display import listed
from registry.domain.facts import Report, ReportLink
from registry.ingest.noaa.rows import take_complete_period, take_reports
from registry.inputs.services.noaa import NoaaRows


def take_items(
    connection: Connection, draft: Draft, rows: NoaaRows, warnings: list[str]
) -> dict[str, str]:
    """The catalog's row for each of NOAA's ids."""
    stored = draft.facts(Report)
    pairs = connection.execute("SELECT id, report FROM catalog.sync_report")
    known: dict[str, str] = {id_: report for id_, report in pairs if (report,) in stored}
    reports = rows.contents.reports
    place = {report: at for at, report in enumerate(reports)}
    # Exact repeats share one row, which only one of them can keep when they come to differ.
    places = {known[id_]: place[report] for id_, report in rows.reports.items() if id_ in known}
    names = take_reports(draft, reports, {at: name for name, at in places.items()})
    for name, report in zip(names, reports, strict=True):
        # An item is the whole row, so a figure that NOAA has taken back goes.
        draft.put(report._replace(id=name))
    take_complete_period(draft, rows.contents, warnings)

    set_aside = {link.report for link in draft.facts(ReportLink).values() if link.event is None}
    still_listed = {*names, *(name for id_, name in known.items() if id_ in rows.ids)}
    of_the_years = {row.id for row in stored.values() if row.time.year in rows.years}
    if gone := sorted(of_the_years - still_listed - set_aside):
        warnings.append(
            f"NOAA no longer lists {listed(gone, 4)}; its figures stay in use until "
            "`catalog link ROW none` sets them aside"
        )
    return {id_: names[place[report]] for id_, report in rows.reports.items()}


def remember_ids(connection: Connection, rows: dict[str, str]) -> None:
    connection.execute(
        "INSERT INTO catalog.sync_report AS old SELECT * FROM unnest(%b::text[], %b::text[]) "
        "ON CONFLICT (id) DO UPDATE SET report = excluded.report "
        "WHERE old.report <> excluded.report",
        [list(rows), list(rows.values())],
    )
