"""What users did with a release.

`probe.py` takes each step. Files are written to `out/`. A step that the release refuses ends in
the comment `refused`, so that none fails by a slip and then holds nothing.
"""

import shutil
from dataclasses import dataclass

from tests import synthetic
from tests.exposure import rasters
from tests.formats.buildings.samples import MATRICES
from tests.releases import misread
from tests.releases.releases import RELEASES, Release
from tests.support import write


@dataclass(frozen=True)
class Story:
    name: str
    fill: list[str]
    """Makes a registry out of an empty database."""
    read: list[str]
    """Changes nothing."""
    go_on: list[str]
    """Writes more, as users do after an upgrade."""
    fitted: tuple[str, ...] = ()
    """The versions that today's code must reproduce."""
    needs_real_data: bool = False
    told_by: tuple[Release, ...] = RELEASES

    @property
    def steps(self):
        return [*self.fill, *self.read, *self.go_on]

    @property
    def holdings(self):
        """The steps of `read` that show what a registry holds. The others compute from that."""
        showing = ("catalog log", "catalog export", "model history", "SELECT * FROM api.")
        return [step for step in self.read if step.partition(" ")[2].startswith(showing)]


def lay_out_files(folder, release_source):
    """The release's own samples, and what its samples lack."""
    shutil.copytree(release_source / "tests" / "samples", folder, dirs_exist_ok=True)
    synthetic.catalog(per_country=14).to_csv(folder / "synthetic.csv", index=False)
    later = synthetic.catalog(per_country=4, seed=1, prefix="later")
    later.to_csv(folder / "later.csv", index=False)
    rasters.italy_population(folder / "people.tif")
    rasters.italy_countries(folder / "countries.tif", east=rasters.SAN_MARINO)
    rasters.italy_urban(folder / "urban.tif")
    rasters.write_raster(folder / "pga.tif", [[10, 25, 40], [15, 60, 30], [8, 20, 12]], size=0.3)
    for name, text in MATRICES.items():
        write(folder / f"{name}.csv", text)
    write(folder / "typo.csv", "event_id,time,country,deaths\nmade-01,1991-04-23T14:30Z,IT,2400")
    write(folder / "wild.csv", "kind,country,theta,beta,zeta\nfatality,IT,8,0.3,1.5")
    write(folder / "moved.csv", "event_id,time,country,deaths\nmade-03,2004-08-17T22:45Z,NA,1")
    write(folder / "broken.csv", "event_id,time,country,mmi_7\nbad,2001-01-01,IT,many")
    german = "event_id;time;country;name;mmi_7;deaths\nde-1;03.04.2002;DE;Köln;1.500;0\n"
    (folder / "german.csv").write_bytes(german.encode("cp1252"))
    misread.lay_out(folder / "misread")


def publish(world):
    """What the stand-in for the services holds. The stories first sync up to the end of 2020."""
    world.quake("us2020italy")
    world.toll(deaths=31, damageMillionsDollars=250)
    border = {"TR": {6: 800_000, 7: 90_000}, "GR": {6: 30_000, 7: 9_000}}
    world.quake("us2019border", "2019-10-30T11:51:27", border, at=(37.9, 26.8), ids=["at19border"])
    world.toll("2019-10-30T11:51:27", at=(37.9, 26.8), deathsAmountOrder=2)
    world.quake("us2022later", "2022-05-06T07:08:09")
    world.toll("2022-05-06T07:08:09", deaths=4)
    world.income("ITA", 2020, 31_000.5, "IT")
    world.income("ITA", 2022, 35_000.5, "IT")


def commands(text):
    return [f"lossreg {line}" for line in _lines(text)]


def calls(text):
    return [f"python {line}" for line in _lines(text)]


def queries(text):
    return [f"sql {line}" for line in _lines(text)]


def _lines(text):
    return [" ".join(line.split()) for line in text.strip().splitlines()]


def _exports(revisions):
    return [f"lossreg catalog export --revision {n} --format csv" for n in range(1, revisions + 1)]


_MAPS = "--population people.tif --population-year 2020"
_GERMAN = "--decimal comma --date-order dmy --encoding cp1252"
_FRIULI = "--country IT --exposure 6=1246533,7=228060,8=79406,9=41275"
_API = queries("""
    SELECT * FROM api.schema_version
    SELECT * FROM api.versions ORDER BY kind, version
    SELECT * FROM api.activations ORDER BY id
    SELECT * FROM api.parameters ORDER BY kind, version, country
    SELECT * FROM api.active_parameters ORDER BY kind, country
    SELECT * FROM api.parameters_at(now()) ORDER BY kind, country
    SELECT * FROM api.curves ORDER BY kind, version, country
    SELECT * FROM api.fitted_events ORDER BY kind, version, curve, event_id, country, area
    SELECT * FROM api.events ORDER BY event_id, country
    SELECT * FROM api.exposure ORDER BY event_id, country
    SELECT * FROM api.countries ORDER BY country
    SELECT * FROM api.gdp ORDER BY country, year
    SELECT * FROM api.growth ORDER BY country, from_year
""")

