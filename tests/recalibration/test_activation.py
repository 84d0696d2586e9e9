import pytest

from registry import GateError, RefusedError
from registry.domain.curves import lognormal_rate
from tests import synthetic
from tests.support import write


@pytest.fixture
def version(registry, tmp_path):
    """Stores a version with the given θ and β by country."""

    def store(**curves):
        rows = "".join(f"\nfatality,{c},lognormal,{t},{b},1.2" for c, (t, b) in curves.items())
        path = write(tmp_path / "model.csv", f"kind,country,form,theta,beta,zeta{rows}")
        return registry.models.import_files(path).model

    return store


def active(registry):
    return registry.models.show("fatality", "IT").model


def test_diff_gives_parameters_and_rates(registry, lossreg, version):
    (change,) = registry.models.diff("fatality:1", version(IT=(13, 0.18))).countries
    rates = [change.new[f"rate_{mmi}"] for mmi in (7, 8, 9)]
    assert rates == pytest.approx(lognormal_rate([7, 8, 9], 13, 0.18))
    assert "θ 13  β 0.18" in lossreg("model diff fatality:1 fatality:2").stdout
    assert lossreg.csv("model diff fatality:1 fatality:2")[0]["new_theta"] == "13"
    assert "different kinds" in lossreg.refusal("model diff fatality economic")


def test_activation_shows_what_changes_and_is_logged(registry, lossreg, version):
    printed = lossreg("model activate -m Reviewed", version(IT=(13, 0.18))).stdout
    assert "rate at 8" in printed
    assert "fatality:2 is now active, in place of fatality:1" in printed
    assert registry.estimate(country="IT", exposure={8: 1})[0].fatality.model == "fatality:2"
    assert "already active" in lossreg("model activate fatality:2").stdout
    log = [(entry.model, entry.message) for entry in registry.models.history("fatality")]
    assert log == [("fatality:2", "Reviewed"), ("fatality:1", "Initial version")]


@pytest.mark.parametrize("theta", [9, 19])
def test_a_tenfold_move_needs_force_and_a_reason(registry, lossreg, version, theta):
    model = version(IT=(theta, 0.2))
    refused = lossreg("model activate", model, status=1)
    assert "Italy" in refused.stdout
    assert "more than tenfold in 1 country: IT" in refused.stderr
    assert "needs a reason" in lossreg.refusal("model activate --force", model)
    assert active(registry) == "fatality:1"
    lossreg("model activate --force -m 'New evidence'", model)
    entry = registry.models.history()[0]
    assert (entry.message, len(entry.overridden)) == ("New evidence", 1)
    assert "Overrode: the rate at intensity 8" in lossreg("model history").stdout


@pytest.mark.catalog("synthetic")
def test_a_version_that_is_clearly_worse_on_unseen_events_is_refused(registry, version):
    assert registry.models.activate(version(**synthetic.CURVES)).activated
    worse = version(**{c: (theta * 1.09, beta) for c, (theta, beta) in synthetic.CURVES.items()})
    with pytest.raises(GateError, match="scores clearly worse on 90 events") as refusal:
        registry.models.activate(worse)
    assert len(refusal.value.activation.objections) == 1


@pytest.mark.catalog("synthetic")
def test_a_fitted_version_is_scored_on_events_that_are_held_out_from_it(registry):
    model = registry.calibrate("fatality", countries=list(synthetic.CURVES)).model
    (note,) = registry.models.activate(model).notes
    assert note.startswith("Change in scores on 90 events of the changed countries")
    assert "held out of a fit: RPS -" in note


def test_only_the_first_calibration_holds_back_unasked(registry, lossreg):
    registry.load(synthetic.catalog(curves={"IT": (9, 0.2), "TR": synthetic.CURVES["TR"]}))
    assert "Italy (IT): its rate at intensity 8" in lossreg("calibrate fatality --activate").stdout
    registry.load(
        synthetic.catalog(curves={"TR": (9, 0.2)}, prefix="more", seed=1, per_country=300)
    )
    assert not registry.models.history()[0].overridden
    assert (
        lossreg.json("calibrate fatality --country TR --activate", status=1)["model"]
        == "fatality:3"
    )
    assert active(registry) == "fatality:2"
    lossreg("calibrate fatality --country TR --activate --force -m Intended")
    assert active(registry) == "fatality:4"


def test_rollback_goes_back_step_by_step_and_is_never_blocked(registry, lossreg, version):
    for theta in (9, 19):
        registry.models.activate(version(IT=(theta, 0.2)), force=True, message="Test")
    assert "fatality:2 is now active" in lossreg("model rollback fatality").stdout
    assert registry.models.rollback("fatality").model == active(registry) == "fatality:1"
    with pytest.raises(RefusedError, match="no earlier fatality version"):
        registry.models.rollback("fatality")
    assert [e.action for e in registry.models.history("fatality")][:3] == ["rollback"] * 2 + [
        "activate"
    ]


@pytest.mark.parametrize(
    "name", ["fatality:9", "fatality:x", "fatality:", "deaths:1", "analytical"]
)
def test_an_unknown_version_is_refused(lossreg, name):
    assert name.partition(":")[0] in lossreg.refusal("model activate", name)


def test_a_first_calibration_of_one_country_is_gated(registry):
    registry.load(synthetic.catalog(curves={"IT": (9, 0.2)}))
    with pytest.raises(GateError):
        registry.calibrate("fatality", countries="IT", activate=True)


def test_a_tenfold_change_of_alpha_is_gated(registry):
    japan = registry.models.parameters("economic").loc[["JP"], ["form", "theta", "beta", "zeta"]]
    model = registry.models.import_files(japan.assign(kind="economic", alpha=0.2)).model
    with pytest.raises(GateError, match="JP ×1 with α ÷"):
        registry.models.activate(model)


def test_a_sibling_of_the_active_version_is_said_to_undo_it(registry, version):
    italy, turkey = version(IT=(13, 0.18)), version(TR=(12, 0.15))
    registry.models.activate(italy)
    assert "lacks what fatality:2 changed" in registry.models.activate(turkey).notes[-1]
