CREATE SCHEMA alerts;

CREATE TABLE alerts.drawing (
    sha256 text PRIMARY KEY,
    map json NOT NULL,
    geojson bytea NOT NULL
);
COMMENT ON TABLE alerts.drawing IS 'The map of one or more alerts, and their GeoJSON in gzip.';

CREATE TABLE alerts.alert (
    event text NOT NULL,
    number integer NOT NULL,
    issued_at timestamptz NOT NULL,
    issued_by text NOT NULL,
    status text NOT NULL CONSTRAINT alert_status CHECK (status IN ('issued', 'withdrawn')),
    cause text NOT NULL,
    merged_into text CONSTRAINT alert_merger CHECK (merged_into IS NULL OR status = 'withdrawn'),
    timing text NOT NULL CONSTRAINT alert_timing CHECK (timing IN ('live', 'late', 'replay')),
    fingerprint text NOT NULL,
    read_at timestamptz NOT NULL,
    source text NOT NULL CONSTRAINT alert_source CHECK (source IN ('epicentre', 'shakemap', 'pager')),
    product_issued_at timestamptz,
    usgs_alert text,
    alert text NOT NULL,
    deaths_alert text NOT NULL,
    chances float8[] NOT NULL CONSTRAINT alert_chances CHECK (cardinality(chances) = 5),
    tsunami boolean NOT NULL,
    time timestamptz NOT NULL,
    latitude float8 NOT NULL,
    longitude float8 NOT NULL,
    magnitude float8,
    name text,
    countries text[] NOT NULL,
    deaths float8 NOT NULL,
    deaths_p10 float8,
    deaths_p90 float8,
    loss_usd float8 NOT NULL,
    reported_deaths integer,
    versions text[] NOT NULL,
    estimate json NOT NULL,
    drawing text REFERENCES alerts.drawing,
    PRIMARY KEY (event, number),
    CONSTRAINT alert_colours CHECK (
        ARRAY[alert, deaths_alert] <@ '{green, yellow, orange, red}'
        AND usgs_alert IN ('green', 'yellow', 'orange', 'red', 'pending')
    )
);
CREATE INDEX alert_by_issue ON alerts.alert (issued_at);
COMMENT ON COLUMN alerts.alert.event IS 'The id under which the event was first alerted.';
COMMENT ON COLUMN alerts.alert.fingerprint IS 'A digest of the inputs and the result.';
COMMENT ON COLUMN alerts.alert.read_at IS 'When the service was asked for the inputs.';
COMMENT ON COLUMN alerts.alert.estimate IS 'Not jsonb, which would lose the order of countries.';

CREATE TABLE alerts.event (
    id text PRIMARY KEY,
    latest integer NOT NULL,
    time timestamptz NOT NULL,
    alert text NOT NULL,
    countries text[] NOT NULL,
    CONSTRAINT event_latest FOREIGN KEY (id, latest) REFERENCES alerts.alert
);
CREATE INDEX event_by_time ON alerts.event (time, id);
COMMENT ON TABLE alerts.event IS
    'Each event''s latest alert, with what lists filter by. A trigger keeps it.';

CREATE TABLE alerts.event_id (
    id text PRIMARY KEY,
    event text NOT NULL REFERENCES alerts.event
);
CREATE INDEX event_id_by_event ON alerts.event_id (event);
COMMENT ON TABLE alerts.event_id IS 'ComCat''s ids. One moves when ComCat splits an event in two.';

CREATE TABLE alerts.count (
    id integer PRIMARY KEY,
    event text NOT NULL REFERENCES alerts.event,
    deaths integer NOT NULL CONSTRAINT count_deaths CHECK (deaths >= 0),
    reported_at timestamptz NOT NULL,
    source text NOT NULL,
    created_at timestamptz NOT NULL,
    created_by text NOT NULL
);
CREATE INDEX count_by_event ON alerts.count (event);
COMMENT ON TABLE alerts.count IS 'Early counts of deaths. They are no facts of the catalog.';

CREATE TABLE alerts.count_withdrawal (
    id integer PRIMARY KEY,
    count integer NOT NULL CONSTRAINT count_withdrawn_once UNIQUE REFERENCES alerts.count,
    created_at timestamptz NOT NULL,
    created_by text NOT NULL
);

CREATE TABLE alerts.target (
    name text PRIMARY KEY,
    rules jsonb NOT NULL,
    seen_at timestamptz NOT NULL
);
COMMENT ON TABLE alerts.target IS
    'What each target wants to hear, so that any writer of an alert can tell what it owes. '
    '"name" is the user''s, or a hash: an address is never stored.';

CREATE TABLE alerts.delivery (
    id integer PRIMARY KEY,
    target text NOT NULL REFERENCES alerts.target,
    event text,
    number integer,
    title text NOT NULL,
    body text NOT NULL,
    muted boolean NOT NULL,
    created_at timestamptz NOT NULL,
    created_by text NOT NULL,
    CONSTRAINT delivery_alert FOREIGN KEY (event, number) REFERENCES alerts.alert MATCH FULL,
    CONSTRAINT delivery_once UNIQUE (event, number, target)
);
COMMENT ON TABLE alerts.delivery IS
    'Messages that are owed, each written with its alert. One with no alert tells of an outage.';

CREATE TABLE alerts.attempt (
    delivery integer NOT NULL REFERENCES alerts.delivery,
    sent boolean NOT NULL,
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (delivery, sent)
);
COMMENT ON TABLE alerts.attempt IS 'A delivery''s first failure, and its success.';

CREATE TABLE alerts.watch (
    only_row boolean PRIMARY KEY CONSTRAINT watch_one_row CHECK (only_row),
    first_poll timestamptz,
    last_poll timestamptz,
    failing_since timestamptz,
    failure text,
    failure_told boolean NOT NULL,
    versions text[]
);
INSERT INTO alerts.watch (only_row, failure_told) VALUES (true, false);

CREATE TABLE alerts.sighting (
    id text PRIMARY KEY,
    time timestamptz NOT NULL,
    listing text NOT NULL,
    listed_at timestamptz NOT NULL,
    inputs text,
    due_at timestamptz
);
COMMENT ON TABLE alerts.sighting IS
    'The watcher''s notes: digests of what the feed and the detail last said of an event, and '
    'when to ask again. Work that is due here outlasts a crash.';