_FILL = commands(f"""
    model list  # refused
    init
    load example -m 'From the papers'
    load curator.csv synthetic.csv --message 'Our own'
    load expocat.csv expocat-workbook.csv noaa.tsv
    load pager-by-country.xml pager-json
    load pager-total.xml --country CL
    load world-bank.csv un-growth.csv
    load gdp.csv alpha.csv growth.csv regions.csv
    load shakemap-4.xml {_MAPS} --country-grid countries.tif --urban-grid urban.tif
    load pga.tif --raster-values pga --event-id drill --time 2021-01-01T02:00Z {_MAPS} --country IT
    load german.csv {_GERMAN}
    load typo.csv --dry-run
    load typo.csv
    catalog revert 12 -m 'A typo'
    load moved.csv --match made-03=made-03
    catalog exclude s-IT-003 -m Disputed
    catalog exclude s-TR-003 -m Disputed
    catalog include s-TR-003 -m Settled
    catalog link noaa-19840314102041 none -m 'Another earthquake'
    calibrate fatality --country ID --level area -m 'Refit Indonesia'
    model activate fatality:2 -m Reviewed
    calibrate fatality --method l2g --min-events 5
    calibrate fatality --method pooled
    calibrate fatality --country IT --form exponential --norm l1 --bins whole
    calibrate fatality --country TR --norm g --since 1982 --until 2018-06-30
    calibrate fatality --country JP --norm l2 --activate --force -m Forced
    model import model.csv -m 'From a colleague'
    model import wild.csv
    calibrate economic
    calibrate economic --method pooled
    model import model.json
    model activate economic:2 --force -m Forced
    calibrate semi-empirical --method bias
    model activate semi-empirical:2 --force -m Forced
    model import inventory.csv workforce.csv damage.csv casualty.csv
    model import analytical-example --decimal point --date-order dmy --encoding utf-8
    model activate analytical:1
    model activate fatality:4 --force -m Forced
    model rollback fatality -m 'Too high'
""")

