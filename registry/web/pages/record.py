"""Record: the stored alerts against the tolls that were recorded later."""

from datetime import UTC, datetime

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from registry.alerts.track_record import GROUPS, Score
from registry.loss.alerts import ALERT_EDGES
from registry.reports.charts import Chart, reliability_chart
from registry.web import jobs
from registry.web.rendering import page
from registry.web.site import site_of

router = APIRouter()


@router.get("/record")
async def record(request: Request) -> Response:
    site = site_of(request)
    newest = await run_in_threadpool(site.registry.alerts.issued, limit=1)
    state = (
        newest[0].issued_at if newest else None,
        await run_in_threadpool(site.revision),
        f"{datetime.now(UTC):%F %H}",  # tolls also become final with time
    )
    found = await site.reviews.remembered(state, jobs.track_record, site.database)
    if found is None:
        return page(request, "waiting.html", 202, section="Record", title="Track record")
    groups = {name: [score for score in found.scores if score.group == name] for name in GROUPS}
    return page(request, "record.html", record=found, groups=groups, about=GROUPS, plots=_plots)


def _plots(scores: list[Score]) -> list[Chart]:
    """The last alerts are drawn solid, and the first ones dashed."""
    return [
        reliability_chart(
            f"Chance given of {edge:,} or more deaths, %",
            {
                "own" if score.which == "last" else "parent": _points(score, edge)
                for score in scores
            },
        )
        for edge in ALERT_EDGES
    ]


def _points(score: Score, edge: int) -> list[tuple[float, float, str]]:
    return [
        (
            100 * group.forecast,
            100 * group.recorded,
            f"{group.events:,.0f} {score.which} alerts gave {group.forecast:.0%}, "
            f"and {group.recorded:.0%} of them came true",
        )
        for group in score.reliability
        if group.edge == edge
    ]
