"""The methods of `Registry` that fit and test models."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

from registry.client.context import (
    Context,
    When,
    as_date,
    several,
)
from registry.client.fit_options import FitOptions, as_settings
from registry.domain.kinds import kind_named

if TYPE_CHECKING:
    from registry.evaluation.scorecard import Backtest
    from registry.recalibration.calibrating import CalibrationResult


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
        message: str = "",
        **settings: Unpack[FitOptions],
    ) -> "CalibrationResult":
        """Fit and store a new version. It is stored even if `activate` ends in a GateError.

        With `hold_back`, countries that the gate would object to keep their active curves.
        """
        from registry.recalibration.activation import GateError
        from registry.recalibration.calibrating import calibrate

        with self._context.warnings() as gathered:
            result = calibrate(
                self._context.database,
                kind_named(kind),
                as_settings(method, settings),
                message=message,
                activate=activate,
                force=force,
                hold_back=hold_back,
                progress=self._context.progress,
                warnings=gathered,
            )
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
        buildings: Mapping[str, float] | None = None,
        **settings: Unpack[FitOptions],
    ) -> "Backtest":
        """Score versions on the catalog, and a kind's methods on held-out events."""
        from registry.evaluation.backtesting import Holdout, backtest

        return backtest(
            self._context.database,
            targets,
            settings=as_settings(None, settings),
            holdout=Holdout(folds, repeats, seed, as_date(split)),
            methods=several(methods),
            unseen_only=unseen,
            ranges=ranges,
            mix=buildings,
            progress=self._context.progress,
        )
