CREATE SCHEMA catalog;
COMMENT ON SCHEMA catalog IS 'Earthquakes and reference figures. Append-only, by revision.';

-- NaN sorts above every number, so the upper bounds in this schema keep it out too.

CREATE TABLE catalog.revision (
    id integer PRIMARY KEY,
    action text NOT NULL,
    message text NOT NULL,
    counts jsonb NOT NULL,
    reverts integer REFERENCES catalog.revision,
    created_at timestamptz NOT NULL,
    created_by text NOT NULL,
    sealed boolean NOT NULL,
    CONSTRAINT revision_action
        CHECK (action IN ('init', 'load', 'exclude', 'include', 'link', 'revert')),
    CONSTRAINT revision_reverts CHECK ((action = 'revert') = (reverts IS NOT NULL))
);

CREATE TABLE catalog.source_file (
    added_in integer NOT NULL REFERENCES catalog.revision,
    position integer NOT NULL,
    name text NOT NULL,
    sha256 text NOT NULL CONSTRAINT source_file_sha256 CHECK (sha256 ~ '^[0-9a-f]{64}$'),
    format text NOT NULL,
    PRIMARY KEY (added_in, position)
);

CREATE TABLE catalog.source (
    name text PRIMARY KEY,
    rank smallint NOT NULL UNIQUE
);
COMMENT ON TABLE catalog.source IS 'Where sources disagree, the lowest rank is in use.';
INSERT INTO catalog.source VALUES
    ('curator', 10), ('shakemap', 20), ('pager', 30), ('expocat-csv', 40),
    ('expocat-workbook', 50), ('noaa', 60), ('world-bank', 70), ('usgs', 80);

CREATE TABLE catalog.country (
    code text PRIMARY KEY CONSTRAINT country_code CHECK (code ~ '^[A-Z]{2}$'),
    alpha3 text NOT NULL UNIQUE,
    numeric_code smallint NOT NULL UNIQUE,
    name text NOT NULL,
    spellings text[] NOT NULL,
    part_of text REFERENCES catalog.country,
    population bigint NOT NULL,
    added_in integer NOT NULL REFERENCES catalog.revision
);

CREATE TABLE catalog.event (
    id text PRIMARY KEY CONSTRAINT event_id_given CHECK (id <> ''),
    added_in integer NOT NULL REFERENCES catalog.revision
);
COMMENT ON TABLE catalog.event IS
    'Identity only. An event is in the catalog for as long as it has an origin.';

-- Facts. Each holds from the revision that added it until the one that retired it, and at most
-- one with the same key holds now.

CREATE TABLE catalog.origin (
    event text NOT NULL REFERENCES catalog.event,
    source text NOT NULL REFERENCES catalog.source,
    source_ids text[] NOT NULL,
    time timestamptz NOT NULL,
    latitude float8,
    longitude float8,
    depth float8,
    magnitude float8 CONSTRAINT origin_magnitude CHECK (magnitude BETWEEN 0 AND 10),
    name text,
    country text REFERENCES catalog.country,
    local_hour float8 CONSTRAINT origin_local_hour CHECK (local_hour BETWEEN 0 AND 24),
    issued timestamptz,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (event, source, added_in),
    CONSTRAINT origin_position CHECK (
        (latitude IS NULL) = (longitude IS NULL)
        AND latitude BETWEEN -90 AND 90 AND longitude BETWEEN -180 AND 180
    )
);
CREATE UNIQUE INDEX origin_now ON catalog.origin (event, source) WHERE retired_in IS NULL;

CREATE TABLE catalog.exposure (
    event text NOT NULL REFERENCES catalog.event,
    source text NOT NULL REFERENCES catalog.source,
    country text REFERENCES catalog.country,
    area text NOT NULL,
    mmi float8[] NOT NULL,
    people float8[] NOT NULL,
    urban float8[],
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    CONSTRAINT exposure_key UNIQUE NULLS NOT DISTINCT (event, source, country, area, added_in),
    CONSTRAINT exposure_lengths
        CHECK (cardinality(people) = cardinality(mmi) AND cardinality(urban) = cardinality(mmi)),
    CONSTRAINT exposure_steps CHECK (
        mmi <@ '{1,1.5,2,2.5,3,3.5,4,4.5,5,5.5,6,6.5,7,7.5,8,8.5,9,9.5,10,10.5,11,11.5,12}'
    ),
    CONSTRAINT exposure_counts
        CHECK (0 <= ALL (people) AND 1e11 >= ALL (people) AND 0 <= ALL (urban))
);
CREATE UNIQUE INDEX exposure_now ON catalog.exposure (event, source, country, area)
    NULLS NOT DISTINCT WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.exposure IS
    'People at each step where there are any; "urban" is the urban part of them, if known. '
    'An empty area is the whole event. With no country they count in the event''s.';

