"""Each interface spells the options in a refusal its own way."""

import pytest

from registry import InputError, RegistryError


def test_a_refusal_lists_and_respells_its_options(registry):
    with pytest.raises(InputError) as refusal:
        registry.estimate(country="IT", exposure="7=1", reported_deaths=3)
    assert refusal.value.options == ("reported_deaths", "reported_at")
    assert refusal.value.spelled("{}=".format) == "give reported_deaths= and reported_at= together"


@pytest.mark.parametrize(
    ("message", "options", "spelled"),
    [
        ("--per-km2 needs (--year), --year", ("per_km2", "year"), "PER_KM2 needs (YEAR), YEAR"),
        ("the map's --time isn't the file's", ("time",), "the map's TIME isn't the file's"),
        ("--exposure: '--year' is no number", ("exposure",), "EXPOSURE: '--year' is no number"),
        ("run `model activate --force`", (), None),
        ("run lossreg load --replace", (), None),
        ("a--b.csv and /tmp/--c: -5 -- x", (), None),
    ],
)
def test_users_text_and_commands_to_type_stay_as_they_are(message, options, spelled):
    error = RegistryError(message)
    assert (error.options, error.spelled(str.upper)) == (options, spelled or message)
