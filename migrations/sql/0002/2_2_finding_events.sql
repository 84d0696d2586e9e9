CREATE VIEW api.event_ids AS
SELECT DISTINCT event AS event_id, unnest(source_ids) AS id
FROM catalog.origin WHERE retired_in IS NULL;
COMMENT ON VIEW api.event_ids IS 'Every id that a source has for an event.';

CREATE VIEW api.origins AS
SELECT
    event AS event_id,
    (array_agg(time ORDER BY rank))[1] AS time,
    (array_agg(latitude ORDER BY rank) FILTER (WHERE latitude IS NOT NULL))[1] AS latitude,
    (array_agg(longitude ORDER BY rank) FILTER (WHERE longitude IS NOT NULL))[1] AS longitude,
    (array_agg(depth ORDER BY rank) FILTER (WHERE depth IS NOT NULL))[1] AS depth,
    (array_agg(magnitude ORDER BY rank) FILTER (WHERE magnitude IS NOT NULL))[1] AS magnitude,
    (array_agg(o.name ORDER BY rank) FILTER (WHERE o.name IS NOT NULL))[1] AS name,
    (array_agg(country ORDER BY rank) FILTER (WHERE country IS NOT NULL))[1] AS country,
    (array_agg(local_hour ORDER BY rank) FILTER (WHERE local_hour IS NOT NULL))[1] AS local_hour,
    (array_agg(issued ORDER BY rank) FILTER (WHERE issued IS NOT NULL))[1] AS issued,
    event IN (SELECT event FROM catalog.exclusion WHERE retired_in IS NULL) AS excluded
FROM catalog.origin o JOIN catalog.source s ON s.name = o.source
WHERE retired_in IS NULL
GROUP BY event;
COMMENT ON VIEW api.origins IS
    'One row per event. "country" is the epicentre''s, and "issued" the time of its best '
    'ShakeMap or PAGER product.';

CREATE VIEW api.losses AS
SELECT
    e.event AS event_id, l.place AS country, l.measure, l.value, l.low, l.high, l.source,
    l.country IS NULL AS whole_event
FROM catalog.current_event e, LATERAL (
    SELECT DISTINCT ON (place, measure) coalesce(country, e.country) AS place, *
    FROM catalog.loss
    WHERE event = e.event AND area = '' AND retired_in IS NULL
    ORDER BY place, measure, (SELECT rank FROM catalog.source WHERE name = source), country
) AS l;
COMMENT ON VIEW api.losses IS
    'Every loss in use, in people or USD, with its source: a figure in "value", or a range from '
    '"low" to "high". A "whole_event" loss is of all the countries shaken.';

CREATE VIEW api.usgs_estimates AS
SELECT
    o.event AS event_id, s.usgs_deaths AS deaths, s.usgs_loss_usd AS loss_usd,
    s.usgs_alert AS alert, s.issued
FROM catalog.origin o
JOIN catalog.sync_event s ON s.id = ANY (o.source_ids) AND s.issued = o.issued
WHERE o.source = 'pager' AND o.retired_in IS NULL
    AND num_nonnulls(s.usgs_deaths, s.usgs_loss_usd, s.usgs_alert) > 0;
COMMENT ON VIEW api.usgs_estimates IS
    'What USGS itself estimated, in the PAGER product that `lossreg sync` brought for an event.';

-- The catalog would count such people in the epicentre's country, so only sync's notes have them.
CREATE VIEW api.unplaced_exposure AS
SELECT
    o.event AS event_id,
    ARRAY(SELECT jsonb_array_elements(part -> 1)::float8) AS mmi,
    ARRAY(SELECT jsonb_array_elements(part -> 2)::float8) AS people,
    o.source
FROM catalog.origin o
JOIN catalog.sync_event s
    ON s.id = ANY (o.source_ids) AND s.issued = o.issued AND s.record ->> 'source' = o.source
LEFT JOIN LATERAL jsonb_path_query(s.record, 'strict $.exposures[*] ? (@[0] == null)') AS part
    ON jsonb_array_length(s.record -> 'exposures') > 1