_READ = [
    *_exports(18),
    *commands(f"""
        init
        db upgrade --lock-timeout 5
        db url
        catalog status
        catalog log
        catalog log --format csv
        catalog show made-01
        catalog show 198403141020
        catalog diff 2 18
        catalog check
        catalog export
        catalog export out/catalog.xlsx
        model list
        model list economic --format csv
        model history
        model history fatality --format csv
        model show fatality
        model show fatality:4 --country Italy --country 792 --format csv
        model show fatality:5 --country IT
        model show economic:3
        model show semi-empirical:3 --country IT
        model show analytical --country IT
        model diff fatality:1 fatality:3
        model diff economic:1 economic:4 --format csv
        model diff semi-empirical:2 semi-empirical:3
        model export fatality:3 out/fatality.csv
        model export fatality:4 out/fatality.json
        model export fatality:3 out/fatality.xlsx
        model export economic:2 out/economic.xml
        model export analytical:1 out/analytical.csv
        model import out/fatality.json
        model reproduce fatality:2
        model report fatality:2 out/report.html
        model vulnerability analytical:1 example-masonry/made-up --magnitude 7 --sa03 0.6 --sa10 0.3
        backtest fatality:1 fatality:3 --by-country
        backtest fatality:1 fatality:3 --unseen --until 2009 --format csv
        backtest fatality:1 fatality:3 --unseen --format table
        backtest fatality --folds 2
        backtest economic --method l2g --folds 2 --repeats 2 --seed 3 --min-events 3
        backtest fatality --method l2g --split 2005 --country IT --form exponential --norm g
        backtest fatality:2 --level area --bins whole --since 2000 --until 2010
        backtest semi-empirical:2 analytical:1 --buildings example-masonry=1
        estimate {_FRIULI} --year 1976
        estimate {_FRIULI} --year 1976 --format table
        estimate {_FRIULI} --gdp 30000 --model fatality:4 --model fatality:5 --html out/alert.html
        estimate {_FRIULI} --model semi-empirical:3 --urban-share 0.7 --local-hour 3
        estimate --country TR --exposure 7=400k,8=90k --country GR --exposure 7=60k --year 2020
        estimate --country NA --exposure 5=900 --format table
        estimate example --format csv
        estimate curator.csv curator.xls curator.ods pager-json --model semi-empirical
        estimate german.csv {_GERMAN}
        estimate shakemap-3.xml {_MAPS} --country IT --loss-map out/losses.tif --per-km2
        estimate shakemap-4.xml {_MAPS} --country-grid countries.tif --urban-grid urban.tif
        estimate shakemap-4.xml {_MAPS} --country IT --model analytical \
            --buildings example-masonry=1 --indoors 0.8
        estimate pga.tif --raster-values pga --event-id drill --time 2030-01-01T02:00Z {_MAPS} \
            --country IT
        estimate curator.csv broken.csv  # refused
        estimate --country Atlantis --exposure 8=1  # refused
        estimate --exposure 8=1  # refused
        load broken.csv  # refused
        model show fatality:99  # refused
        model reproduce fatality:1  # refused
        model activate fatality:9  # refused
    """),
    *calls("""
        registry.init()
        registry.db.upgrade(lock_timeout=5)
        registry.load("later.csv", "typo.csv", dry_run=True)
        registry.load("broken.csv")  # refused
        registry.estimate(country="ID", exposure={7: 467_693, 8: 547_774}, models="semi-empirical")
        registry.estimate(exposure={"TR": {8: 50_000}, "GR": {7: 90_000}}, year=2006)
        registry.estimate("curator.csv", "broken.csv")  # refused
        registry.estimate_table(pd.read_csv("synthetic.csv"), models=["fatality:4"])
        registry.backtest("fatality", "fatality:1", methods=["l2g"], folds=2, countries=["IT"])
        registry.catalog.status()
        registry.catalog.log()
        registry.catalog.show("made-01")
        registry.catalog.diff(11, 12)
        registry.catalog.check()
        registry.catalog.events(revision=4)
        registry.catalog.export("out/catalog.csv")
        registry.models.list()
        registry.models.show("economic", countries=["IT"])
        registry.models.parameters("fatality:3")
        registry.models.diff("semi-empirical:2", "semi-empirical:3")
        registry.models.history()
        registry.models.reproduce("fatality:2")
        registry.models.activate("fatality:9")  # refused
        registry.models.import_files("out/fatality.json")
        registry.models.vulnerability("analytical:1", magnitude=7, sa03=[0.6], sa10=[0.3])
        registry.models.show("nothing")  # refused
    """),
    *_API,
    *queries("""
        SELECT * FROM api.inventory ORDER BY 1, 2, 3, 4, 5, 6
        SELECT * FROM api.workforce ORDER BY 1, 2, 3
        SELECT * FROM api.occupancy ORDER BY 1, 2, 3, 4, 5
        SELECT * FROM api.damage_rate ORDER BY 1, 2, 3, 4, 5
        SELECT * FROM api.casualty_rate ORDER BY 1, 2, 3, 4, 5
        SELECT * FROM api.building_type ORDER BY 1, 2, 3, 4
        SELECT * FROM api.building_rates WHERE country IN ('IT', 'TR') ORDER BY 1, 2, 3, 4, 5
        SELECT country, e.* FROM api.countries, api.estimate('fatality', country, '{7,8,9}', \
            '{228060,79406,41275}') e ORDER BY country
        SELECT * FROM api.estimate('fatality', 'Namibia', '{5}', '{900}')
        SELECT * FROM api.estimate('economic', 'CO', '{7,8}', '{400000,27000}', year => 1999)
        SELECT * FROM api.estimate('semi-empirical', 'TR', '{9}', '{1e5}', NULL, 1, 3)
        SELECT * FROM api.estimate('fatality', 'Atlantis', '{7}', '{1}')  -- refused
        SELECT api.loss_rate('fatality', 'JP', mmi) FROM generate_series(4, 10) AS mmi
        SELECT api.gdp_per_capita('IT', year) FROM generate_series(1950, 2030, 7) AS year
        SELECT country, api.country_code(name) AS by_name, api.country_code(alpha3) AS by_code, \
            api.country_code(numeric_code::text) AS by_number FROM api.countries ORDER BY country
    """),
]

_GO_ON = [
    *commands("""
        load later.csv
        load curator.csv --replace
        load wealth.csv noaa-signif.txt
        catalog revert 5
        calibrate fatality --country IT
        model import pager-economy.xml
        model activate economic:3 --force -m Forced
        model rollback economic
        db backup out/registry.dump
        db restore out/registry.dump  # refused
        catalog export --format csv
    """),
    "listen model activate fatality:3 --force -m Forced",
    *calls("""
        registry.catalog.exclude("s-JP-001", message="Disputed")
        registry.calibrate("fatality", countries=["TR"], activate=True, force=True, message="New")
        registry.models.rollback("fatality")
        registry.db.backup("out/registry.dump")
    """),
    *commands(f"estimate {_FRIULI}"),
]

_FITTED = (*(f"fatality:{n}" for n in range(2, 8)), "economic:2", "economic:3", "semi-empirical:2")

EVERYTHING = Story("everything", _FILL, _READ, _GO_ON, _FITTED)

