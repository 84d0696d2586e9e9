"""Made-up files that release 0.1.0 misread without a word."""

import json

from tests.exposure import rasters
from tests.support import write

_EVENTS = "event_id,time,country,epicentre_country,mmi_7,deaths"
_TABLES = {
    "italy": f"{_EVENTS}\nborder,2030-01-01 10:00,IT,IT,5000,3",
    "slovenia": f"{_EVENTS}\nborder,2030-01-01 10:00,SI,IT,700,1",
    "alps": "kind,region,country\nfatality,Alps,IT",
    "isles": "kind,region,country\nfatality,Isles,IT",
    "one-year": "country,from_year,to_year,growth_percent\nIT,2015,2016,-0.3",
    "fertility": (
        "Made-up figures,,,\n,,,Total fertility (live births per woman)\n"
        "Index,Variant,Country code,2015-2020\n1,Estimates,524,1.9"
    ),
}


def lay_out(folder):
    folder.mkdir()
    for name, text in _TABLES.items():
        write(folder / f"{name}.csv", text)
    _pager_json(folder / "product/json")
    event = {"eventid": "split", "time": "2017-11-12 18:18:00", "lat": 34.9, "lon": 45.9}
    described = {"event": event, "pager": {"processing_time": "2017-11-13 10:00:00"}}
    write(folder / "product/json/event.json", json.dumps(described))
    _pager_total(folder / "product/pager.xml", "split", "2017-11-12")
    _pager_total(folder / "2005.xml", "shared", "2005-03-01")
    _pager_total(folder / "2014.xml", "shared", "2014-03-01")
    _pager_json(folder / "unnamed/json")
    rasters.write_raster(folder / "pga.tif", [[5, 6, 7], [6, 8, 7], [5, 6, 6]], size=0.3)


def _pager_json(folder):
    folder.mkdir(parents=True)
    parts = [{"country_code": "IQ", "exposure": [400]}, {"country_code": "IR", "exposure": [150]}]
    exposures = {"population_exposure": {"mmi": [7], "country_exposures": parts}}
    write(folder / "exposures.json", json.dumps(exposures))


def _pager_total(path, event_id, day):
    event = f'<event eventcode="{event_id}" lat="34.9" lon="45.9" event_timestamp="{day} 18:18"/>'
    exposure = '<exposure dmin="6.5" dmax="7.5" exposure="550"/>'
    write(path, f'<pager process_timestamp="2017-11-13 10:00" ccode="IR">{event}{exposure}</pager>')
