-- The figures in use now. registry/catalog/snapshot.py makes the same choices for any revision,
-- and a test holds the two together.

CREATE VIEW catalog.current_event AS
SELECT
    event,
    (array_agg(time ORDER BY rank))[1] AS time,
    (array_agg(latitude ORDER BY rank) FILTER (WHERE latitude IS NOT NULL))[1] AS latitude,
    (array_agg(longitude ORDER BY rank) FILTER (WHERE longitude IS NOT NULL))[1] AS longitude,
    (array_agg(magnitude ORDER BY rank) FILTER (WHERE magnitude IS NOT NULL))[1] AS magnitude,
    (array_agg(o.name ORDER BY rank) FILTER (WHERE o.name IS NOT NULL))[1] AS name,
    (array_agg(country ORDER BY rank) FILTER (WHERE country IS NOT NULL))[1] AS country
FROM catalog.origin o JOIN catalog.source s ON s.name = o.source
WHERE retired_in IS NULL
GROUP BY event;

-- Each event looks its facts up by index. A plain join would be planned from statistics, which
-- are missing straight after a load, and could then take time quadratic in the events.

CREATE VIEW api.exposure AS
SELECT e.event AS event_id, coalesce(x.country, e.country) AS country, mmi, people, urban, source
FROM catalog.current_event e, LATERAL (
    SELECT * FROM catalog.exposure
    WHERE event = e.event AND area = '' AND retired_in IS NULL
    ORDER BY (SELECT rank FROM catalog.source WHERE name = source) FETCH FIRST ROW WITH TIES
) AS x;
COMMENT ON VIEW api.exposure IS 'People by intensity, per event and country, from the source in use.';

CREATE VIEW api.events AS
SELECT
    e.event AS event_id, e.time, place.country, e.magnitude, place.deaths, place.loss_usd,
    e.name, e.latitude, e.longitude,
    e.event IN (SELECT event FROM catalog.exclusion WHERE retired_in IS NULL) AS excluded
FROM catalog.current_event e
LEFT JOIN LATERAL (
    SELECT
        coalesce(country, e.country) AS country,
        (array_agg(value ORDER BY rank, country) FILTER (WHERE measure = 'shaking_deaths'))[1]
            AS deaths,
        (array_agg(value ORDER BY rank, country) FILTER (WHERE measure = 'direct_loss'))[1]
            AS loss_usd
    FROM (
        SELECT country, measure, value, (SELECT rank FROM catalog.source WHERE name = source)
        FROM catalog.loss
        WHERE event = e.event AND area = '' AND retired_in IS NULL
        UNION ALL (
            SELECT country, NULL, NULL, NULL FROM catalog.exposure
            WHERE event = e.event AND area = '' AND retired_in IS NULL
            ORDER BY (SELECT rank FROM catalog.source WHERE name = source) FETCH FIRST ROW WITH TIES
        )
        UNION ALL SELECT e.country, NULL, NULL, NULL WHERE e.country IS NOT NULL
    ) AS figure
    GROUP BY 1
) AS place ON true;
COMMENT ON VIEW api.events IS
    'One row per event and country, with the shaking deaths and direct loss in use. '
    'Null is unknown, not zero.';

CREATE VIEW api.countries AS
SELECT code AS country, alpha3, numeric_code, name, part_of, population FROM catalog.country;
COMMENT ON VIEW api.countries IS
    'ISO 3166, plus XF, WU and EU for parts of the United States. Population is of 2010.';

CREATE VIEW api.gdp AS
SELECT DISTINCT ON (country, year) country, year, source, usd_per_capita
FROM catalog.gdp g JOIN catalog.source s ON s.name = g.source
WHERE retired_in IS NULL AND (
    source <> 'usgs' OR NOT EXISTS (
        SELECT FROM catalog.gdp other
        WHERE other.country = g.country AND other.source <> 'usgs' AND other.retired_in IS NULL
    )
)
ORDER BY country, year, rank;
COMMENT ON VIEW api.gdp IS
    'GDP per capita in use, in current USD. USGS''s one figure stands in only for a missing series.';

CREATE VIEW api.growth AS
SELECT country, from_year, to_year, percent FROM catalog.growth WHERE retired_in IS NULL;
COMMENT ON VIEW api.growth IS 'Yearly population growth, by period.';
