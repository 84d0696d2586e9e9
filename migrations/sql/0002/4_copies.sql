-- Copies that only triggers write, so that each frequent read is one look-up by primary key.

-- An activation updates its rows in place, and each page keeps room for a second set. If it
-- deleted and inserted them, the table would grow until the planner gave up its plain index scan.
ALTER TABLE model.active_parameter SET (fillfactor = 45);
CLUSTER model.active_parameter USING active_parameter_pkey;
ALTER TABLE model.active_parameter SET WITHOUT CLUSTER;

CREATE FUNCTION model.tabulated_steps() RETURNS float8[]
LANGUAGE sql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
RETURN '{5,6,7,8,9,10,5.5,6.5,7.5,8.5,9.5,1,1.5,2,2.5,3,3.5,4,4.5}'::float8[];  -- commonest first

CREATE TABLE model.active_rate (
    spelling text NOT NULL,
    kind text NOT NULL,
    country text NOT NULL,
    version integer NOT NULL,
    zeta float8 NOT NULL,
    smallest_median float8 NOT NULL,
    alpha float8,
    rates float8[] NOT NULL,
    PRIMARY KEY (spelling, kind)
) WITH (fillfactor = 45);
COMMENT ON TABLE model.active_rate IS
    'The active empirical curves, worked out at model.tabulated_steps() for api.estimate. A '
    'country stands under its two codes and its name, unless a stand-in answers for it. '
    '"smallest_median" is in deaths or USD.';

CREATE FUNCTION model.tabulate_rates(of_kind text) RETURNS void
LANGUAGE sql SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    DELETE FROM model.active_rate WHERE kind = of_kind AND country IN (
        SELECT country FROM model.active_parameter WHERE kind = of_kind AND source = 'stand-in'
    );
    WITH curve AS MATERIALIZED (
        SELECT p.*, ARRAY(
            SELECT CASE WHEN rate > 1e-290 THEN rate ELSE 0 END  -- or a product might underflow
            FROM unnest(model.rates(p, model.tabulated_steps(), NULL, NULL)) AS rate
        ) AS rates
        FROM model.active_parameter p
        WHERE kind = of_kind AND form <> 'buildings' AND source <> 'stand-in'
    )
    INSERT INTO model.active_rate
    SELECT
        spelling, kind, country, version, zeta,
        smallest_median * CASE kind WHEN 'economic' THEN 1e6 ELSE 1 END, alpha, rates
    FROM curve
    JOIN catalog.country ON code = country
    CROSS JOIN unnest(ARRAY[code, alpha3, name]) AS spelling
    ON CONFLICT (spelling, kind) DO UPDATE
    SET (version, zeta, smallest_median, alpha, rates) =
        (excluded.version, excluded.zeta, excluded.smallest_median, excluded.alpha, excluded.rates);
END;

SELECT model.tabulate_rates(kind) FROM model.active_parameter GROUP BY kind;

CREATE TRIGGER only_by_activation
    BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON model.active_rate
    FOR EACH STATEMENT WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION catalog.refuse_change();

-- Every version answers for every country, so no row of the version before is left over.
CREATE OR REPLACE FUNCTION model.publish_activation() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    INSERT INTO model.active_parameter
    SELECT * FROM api.parameters WHERE kind = NEW.kind AND version = NEW.version
    ON CONFLICT (country, kind) DO UPDATE SET (
        kind, version, country, country_name, form, theta, beta, a, b, zeta, zeta_regression,
        alpha, theta_se, beta_se, n_events, objective, source, region, smallest_median, bias
    ) = ROW(excluded.*);
    PERFORM model.tabulate_rates(NEW.kind);
    PERFORM pg_notify(
        'lossreg_activated', json_build_object('kind', NEW.kind, 'version', NEW.version)::text
    );
    RETURN NULL;
END $$;

CREATE TABLE catalog.gdp_series (
    country text PRIMARY KEY,
    years integer[] NOT NULL,
    usd_per_capita float8[] NOT NULL
);
COMMENT ON TABLE catalog.gdp_series IS 'A copy of api.gdp, with one row for each country.';

CREATE FUNCTION catalog.copy_gdp(countries text[]) RETURNS void
LANGUAGE sql SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    DELETE FROM catalog.gdp_series WHERE country = ANY (countries);
    INSERT INTO catalog.gdp_series
    SELECT country, array_agg(year ORDER BY year), array_agg(usd_per_capita ORDER BY year)
    FROM api.gdp WHERE country = ANY (countries) GROUP BY country;
END;

SELECT catalog.copy_gdp(ARRAY(SELECT code FROM catalog.country));

CREATE FUNCTION catalog.follow_gdp() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM catalog.copy_gdp(ARRAY(SELECT DISTINCT country FROM changed));
    RETURN NULL;
END $$;

CREATE TRIGGER series_after_adding AFTER INSERT ON catalog.gdp
    REFERENCING NEW TABLE AS changed EXECUTE FUNCTION catalog.follow_gdp();
CREATE TRIGGER series_after_retiring AFTER UPDATE ON catalog.gdp
    REFERENCING NEW TABLE AS changed EXECUTE FUNCTION catalog.follow_gdp();
CREATE TRIGGER only_by_trigger BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON catalog.gdp_series
    FOR EACH STATEMENT WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION catalog.refuse_change();