FIRST_CALIBRATION = Story(
    "first-calibration",
    fill=commands("init\n load synthetic.csv"),
    read=commands("catalog status"),
    go_on=commands("calibrate fatality --activate\n calibrate economic --method pooled --activate"),
)

MISREAD = Story(
    "misread",
    fill=commands("init"),
    read=commands("catalog status"),
    go_on=commands(f"""
        load misread/italy.csv misread/slovenia.csv --replace
        load misread/alps.csv misread/isles.csv --dry-run
        load misread/product/json
        load misread/product/pager.xml --dry-run
        estimate misread/product
        estimate misread/2005.xml misread/2014.xml --format csv
        load misread/2005.xml misread/2014.xml --dry-run
        estimate misread/unnamed/json --time 2021-03-04T05:06Z
        load misread/fertility.csv --dry-run
        load misread/one-year.csv --dry-run
        estimate misread/pga.tif --raster-values mmi --year 2020 {_MAPS} --country IT
        estimate --country IT --exposure 8=379146 --year 2020 --format table
        estimate --country n/a --exposure 8=1000 --year 2020
    """)
    + queries("SELECT api.country_code('n/a')")
    + calls('len(registry.catalog.show("border"))'),
    told_by=RELEASES[:1],
)

REAL_CATALOG = Story(
    "real-catalog",
    fill=commands("""
        init
        load real/expocat/EXPO_CAT_2007_12.csv
        load real/noaa/earthquakes-2025-10-29.tsv
        load real/usgs-models/API_NY.GDP.PCAP.CD_DS2_en_excel_v2_4770383.xls
        calibrate fatality
        calibrate fatality --method pooled
        calibrate economic
        calibrate economic --method pooled
        calibrate semi-empirical
    """),
    read=[
        *_exports(3),
        *commands("""
            estimate real/expocat/EXPO_CAT_2007_12.csv --format csv  # some are refused
            backtest fatality:1 fatality:2 fatality:3
        """),
        *_API,
    ],
    go_on=commands("load real/noaa/earthquakes-2025-04-19.tsv\n catalog export --format csv"),
    fitted=("fatality:2", "fatality:3", "economic:2", "economic:3", "semi-empirical:2"),
    needs_real_data=True,
    told_by=RELEASES[:1],
)

_SYNC = "sync --requests-per-minute 0"
_AQUILA = "--magnitude 6.3 --depth 9 --time 2009-04-06T01:32Z"

SYNCED = Story(
    "synced",
    fill=commands(f"""
        init
        load synthetic.csv expocat.csv noaa.tsv
        {_SYNC} --since 2019 --until 2020 -m 'From the services'
        calibrate fatality --method anchored --anchor fatality:1 --other-causes keep
        calibrate fatality --method pooled --hold-back
        calibrate economic --method anchored
        model activate fatality:2 --force -m Forced
    """),
    read=[
        *_exports(3),
        *commands(f"""
            catalog log
            catalog show at19border
            catalog list --country IT --min-deaths 10 --name Near --limit 5
            model show fatality:2 --country IT --country XK
            model export fatality:2 out/anchored.json
            backtest fatality:1 fatality:2 fatality:3 --ranges
            backtest fatality --method anchored --split 2005 --no-ranges
            estimate {_FRIULI} --year 1976
            estimate --event at19border
            estimate --event us2022later
            estimate --epicentre 42.35,13.38 {_AQUILA} --html out/epicentre.html
            estimate --epicenter 42.35,13.38 {_AQUILA} --format csv
        """),
        *calls("""
            registry.catalog.list(country="IT", since=2019)
            registry.estimate(event="us2020italy")
            registry.estimate(epicentre=(42.35, 13.38), magnitude=6.3, year=2009)
        """),
        *_API,
    ],
    go_on=[
        *calls('registry.sync("noaa", since=2019, dry_run=True, requests_per_minute=0)'),
        *commands(f"""
            {_SYNC} --since 2019
            catalog export --format csv
            calibrate fatality --method anchored --activate --force -m Forced
        """),
    ],
    fitted=("fatality:2", "fatality:3", "economic:2"),
    told_by=RELEASES[1:],
)

REAL_ANCHORED = Story(
    "real-anchored",
    fill=commands("""
        init
        load real/expocat/EXPO_CAT_2007_12.csv real/noaa/earthquakes-2025-10-29.tsv
        calibrate fatality --method anchored
        calibrate economic --method pooled
    """),
    read=[
        *_exports(2),
        *commands("backtest fatality:1 fatality:2"),
    ],
    go_on=commands("catalog status"),
    fitted=("fatality:2", "economic:2"),
    needs_real_data=True,
    told_by=RELEASES[1:],
)

STORIES = (EVERYTHING, FIRST_CALIBRATION, MISREAD, REAL_CATALOG, SYNCED, REAL_ANCHORED)
TELLINGS = [(release, story) for story in STORIES for release in story.told_by]
