CREATE VIEW api.alert_history AS
SELECT
    event AS event_id, number, issued_at, status, cause, timing,
    CASE source WHEN 'epicentre' THEN 'epicentre' ELSE 'shakemap' END AS basis,
    source, product_issued_at, alert, deaths_alert, usgs_alert, tsunami,
    time, latitude, longitude, magnitude, name, countries,
    deaths, deaths_p10, deaths_p90, loss_usd, reported_deaths, merged_into,
    chances, versions, estimate::jsonb AS estimate
FROM alerts.alert;
COMMENT ON VIEW api.alert_history IS
    'Every alert ever issued. "alert" is the headline colour, and "chances" are those of at least '
    '1, 10, 100, 1,000 and 10,000 deaths. A withdrawal repeats the figures that it withdraws.';

-- With a left join, a query that only filters and counts reads nothing but the narrow table.
CREATE VIEW api.alerts AS
SELECT
    e.id AS event_id, e.latest AS number, issued_at, status, cause, timing, basis,
    source, product_issued_at, e.alert, deaths_alert, usgs_alert, tsunami,
    e.time, latitude, longitude, magnitude, name, e.countries,
    deaths, deaths_p10, deaths_p90, loss_usd, reported_deaths, merged_into,
    chances, versions, estimate
FROM alerts.event e LEFT JOIN api.alert_history h ON h.event_id = e.id AND h.number = e.latest;
COMMENT ON VIEW api.alerts IS 'The latest row of api.alert_history for each event.';

CREATE VIEW api.alert_ids AS SELECT id, event AS event_id FROM alerts.event_id;
COMMENT ON VIEW api.alert_ids IS
    'Every id that ComCat has had for an alerted event. "event_id" is the first, and never changes.';

CREATE VIEW api.alert_documents AS
SELECT a.event AS event_id, a.number, a.estimate, d.map, d.geojson AS geojson_gzip
FROM alerts.alert a LEFT JOIN alerts.drawing d ON d.sha256 = a.drawing;
COMMENT ON VIEW api.alert_documents IS 'All that it takes to draw an alert''s page again.';

CREATE VIEW api.alert_counts AS
SELECT
    c.id, c.event AS event_id, c.deaths, c.reported_at, c.source,
    c.created_at AS entered_at, c.created_by AS entered_by,
    w.created_at AS withdrawn_at, w.created_by AS withdrawn_by
FROM alerts.count c LEFT JOIN alerts.count_withdrawal w ON w.count = c.id;
COMMENT ON VIEW api.alert_counts IS 'Early counts of deaths, the withdrawn ones included.';

CREATE VIEW api.alert_deliveries AS
SELECT
    d.id, d.event AS event_id, d.number, d.target, d.title, d.body, d.created_at AS owed_at,
    CASE
        WHEN d.muted THEN 'muted'
        WHEN success.sent THEN 'sent'
        WHEN failure.delivery IS NULL THEN 'waiting'
        ELSE 'failing'
    END AS status,
    success.at AS sent_at
FROM alerts.delivery d
LEFT JOIN alerts.attempt success ON success.delivery = d.id AND success.sent
LEFT JOIN alerts.attempt failure ON failure.delivery = d.id AND NOT failure.sent;
COMMENT ON VIEW api.alert_deliveries IS
    'The messages owed to each target. One with no event tells of an outage.';

CREATE VIEW alerts.current_target AS
SELECT name, rules FROM alerts.target
WHERE seen_at > (SELECT max(last_poll) FROM alerts.watch) - interval '7 days'
    OR seen_at > now() - interval '7 days';
COMMENT ON VIEW alerts.current_target IS
    'A target is dropped after a week of polls in which no watcher has named it.';

CREATE VIEW api.watch_status AS
SELECT
    last_poll, failing_since, failure,
    (last_poll > now() - interval '15 minutes') IS NOT TRUE AS silent,
    (
        SELECT count(*) FROM api.alert_deliveries
        WHERE status IN ('waiting', 'failing') AND target IN (SELECT name FROM alerts.current_target)
    ) AS undelivered,
    (
        SELECT count(*) FROM alerts.sighting s
        WHERE due_at IS NOT NULL AND listed_at < now() - interval '5 minutes'
            AND NOT EXISTS (SELECT FROM alerts.event_id WHERE id = s.id)
    ) AS unalerted
FROM alerts.watch;
COMMENT ON VIEW api.watch_status IS
    'One row: the last good poll of the feed, and whether there was none for 15 minutes.';

CREATE VIEW api.toll_facts AS
SELECT kind, quake.time, fact
FROM (
    SELECT event, min(time) FROM catalog.origin WHERE retired_in IS NULL GROUP BY event
    UNION ALL SELECT id, time FROM catalog.report WHERE retired_in IS NULL
) AS quake (id, time), LATERAL (
    SELECT 'origin', to_jsonb(t) FROM catalog.origin t
    WHERE t.event = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'loss', to_jsonb(t) FROM catalog.loss t
    WHERE t.event = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'exclusion', to_jsonb(t) FROM catalog.exclusion t
    WHERE t.event = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'report', to_jsonb(t) FROM catalog.report t
    WHERE t.id = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'report_link', to_jsonb(t) FROM catalog.report_link t
    WHERE t.report = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'hold', to_jsonb(t) FROM catalog.hold t
    WHERE t.subject = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'sighting', to_jsonb(t) FROM catalog.sighting t
    WHERE t.subject = quake.id AND retired_in IS NULL
    UNION ALL
    SELECT 'vanished_toll', to_jsonb(t) FROM catalog.vanished_toll t
    WHERE t.subject = quake.id AND retired_in IS NULL
    OFFSET 0  -- else the planner may turn every row of the catalog into JSON, and then join
) AS facts (kind, fact)
UNION ALL
SELECT 'complete_period', NULL, to_jsonb(t) FROM catalog.complete_period t WHERE retired_in IS NULL
UNION ALL
SELECT 'source', NULL, to_jsonb(t) FROM catalog.source t;
COMMENT ON VIEW api.toll_facts IS
    'The catalog''s rows from which `lossreg alerts` works out tolls, under the time of their '
    'earthquake. The keys of "fact" follow the catalog''s tables.';
