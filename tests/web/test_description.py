import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from schemathesis.specs.openapi import checks

from tests.web.served import AQUILA


@pytest.fixture(scope="module")
def description(site):
    return schemathesis.openapi.from_url(f"{site.address}/openapi.json")


_CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
_OPERATIONS = {
    "/api/v1/alerts": {},
    "/api/v1/alerts/{event}": {"path_parameters": {"event": AQUILA}},
    "/api/v1/alerts/{event}/{number}": {"path_parameters": {"event": AQUILA, "number": 2}},
    "/api/v1/alerts/{event}/{number}/geojson": {"path_parameters": {"event": AQUILA, "number": 2}},
    "/api/v1/parameters/{kind}/{country}": {
        "path_parameters": {"kind": "semi-empirical", "country": "TR"}
    },
    "/api/v1/estimate": {
        "query": {"country": "TR", "exposure": "9=1000", "model": "semi-empirical"}
    },
    "/api/v1/versions": {},
    "/api/v1/events": {},
    "/alerts.atom": {},
    "/health": {},
}


def test_the_description_is_valid_and_every_operation_is_tried(site, description):
    description.validate()
    assert site.json("/openapi.json")["paths"].keys() == _OPERATIONS.keys()


@pytest.mark.parametrize("path", _OPERATIONS)
def test_schemathesis_finds_no_500_and_no_reply_that_breaks_the_description(description, path):
    operation = description[path]["GET"]
    good = operation.Case(**_OPERATIONS[path]).call_and_validate(checks=_CHECKS)
    assert good.status_code == 200
    cases = operation.as_strategy(generation_mode=schemathesis.GenerationMode.POSITIVE)
    if path != "/health":
        cases |= operation.as_strategy(generation_mode=schemathesis.GenerationMode.NEGATIVE)

    @settings(max_examples=25, suppress_health_check=list(HealthCheck))
    @given(cases)
    def holds(case):
        case.call_and_validate(checks=_CHECKS)

    holds()
