-- A whole event's loss stands under the epicentre's country, and includes the figures that other
-- countries have of their own. "share" is what is left of it for that country.
CREATE OR REPLACE VIEW api.losses AS
SELECT
    e.event AS event_id, l.place AS country, l.measure, l.value, l.low, l.high, l.source,
    l.country IS NULL AS whole_event,
    CASE
        WHEN l.country IS NOT NULL OR l.counted_apart IS NULL THEN l.value
        WHEN l.value >= l.counted_apart THEN l.value - l.counted_apart
    END AS share,
    l.cited_source, l.url
FROM catalog.current_event e, LATERAL (
    SELECT
        *, sum(value) FILTER (WHERE country IS NOT NULL) OVER (PARTITION BY measure) AS counted_apart
    FROM (
        SELECT DISTINCT ON (place, measure) coalesce(country, e.country) AS place, *
        FROM catalog.loss
        WHERE event = e.event AND area = '' AND retired_in IS NULL
        ORDER BY place, measure, (SELECT rank FROM catalog.source WHERE name = source), country
    ) AS in_use
) AS l;
COMMENT ON VIEW api.losses IS
    'Every loss in use, in people or USD, with its source: a figure in "value", or a range from '
    '"low" to "high". A "whole_event" loss is of all the countries shaken. "share" is the figure '
    'less the other countries'' own, so sum that.';

CREATE VIEW catalog.left_out AS
SELECT event FROM catalog.exclusion WHERE retired_in IS NULL
UNION ALL
SELECT subject FROM catalog.hold WHERE figure = 'event' AND retired_in IS NULL;
COMMENT ON VIEW catalog.left_out IS 'Events that no fit uses: excluded, or held as duplicates.';

-- It repeats the query of api.losses, since a join would work out each event's origin twice.
CREATE OR REPLACE VIEW api.events AS
SELECT
    e.event AS event_id, e.time, place.country, e.magnitude, place.deaths, place.loss_usd,
    e.name, e.latitude, e.longitude, e.event IN (SELECT event FROM catalog.left_out) AS excluded
FROM catalog.current_event e
LEFT JOIN LATERAL (
    SELECT
        place AS country,
        max(share) FILTER (WHERE measure = 'shaking_deaths') AS deaths,
        max(share) FILTER (WHERE measure = 'direct_loss') AS loss_usd
    FROM (
        SELECT place, measure, CASE
            WHEN country IS NOT NULL OR counted_apart IS NULL THEN value
            WHEN value >= counted_apart THEN value - counted_apart
        END AS share
        FROM (
            SELECT *, sum(value) FILTER (WHERE country IS NOT NULL) OVER (PARTITION BY measure)
                AS counted_apart
            FROM (
                SELECT DISTINCT ON (place, measure) coalesce(country, e.country) AS place, *
                FROM catalog.loss
                WHERE event = e.event AND area = '' AND retired_in IS NULL
                ORDER BY
                    place, measure, (SELECT rank FROM catalog.source WHERE name = source), country
            ) AS in_use
        ) AS loss
        UNION ALL (
            SELECT coalesce(country, e.country), NULL, NULL FROM catalog.exposure
            WHERE event = e.event AND area = '' AND retired_in IS NULL
            ORDER BY (SELECT rank FROM catalog.source WHERE name = source) FETCH FIRST ROW WITH TIES
        )
        UNION ALL SELECT e.country, NULL, NULL WHERE e.country IS NOT NULL
    ) AS figure
    GROUP BY place
) AS place ON true;
COMMENT ON VIEW api.events IS
    'One row per event and country, with the shaking deaths and direct loss in use. The rows of '
    'one event add up. Null is unknown, not zero.';

CREATE OR REPLACE VIEW api.origins AS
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
    event IN (SELECT event FROM catalog.left_out) AS excluded
FROM catalog.origin o JOIN catalog.source s ON s.name = o.source
WHERE retired_in IS NULL
GROUP BY event;
