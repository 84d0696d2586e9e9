CREATE SCHEMA api;
COMMENT ON SCHEMA api IS 'What downstream services read. Later releases only add to it.';

CREATE VIEW api.schema_version AS SELECT version_num AS revision FROM migration.alembic_version;
COMMENT ON VIEW api.schema_version IS 'The newest migration applied to this database.';

CREATE VIEW api.curves AS
SELECT
    cc.kind, cc.version, cc.country, cc.source, cc.region, cc.alpha, cc.fitted_in, cc.curve,
    c.form, c.theta, c.beta, c.a, c.b, c.bias, c.zeta, c.smallest_median, c.zeta_regression,
    c.intercept, c.slope, c.theta_se, c.beta_se, c.a_se, c.b_se, c.n_events, c.largest_loss,
    c.objective, c.lilliefors_p, c.on_bound, c.prior
FROM model.country_curve cc
JOIN model.curve c ON (c.kind, c.version, c.name) = (cc.kind, cc.fitted_in, cc.curve);
COMMENT ON VIEW api.curves IS
    'Each country''s curve in each version, with every diagnostic and the version it was fitted in.';

CREATE VIEW api.parameters AS
SELECT
    kind, version, country, name AS country_name, form, theta, beta, a, b, zeta, zeta_regression,
    alpha, theta_se, beta_se, n_events, objective, source, region, smallest_median, bias
FROM api.curves JOIN catalog.country ON code = country;
COMMENT ON VIEW api.parameters IS
    'One row per kind, version and country. "source" is country, region or inherited.';

CREATE VIEW api.active_parameters AS SELECT * FROM model.active_parameter;
COMMENT ON VIEW api.active_parameters IS 'api.parameters for the active version of each kind.';

CREATE VIEW api.versions AS
SELECT
    kind, version,
    version IS NOT DISTINCT FROM (
        SELECT a.version FROM model.activation a WHERE a.kind = v.kind ORDER BY a.id DESC LIMIT 1
    ) AS active,
    method, catalog_revision, created_at, created_by, message,
    parent, settings, software, content_hash, tables_from
FROM model.version v;
COMMENT ON VIEW api.versions IS 'Every version, with where it came from.';

CREATE VIEW api.activations AS
SELECT kind, version, activated_at, activated_by, message, action, overridden, id
FROM model.activation;
COMMENT ON VIEW api.activations IS
    'Every activation and rollback, in the order of "id". "overridden" lists the gate''s '
    'objections to a forced one.';

CREATE FUNCTION api.parameters_at(moment timestamptz) RETURNS SETOF api.parameters
LANGUAGE sql STABLE STRICT PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    SELECT p.*
    FROM (
        SELECT DISTINCT ON (kind) kind, version FROM model.activation
        WHERE activated_at <= moment ORDER BY kind, id DESC
    ) AS active
    JOIN api.parameters p USING (kind, version);
END;
COMMENT ON FUNCTION api.parameters_at IS
    'api.parameters as active at that moment; no rows for a moment before the first activation.';

CREATE VIEW api.fitted_events AS
SELECT kind, version, curve, event AS event_id, country, area, observed, estimated, influence
FROM model.fitted_event;
COMMENT ON VIEW api.fitted_events IS
    'What each curve was fitted on, in deaths or USD. Join api.curves on kind, curve and '
    'fitted_in = version. "influence" is log10 of the factor by which the event moves the rate at '
    'intensity 8.';

DO $$
DECLARE
    name text;
    description text;
BEGIN
    FOR name, description IN VALUES
        ('inventory', 'Semi-empirical: the share of those indoors in each building type.'),
        ('workforce', 'Semi-empirical: the share of people who work, and their sectors.'),
        ('occupancy', 'Semi-empirical: the share of each group indoors, by period of the day.'),
        ('damage_rate', 'Semi-empirical: the share in each grade at intensity 6, 6.5, ... 9.'),
        ('casualty_rate', 'Semi-empirical: the share of occupants killed or hurt in each grade.'),
        ('building_type', 'Analytical: capacity, fragility and casualty figures, in inches and g.')
    LOOP
        EXECUTE format(
            'CREATE VIEW api.%1$I AS
                SELECT v.kind, v.version, %2$s FROM model.version v
                JOIN model.%1$I t ON (t.kind, t.version) = (v.kind, coalesce(v.tables_from, v.version));
             COMMENT ON VIEW api.%1$I IS %3$L',
            name,
            (
                SELECT string_agg(format('t.%I', attname), ', ' ORDER BY attnum) FROM pg_attribute
                WHERE attrelid = format('model.%I', name)::regclass AND attnum > 2
            ),
            description
        );
    END LOOP;
END $$;

CREATE VIEW api.building_rates AS
SELECT
    v.version, i.country, i.setting, o.period, (5.5 + step.number * 0.5)::float8 AS mmi,
    sum(
        i.share * step.rate
        * (
            o.not_working * (1 - w.working)
            + w.working
            * (o.agriculture * w.agriculture + o.industry * w.industry + o.services * w.services)
        )
        * CASE o.period WHEN 'night' THEN c.deaths_night ELSE c.deaths_day END
    ) AS death_rate
FROM model.inventory i
JOIN model.workforce w USING (kind, version, country)
JOIN model.occupancy o USING (kind, version, setting, occupancy)
JOIN model.damage_rate d USING (kind, version, country, building_type)
JOIN model.casualty_rate c USING (kind, version, country, building_type, grade)
JOIN model.version v ON (v.kind, coalesce(v.tables_from, v.version)) = (i.kind, i.version)
CROSS JOIN unnest(d.rates) WITH ORDINALITY AS step (rate, number)
GROUP BY v.version, i.country, i.setting, o.period, step.number;
COMMENT ON VIEW api.building_rates IS
    'Semi-empirical: deaths per person, indoors or not, before the country''s bias factor.';