WHERE o.retired_in IS NULL AND s.state = 'exposed';
COMMENT ON VIEW api.unplaced_exposure IS
    'People in no country, whom api.exposure leaves out, in the product or map that `lossreg sync` '
    'brought for an event. The arrays are empty if there are none.';

-- Working out the figures in use costs far more than a look at the facts as stored. So each
-- condition first keeps the events that some source's fact could qualify, and then tests those.
CREATE FUNCTION api.find_events(
    country text DEFAULT NULL,
    since date DEFAULT NULL,
    until date DEFAULT NULL,
    min_deaths float8 DEFAULT NULL,
    name text DEFAULT NULL
) RETURNS TABLE (event_id text, "time" timestamptz)
LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan SET jit = off AS $$
DECLARE
    earliest constant timestamptz := coalesce(since, '-infinity')::timestamp AT TIME ZONE 'UTC';
    too_late constant timestamptz := coalesce(until + 1, 'infinity')::timestamp AT TIME ZONE 'UTC';
    kept text[];  -- null while every event is
    wanted text;
    codes text[];
BEGIN
    IF find_events.name IS NOT NULL THEN
        kept := ARRAY(
            SELECT DISTINCT o.event FROM catalog.origin o
            WHERE o.retired_in IS NULL AND (
                strpos(lower(o.name), lower(find_events.name)) > 0
                OR find_events.name = ANY (o.source_ids)
            )
        );
    END IF;
    IF min_deaths IS NOT NULL THEN
        kept := ARRAY(
            SELECT l.event FROM catalog.loss l
            WHERE l.retired_in IS NULL AND l.measure = 'shaking_deaths'
                AND (kept IS NULL OR l.event = ANY (kept))
            GROUP BY l.event HAVING sum(coalesce(l.value, l.low)) >= min_deaths
        );
    END IF;
    IF find_events.country IS NOT NULL THEN
        wanted := api.country_code(find_events.country);
        codes := ARRAY(SELECT c.code FROM catalog.country c WHERE wanted IN (c.code, c.part_of));
        kept := ARRAY(
            SELECT DISTINCT f.event FROM (
                SELECT o.event, o.country FROM catalog.origin o WHERE o.retired_in IS NULL
                UNION ALL
                SELECT x.event, x.country FROM catalog.exposure x WHERE x.retired_in IS NULL
                UNION ALL
                SELECT l.event, l.country FROM catalog.loss l WHERE l.retired_in IS NULL
            ) AS f
            WHERE f.country = ANY (codes) AND (kept IS NULL OR f.event = ANY (kept))
        );
        kept := ARRAY(
            SELECT DISTINCT e.event_id FROM api.events e
            WHERE e.event_id = ANY (kept) AND e.country = ANY (codes)
        );
    END IF;
    IF min_deaths IS NOT NULL THEN
        kept := ARRAY(
            SELECT l.event_id FROM api.losses l
            WHERE l.event_id = ANY (kept) AND l.measure = 'shaking_deaths'
            GROUP BY l.event_id
            HAVING min_deaths <= greatest(
                sum(coalesce(l.value, l.low)) FILTER (WHERE l.whole_event),
                sum(coalesce(l.value, l.low)) FILTER (WHERE NOT l.whole_event)
            )
        );
    END IF;
    RETURN QUERY
        SELECT e.event, e.time FROM (
            SELECT DISTINCT ON (o.event COLLATE "C") o.event, o.time
            FROM catalog.origin o JOIN catalog.source s ON s.name = o.source
            WHERE o.retired_in IS NULL AND (kept IS NULL OR o.event = ANY (kept))
            ORDER BY o.event COLLATE "C", s.rank
        ) AS e
        WHERE e.time >= earliest AND e.time < too_late
        ORDER BY e.time DESC, e.event COLLATE "C";
END $$;
COMMENT ON FUNCTION api.find_events IS
    'The events that meet every condition given, newest first. Days are in UTC, and both count. '
    'A range of deaths counts as its lower end. "name" is part of any source''s name, or an id.';
REVOKE ALL ON FUNCTION api.find_events FROM PUBLIC;
