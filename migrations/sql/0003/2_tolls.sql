ALTER TABLE catalog.loss ADD cited_source text, ADD url text;
COMMENT ON COLUMN catalog.loss.cited_source IS 'Where a curator found the figure; so is "url".';

CREATE TABLE catalog.sighting (
    subject text NOT NULL,
    source text NOT NULL REFERENCES catalog.source,
    figure text NOT NULL,
    country text REFERENCES catalog.country,
    area text NOT NULL,
    given_at timestamptz NOT NULL,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    CONSTRAINT sighting_key
        UNIQUE NULLS NOT DISTINCT (subject, source, figure, country, area, added_in)
);
CREATE UNIQUE INDEX sighting_now ON catalog.sighting (subject, source, figure, country, area)
    NULLS NOT DISTINCT WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.sighting IS
    'When a toll of an event or NOAA row was entered or last confirmed, within a year of its '
    'earthquake. A toll with no row here is final.';

-- The log already tells when the stored tolls were entered. This copies that, and changes no figure.
INSERT INTO catalog.sighting (subject, source, figure, country, area, given_at, added_in)
SELECT subject, source, figure, country, area, r.created_at, toll.added_in
FROM (
    SELECT l.event, l.source, l.measure, l.country, l.area, e.time, l.added_in
    FROM catalog.loss l JOIN catalog.current_event e USING (event)
    WHERE l.retired_in IS NULL AND l.measure IN ('shaking_deaths', 'direct_loss')
        AND l.source NOT IN ('noaa', 'noaa-silence')
    UNION ALL
    SELECT id, 'noaa', 'shaking_deaths', NULL, '', time, added_in FROM catalog.report
    WHERE retired_in IS NULL
        AND num_nonnulls(shaking_deaths, deaths_class, total_deaths, total_deaths_class) > 0
    UNION ALL
    SELECT id, 'noaa', 'direct_loss', NULL, '', time, added_in FROM catalog.report
    WHERE retired_in IS NULL AND num_nonnulls(direct_loss, damage_class, total_loss) > 0
) AS toll (subject, source, figure, country, area, time, added_in)
JOIN catalog.revision r ON r.id = toll.added_in
WHERE r.created_at < toll.time + interval '365 days';

CALL catalog.guard_facts('sighting');
