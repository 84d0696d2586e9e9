-- A loss is a figure or a range. Both share one key, so that one order of sources decides, and
-- the released views, which read only "value", show a range as unknown.
ALTER TABLE catalog.loss
    ALTER value DROP NOT NULL,
    ADD low float8,
    ADD high float8,
    ADD CONSTRAINT loss_figure_or_range CHECK (
        CASE WHEN value IS NULL THEN low IS NOT NULL ELSE num_nonnulls(low, high) = 0 END
    ),
    ADD CONSTRAINT loss_range CHECK (low BETWEEN 0 AND 1e15 AND high > low AND high <= 1e15);
COMMENT ON COLUMN catalog.loss.high IS 'Both ends belong to a range. Null: there is no upper end.';

ALTER TABLE catalog.source DISABLE TRIGGER keep_history;
INSERT INTO catalog.source VALUES ('noaa-silence', 65);
ALTER TABLE catalog.source ENABLE TRIGGER keep_history;

ALTER TABLE catalog.report
    ADD deaths_class smallint,
    ADD total_deaths_class smallint,
    ADD damage_class smallint,
    ADD CONSTRAINT report_classes CHECK (
        deaths_class BETWEEN 1 AND 4 AND total_deaths_class BETWEEN 1 AND 4
        AND damage_class BETWEEN 1 AND 4
    );

CREATE TABLE catalog.complete_period (
    first_day date NOT NULL,
    last_day date NOT NULL,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (first_day, last_day, added_in),
    CONSTRAINT complete_period_order CHECK (first_day <= last_day)
);
CREATE UNIQUE INDEX complete_period_now ON catalog.complete_period (first_day, last_day)
    WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.complete_period IS
    'Days for which the catalog has all of NOAA''s rows, so that its silence says something.';

CREATE TABLE catalog.vague_report (
    id text NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL,
    latitude float8,
    longitude float8,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (id, added_in)
);
CREATE UNIQUE INDEX vague_report_now ON catalog.vague_report (id) WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.vague_report IS
    'NOAA''s rows with no full time or no position. They match no event, but could be one.';

CREATE TABLE catalog.other_causes (
    event text NOT NULL REFERENCES catalog.event,
    source text NOT NULL REFERENCES catalog.source,
    causes text[] NOT NULL,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (event, source, added_in),
    CONSTRAINT other_causes_known
        CHECK (causes <> '{}' AND causes <@ '{tsunami, landslide, fire, liquefaction}')
);
CREATE UNIQUE INDEX other_causes_now ON catalog.other_causes (event, source)
    WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.other_causes IS 'What a source blames for losses, beside the shaking.';

-- Gives a new table of facts the guards that the first migration gave the others.
CREATE PROCEDURE catalog.guard_facts(name text)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    EXECUTE format(
        'CREATE TRIGGER open_revision AFTER INSERT ON catalog.%1$I
            REFERENCING NEW TABLE AS added EXECUTE FUNCTION catalog.require_open_revision();
         CREATE TRIGGER keep_history BEFORE DELETE OR TRUNCATE ON catalog.%1$I
            EXECUTE FUNCTION catalog.refuse_change();
         CREATE TRIGGER only_retiring BEFORE UPDATE ON catalog.%1$I
            FOR EACH ROW EXECUTE FUNCTION catalog.allow_only_retiring();
         ALTER TABLE catalog.%1$I ADD CONSTRAINT %2$I CHECK (retired_in > added_in)',
        name, name || '_retired_later'
    );
END $$;
REVOKE ALL ON PROCEDURE catalog.guard_facts FROM PUBLIC;

CALL catalog.guard_facts('complete_period');
CALL catalog.guard_facts('vague_report');
CALL catalog.guard_facts('other_causes');

CREATE VIEW api.loss_ranges AS
SELECT
    e.event AS event_id, l.place AS country, l.measure, l.low, l.high, l.source,
    l.country IS NULL AS whole_event
FROM catalog.current_event e, LATERAL (
    SELECT DISTINCT ON (place, measure) coalesce(country, e.country) AS place, *
    FROM catalog.loss
    WHERE event = e.event AND area = '' AND retired_in IS NULL
    ORDER BY place, measure, (SELECT rank FROM catalog.source WHERE name = source), country
) AS l
WHERE l.value IS NULL;
COMMENT ON VIEW api.loss_ranges IS
    'Losses in use that are known only as a range, in people or USD; api.events shows them as '
    'null. Both ends are included, and a null "high" is no upper end. A "whole_event" range is of '
    'all the countries shaken. The source noaa-silence means that NOAA reports no deaths.';

ALTER TABLE model.fitted_event
    ADD low float8,
    ADD high float8,
    ADD CONSTRAINT fitted_event_figure_or_range
        CHECK (observed IS NULL OR num_nonnulls(low, high) = 0);

CREATE OR REPLACE VIEW api.fitted_events AS
SELECT
    kind, version, curve, event AS event_id, country, area, observed, estimated, influence,
    low, high
FROM model.fitted_event;
COMMENT ON VIEW api.fitted_events IS
    'What each curve was fitted on, in deaths or USD: a figure in "observed", or a range from '
    '"low" to "high". Join api.curves on kind, curve and fitted_in = version. "influence" is '
    'log10 of the factor by which the event moves the rate at intensity 8.';
