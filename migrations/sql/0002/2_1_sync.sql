ALTER TABLE catalog.revision
    DROP CONSTRAINT revision_action,
    ADD CONSTRAINT revision_action
        CHECK (action IN ('init', 'load', 'sync', 'exclude', 'include', 'link', 'revert'));

CREATE TABLE catalog.source_address (
    added_in integer NOT NULL REFERENCES catalog.revision,
    position integer NOT NULL,
    source text NOT NULL,
    url text NOT NULL,
    sha256 text NOT NULL CONSTRAINT source_address_sha256 CHECK (sha256 ~ '^[0-9a-f]{64}$'),
    read_at timestamptz NOT NULL,
    PRIMARY KEY (added_in, position)
);
COMMENT ON TABLE catalog.source_address IS 'The replies of services that a revision rests on.';

CREATE TRIGGER open_revision AFTER INSERT ON catalog.source_address
    REFERENCING NEW TABLE AS added EXECUTE FUNCTION catalog.require_open_revision();
CREATE TRIGGER keep_history BEFORE UPDATE OR DELETE OR TRUNCATE ON catalog.source_address
    EXECUTE FUNCTION catalog.refuse_change();

-- The three tables below are the notes of `lossreg sync`. They are no part of any revision, and
-- no fit reads them, so they are changed in place.

CREATE TABLE catalog.sync_source (
    name text PRIMARY KEY
        CONSTRAINT sync_source_name CHECK (name IN ('comcat', 'noaa', 'world-bank')),
    since date,
    url text,
    read_at timestamptz,
    read_since date,
    read_until date,
    revision integer REFERENCES catalog.revision,
    needing_rasters integer NOT NULL,
    to_retry text[] NOT NULL,
    failure text
);
COMMENT ON TABLE catalog.sync_source IS
    'How current each service is. "since" is where a run starts unless told otherwise; "read_at" '
    'is the start of the last run that read its whole period; "failure" ended the last run.';

CREATE TABLE catalog.sync_event (
    id text PRIMARY KEY,
    ids text[] NOT NULL,
    time timestamptz NOT NULL,
    updated timestamptz NOT NULL,
    read_at timestamptz NOT NULL,
    in_search boolean NOT NULL,
    state text NOT NULL CONSTRAINT sync_event_state
        CHECK (state IN ('exposed', 'needs-rasters', 'no-product', 'deleted')),
    record jsonb,
    addresses jsonb NOT NULL,
    issued timestamptz,
    usgs_deaths float8,
    usgs_loss_usd float8,
    usgs_alert text,
    staged_in integer REFERENCES catalog.revision,
    CONSTRAINT sync_event_record CHECK ((record IS NULL) = (state = 'deleted'))
);
COMMENT ON TABLE catalog.sync_event IS
    'What ComCat last said of each event, under its preferred id. "staged_in" is the revision as '
    'of which the catalog has it, and null while it waits for the end of a run.';

CREATE TABLE catalog.sync_report (
    id text PRIMARY KEY,
    report text NOT NULL
);
COMMENT ON TABLE catalog.sync_report IS
    'The row in catalog.report for each id of NOAA''s service. Its exports have no ids.';
