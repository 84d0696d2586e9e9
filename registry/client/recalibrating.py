"""The methods of `Registry` that fit and test models."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

from registry.client.context import (
    Context,
    Inputs,
    When,
    as_date,
    several,
)
from registry.client.fit_options import FitOptions, as_settings, given_options
from registry.domain.kinds import OUTLOOK, kind_named, kind_of
from registry.fitting.methods import ANCHORED

if TYPE_CHECKING:
    from registry.evaluation.outlook_backtest import OutlookBacktest
    from registry.evaluation.scorecard import Backtest
    from registry.recalibration.calibrating import CalibrationResult
    from registry.recalibration.outlook import OutlookCalibration


class Recalibrating:
    _context: Context

    def calibrate(
        self,
        kind: str,
        *,
        method: str | None = None,
        activate: bool = False,
        force: bool = False,
        hold_back: bool = False,
        unattended: bool = False,
        message: str = "",
        earthquakes: Inputs = (),
        **settings: Unpack[FitOptions],
    ) -> "CalibrationResult | OutlookCalibration":
        """Fit and store a new version. It is stored even if `activate` ends in a GateError.

        With `hold_back`, countries that the gate would object to keep their active curves.
        `unattended` is for a scheduled job. It implies `hold_back`, `activate` and, where the kind
        has it, method `anchored`. It stores nothing if the curves would not change.
        `earthquakes` are complete lists, to which an outlook's epicentre basis is fitted.
        """
        from registry.client import outlooks
        from registry.recalibration.activation import GateError
        from registry.recalibration.calibrating import Plan, calibrate
        from registry.training.settings import without_effect

        of_kind = kind_named(kind)
        plan = Plan(
            message=message,
            activate=activate or unattended,
            force=force,
            hold_back=hold_back or unattended,
            unattended=unattended,
        )
        result: CalibrationResult | OutlookCalibration
        if of_kind is OUTLOOK:
            result = outlooks.calibrate(self._context, earthquakes, method, settings, plan)
        else:
            outlooks.refuse_lists(earthquakes)
            if unattended and method is None and of_kind in ANCHORED.kinds:
                method = ANCHORED.name
            chosen = as_settings(method, settings).checked(of_kind)
            with self._context.warnings() as gathered:
                gathered += without_effect(given_options(settings), of_kind, [chosen.row.name])
                database, progress = self._context.database, self._context.progress
                result = calibrate(database, of_kind, chosen, plan, progress, gathered)
        if result.activation and not result.activation.activated:
            raise GateError(result.activation, result, method=result.method)
        return result

    def backtest(
        self,
        *targets: str,
        methods: str | Sequence[str] = (),
        folds: int = 10,
        repeats: int = 1,
        seed: int = 0,
        split: When | None = None,
        unseen: bool = False,
        ranges: bool | None = None,
        events: bool = False,
        buildings: Mapping[str, float] | None = None,
        earthquakes: Inputs = (),
        **settings: Unpack[FitOptions],
    ) -> "Backtest | OutlookBacktest":
        """Score versions on the catalog, and a kind's methods on held-out events."""
        from registry.client import outlooks
        from registry.evaluation.backtesting import Holdout, backtest

        holdout = Holdout(folds, repeats, seed, as_date(split))
        if any(kind_of(target) is OUTLOOK for target in targets):
            outlooks.refuse_options(
                method=methods,
                repeats=repeats != 1,
                seed=seed,
                unseen=unseen,
                no_ranges=ranges is False,
                buildings=buildings,
            )
            return outlooks.backtest(self._context, targets, earthquakes, settings, holdout, events)
        outlooks.refuse_lists(earthquakes)
        with self._context.warnings() as gathered:
            return backtest(
                self._context.database,
                targets,
                settings=as_settings(None, settings),
                holdout=holdout,
                methods=several(methods),
                unseen_only=unseen,
                ranges=ranges,
                mix=buildings,
                progress=self._context.progress,
                list_events=events,
                given=given_options(settings),
                warn=gathered.append,
            )
