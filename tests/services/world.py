"""Made-up earthquakes, tolls and GDP, published through the stand-in in each service's layout."""

import itertools
import json
from datetime import datetime

from tests.services.stand_in import StandIn, milliseconds

STEPS = list(range(1, 11))
IN_ITALY = {"IT": {5: 900_000, 6: 200_000, 7: 40_000, 8: 5_000}}


class World(StandIn):
    def __init__(self):
        super().__init__()
        self._clock = itertools.count(milliseconds("2024-01-01"), 60_000)

    def quake(self, id_, time="2020-03-01T04:05:06", exposure=IN_ITALY, *, at=(42.7, 13.2), **said):
        """An event with a PAGER product, unless `exposure` is None. `said` are its properties."""
        ids = (id_, *said.pop("ids", ()))
        self.events[id_] = {
            "type": "Feature",
            "properties": {
                "mag": 6.2,
                "place": f"Near {id_}",
                "time": milliseconds(time),
                "mmi": 7.9,
                "alert": None,
                "status": "reviewed",
                "ids": f",{','.join(ids)},",
                "type": "earthquake",
                "products": {"origin": [{"source": "us", "code": id_, "status": "UPDATE"}]},
            },
            "geometry": {"type": "Point", "coordinates": [at[1], at[0], 10]},
            "id": id_,
        }
        self.revise(id_, **said)
        if exposure is not None:
            self.pager(id_, exposure)

    def revise(self, id_, **said):
        properties = self.events[id_]["properties"]
        properties |= said | {"updated": next(self._clock)}
        properties["types"] = f",{','.join(properties['products'])},"

    def pager(self, id_, exposure, deaths=12, alert="orange", **product):
        by_country = [
            {"country_code": code, "exposure": [people.get(step, 0) for step in STEPS]}
            for code, people in exposure.items()
        ]
        files = {
            "json/exposures.json": {
                "population_exposure": {"mmi": STEPS, "country_exposures": by_country}
            },
            "json/losses.json": {
                "empirical_fatality": {"total_fatalities": deaths},
                "empirical_economic": {"total_dollars": 3e8},
            },
        }
        files = {name: json.dumps(content).encode() for name, content in files.items()}
        return self.product(id_, "losspager", files, properties={"alertlevel": alert}, **product)

    def product(self, id_, kind, files, *, source="us", weight=100, **more):
        """It replaces the product of the same kind and source."""
        issued = next(self._clock)
        folder = f"/product/{kind}/{id_}/{source}/{issued}"
        self.files |= {f"{folder}/{name}": data for name, data in files.items()}
        contents = {name: {"url": f"{self.url}{folder}/{name}"} for name in files}
        product = {"source": source, "code": id_, "status": "UPDATE", "updateTime": issued}
        product |= {"preferredWeight": weight, "contents": contents or [], **more}
        products = self.events[id_]["properties"]["products"]
        products[kind] = [*(p for p in products.get(kind, ()) if p["source"] != source), product]
        self.revise(id_)
        return product

    def prefer(self, old, new):
        """The event gets another preferred id."""
        event = self.events[new] = self.events.pop(old) | {"id": new}
        self.revise(new, ids=f",{new}{event['properties']['ids']}")

    def merge(self, gone, into):
        ids = self.events.pop(gone)["properties"]["ids"]
        self.revise(into, ids=self.events[into]["properties"]["ids"] + ids[1:])

    def delete(self, id_):
        self.revise(id_)
        self.deleted[id_] = self.events.pop(id_)

    def toll(self, time="2020-03-01T04:05:06", at=(42.7, 13.2), **figures):
        """An item of NOAA's, which is returned so that it can be revised."""
        parts = datetime.fromisoformat(time).timetuple()
        item = dict(zip(("year", "month", "day", "hour", "minute", "second"), parts, strict=False))
        item |= {"id": len(self.items) + 1, "latitude": at[0], "longitude": at[1]}
        self.items.append(item | {"locationName": "SOMEWHERE:  A TOWN", "publish": True, **figures})
        return self.items[-1]

    def income(self, alpha3, year, usd, alpha2="XX"):
        indicator = {"id": "NY.GDP.PCAP.CD", "value": "GDP per capita (current US$)"}
        row = {"indicator": indicator, "country": {"id": alpha2}, "countryiso3code": alpha3}
        self.gdp.append(row | {"date": str(year), "value": usd})