CREATE TABLE catalog.loss (
    event text NOT NULL REFERENCES catalog.event,
    source text NOT NULL REFERENCES catalog.source,
    country text REFERENCES catalog.country,
    area text NOT NULL,
    measure text NOT NULL,
    value float8 NOT NULL CONSTRAINT loss_value CHECK (value BETWEEN 0 AND 1e15),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    CONSTRAINT loss_key UNIQUE NULLS NOT DISTINCT (event, source, country, area, measure, added_in),
    CONSTRAINT loss_measure CHECK (
        measure IN ('shaking_deaths', 'total_deaths', 'injuries', 'direct_loss', 'total_loss')
    )
);
CREATE UNIQUE INDEX loss_now ON catalog.loss (event, source, country, area, measure)
    NULLS NOT DISTINCT WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.loss IS
    'People, or USD of the time. An unknown loss has no row. With no country it counts in the '
    'event''s.';

CREATE TABLE catalog.exclusion (
    event text NOT NULL REFERENCES catalog.event,
    reason text NOT NULL CONSTRAINT exclusion_reason_given CHECK (reason <> ''),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (event, added_in)
);
CREATE UNIQUE INDEX exclusion_now ON catalog.exclusion (event) WHERE retired_in IS NULL;

CREATE TABLE catalog.report (
    id text NOT NULL,
    time timestamptz NOT NULL,
    latitude float8 NOT NULL,
    longitude float8 NOT NULL,
    magnitude float8,
    name text,
    shaking_deaths float8,
    total_deaths float8,
    injuries float8,
    direct_loss float8,
    total_loss float8,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (id, added_in)
);
CREATE UNIQUE INDEX report_now ON catalog.report (id) WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.report IS
    'NOAA''s rows, matched or not. Those that match an event also stand in catalog.loss.';

CREATE TABLE catalog.report_link (
    report text NOT NULL,
    event text REFERENCES catalog.event,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (report, added_in)
);
CREATE UNIQUE INDEX report_link_now ON catalog.report_link (report) WHERE retired_in IS NULL;
CREATE UNIQUE INDEX report_link_one_per_event ON catalog.report_link (event)
    WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.report_link IS
    'A curator''s word on which event a report belongs to, or that it belongs to none.';

CREATE TABLE catalog.gdp (
    country text NOT NULL REFERENCES catalog.country,
    year smallint NOT NULL,
    source text NOT NULL REFERENCES catalog.source,
    usd_per_capita float8 NOT NULL CONSTRAINT gdp_value CHECK (usd_per_capita BETWEEN 1 AND 1e7),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (country, year, source, added_in)
);
CREATE UNIQUE INDEX gdp_now ON catalog.gdp (country, year, source) WHERE retired_in IS NULL;

CREATE TABLE catalog.wealth_factor (
    country text NOT NULL REFERENCES catalog.country,
    alpha float8 NOT NULL CONSTRAINT wealth_factor_value CHECK (alpha > 0 AND alpha < 1000),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (country, added_in)
);
CREATE UNIQUE INDEX wealth_factor_now ON catalog.wealth_factor (country) WHERE retired_in IS NULL;

CREATE TABLE catalog.growth (
    country text NOT NULL REFERENCES catalog.country,
    from_year smallint NOT NULL,
    to_year smallint NOT NULL,
    percent float8 NOT NULL CONSTRAINT growth_value CHECK (percent BETWEEN -50 AND 50),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (country, from_year, added_in),
    CONSTRAINT growth_period CHECK (from_year < to_year)
);
CREATE UNIQUE INDEX growth_now ON catalog.growth (country, from_year) WHERE retired_in IS NULL;

CREATE TABLE catalog.region_member (
    kind text NOT NULL CONSTRAINT region_member_kind CHECK (kind IN ('fatality', 'economic')),
    region text NOT NULL,
    country text NOT NULL REFERENCES catalog.country,
    role text NOT NULL CONSTRAINT region_member_role CHECK (role IN ('member', 'feeder')),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (kind, region, country, added_in)
);
CREATE UNIQUE INDEX region_member_now ON catalog.region_member (kind, region, country)
    WHERE retired_in IS NULL;
CREATE UNIQUE INDEX region_member_one_home ON catalog.region_member (kind, country)
    WHERE retired_in IS NULL AND role = 'member';
COMMENT ON TABLE catalog.region_member IS
    'A region pools the events of its members and feeders; only members fall back to its curve.';
