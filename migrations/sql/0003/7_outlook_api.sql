CREATE VIEW api.catalog_revision AS SELECT max(id) AS revision FROM catalog.revision;
COMMENT ON VIEW api.catalog_revision IS 'The newest revision of the catalog.';

CREATE VIEW api.outlook_bases AS
SELECT
    version, basis, fitted_in, fatality_version, intercept, small_slope, large_slope, people_slope,
    aftershock_drop, aftershock_damping, sigma, threshold, earthquakes, first_day, last_day
FROM model.outlook_basis;
COMMENT ON VIEW api.outlook_bases IS
    'Each outlook version''s regression for each basis, and the fatality version that it uses.';

CREATE VIEW api.outlook_lines AS
SELECT version, name, intercept, slope, sigma FROM model.outlook_line;
COMMENT ON VIEW api.outlook_lines IS
    'Each outlook version''s lines for the injured, for homes destroyed and for early counts.';

CREATE VIEW api.outlook_cases AS
SELECT version, basis, number, event_id, time, magnitude, country, exposures, aftershock, low, high
FROM model.outlook_case;
COMMENT ON VIEW api.outlook_cases IS
    'The earthquakes that each basis was fitted on, with a toll from "low" to "high". Join '
    'api.outlook_bases on basis and fitted_in = version.';

-- The formulas are those of registry/loss/outlook.py.
CREATE FUNCTION model.outlook_chances(log_median float8, sigma float8, shaken float8)
RETURNS float8[]
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp
RETURN ARRAY(
    SELECT CASE WHEN toll > shaken THEN 0 ELSE model.normal_cdf((log_median - ln(toll)) / sigma) END
    FROM unnest('{1, 10, 100, 1000, 10000}'::float8[]) AS toll ORDER BY toll
);

CREATE FUNCTION model.outlook_level(chances float8[], threshold float8) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp
RETURN (chances[1] >= threshold)::integer + (chances[3] >= threshold)::integer
    + (chances[4] >= threshold)::integer;

CREATE FUNCTION api.outlook(
    countries text[], mmi float8[], population float8[],
    aftershock boolean DEFAULT false, basis text DEFAULT 'shakemap',
    OUT version integer, OUT fatality_version integer, OUT deaths_alert text, OUT chances float8[],
    OUT p10 float8, OUT p50 float8, OUT p90 float8
)
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    fit model.outlook_basis;
    curve model.active_parameter;
    part record;
    estimate float8 := 0;
    shaken float8;
    weighted float8;
    main float8;
    centre float8;
BEGIN
    IF (cardinality(mmi) = ALL (ARRAY[cardinality(population), cardinality(countries)])) IS NOT TRUE THEN
        PERFORM model.refuse('countries, mmi and population must be arrays of the same length');
    ELSIF (0 <= ALL (population) AND 1e10 >= ALL (population)) IS NOT TRUE THEN
        PERFORM model.refuse('a population count is negative, null or above 10 billion');
    ELSIF aftershock IS NULL OR (basis IN ('epicentre', 'shakemap')) IS NOT TRUE THEN
        PERFORM model.refuse('aftershock is true or false, and basis is epicentre or shakemap');
    END IF;
    SELECT b.* INTO fit FROM model.outlook_basis b
    WHERE b.basis = basis AND b.version = (
        SELECT a.version FROM model.activation a WHERE a.kind = 'outlook' ORDER BY a.id DESC LIMIT 1
    );
    IF NOT FOUND THEN
        PERFORM model.refuse('no outlook is active; `lossreg model activate outlook:1` adds one');
    END IF;

    FOR part IN
        SELECT api.country_code(t.country) AS code, array_agg(t.step) AS steps, array_agg(t.n) AS people
        FROM unnest(countries, mmi, population) AS t (country, step, n) GROUP BY 1
    LOOP
        SELECT p.* INTO STRICT curve FROM api.parameters p
        WHERE p.kind = 'fatality' AND p.version = fit.fatality_version AND p.country = part.code;
        IF curve.source = 'stand-in' THEN
            RAISE NOTICE 'fatality:% has no curve for %, so it uses that of a stand-in',
                curve.version, part.code;
        END IF;
        -- Products too small for a float8 raise an error here, rather than becoming 0.
        estimate := estimate + (
            SELECT coalesce(sum(t.n * t.rate) FILTER (WHERE t.rate > 1e-200 AND t.n > 1e-20), 0)
            FROM unnest(part.people, model.rates(curve, part.steps, NULL, NULL)) AS t (n, rate)
        );
    END LOOP;
    SELECT coalesce(sum(t.n), 0), coalesce(sum(t.n * exp(2 * (least(t.step, 9) - 8))), 0)
    INTO shaken, weighted
    FROM unnest(mmi, population) AS t (step, n) WHERE t.step >= 5 AND t.n > 1e-20;

    main := fit.intercept
        + fit.small_slope * least(ln(estimate + 0.001), 0)
        + fit.large_slope * greatest(ln(estimate + 0.001), 0)
        + fit.people_slope * ln((weighted + 1) / 10000);
    centre := CASE WHEN aftershock
        THEN main - fit.aftershock_drop - fit.aftershock_damping * greatest(main, 0) ELSE main END;

    version := fit.version;
    fatality_version := fit.fatality_version;
    chances := model.outlook_chances(centre, fit.sigma, shaken);
    deaths_alert := ('{green, yellow, orange, red}'::text[])[1 + greatest(
        model.outlook_level(chances, fit.threshold),
        model.outlook_level(model.outlook_chances(main, fit.sigma, shaken), fit.threshold) - 1
    )];
    p10 := least(exp(centre - 1.2815515655446004 * fit.sigma), shaken);
    p50 := least(exp(centre), shaken);
    p90 := least(exp(centre + 1.2815515655446004 * fit.sigma), shaken);
END $$;
COMMENT ON FUNCTION api.outlook(text[], float8[], float8[], boolean, text) IS
    'The active outlook for one earthquake, from the country, intensity and people of each part. '
    '"chances" are those of at least 1, 10, 100, 1,000 and 10,000 deaths.';

CREATE FUNCTION api.outlook(
    country text, mmi float8[], population float8[],
    aftershock boolean DEFAULT false, basis text DEFAULT 'shakemap',
    OUT version integer, OUT fatality_version integer, OUT deaths_alert text, OUT chances float8[],
    OUT p10 float8, OUT p50 float8, OUT p90 float8
)
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    SELECT * FROM api.outlook(
        array_fill(api.country_code(country), ARRAY[coalesce(cardinality(mmi), 0)]),
        mmi, population, aftershock, basis
    );
END;
COMMENT ON FUNCTION api.outlook(text, float8[], float8[], boolean, text) IS
    'The active outlook for an earthquake in one country.';
