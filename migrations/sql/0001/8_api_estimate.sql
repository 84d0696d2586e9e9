-- PostgreSQL 15 has no erfc. The power series is exact near the middle, and Laplace's continued
-- fraction keeps its relative accuracy far into the tail.
CREATE FUNCTION model.normal_cdf(z float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    x constant float8 := abs(z);
    fraction float8 := 0;
    tail float8;
BEGIN
    IF x > 37.5 THEN
        tail := 0;  -- exp() would raise an underflow
    ELSIF x > 3 THEN
        FOR n IN REVERSE 50..1 LOOP
            fraction := n / (x + fraction);
        END LOOP;
        tail := exp(-x * x / 2) / sqrt(2 * pi()) / (x + fraction);
    ELSE
        FOR n IN REVERSE 35..1 LOOP
            fraction := (1 + fraction) * x * x / (2 * n + 1);
        END LOOP;
        tail := 0.5 - exp(-x * x / 2) / sqrt(2 * pi()) * x * (1 + fraction);
    END IF;
    RETURN CASE WHEN z < 0 THEN tail ELSE 1 - tail END;
END $$;

CREATE FUNCTION model.refuse(cause text) RETURNS void
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RAISE EXCEPTION '%', cause USING ERRCODE = 'invalid_parameter_value';
END $$;

CREATE FUNCTION api.country_code(spelling text) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    plain constant text := replace(lower(spelling COLLATE "C"), '&', 'and');
    key constant text := ltrim(regexp_replace(plain, '^\s*the\s|[^a-z0-9]', '', 'g'), '0');
    found_code constant text := coalesce(
        (SELECT code FROM catalog.country WHERE code = spelling),
        (SELECT code FROM catalog.country WHERE key = ANY (spellings))
    );
BEGIN
    IF found_code IS NULL THEN
        PERFORM model.refuse(format('unknown country %L', spelling));
    END IF;
    RETURN found_code;
END $$;
COMMENT ON FUNCTION api.country_code IS
    'The alpha-2 code for an alpha-2, alpha-3 or numeric code or a name, in any case.';

CREATE FUNCTION api.gdp_per_capita(country text, year integer DEFAULT NULL) RETURNS float8
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    series text := api.country_code(country);
    earlier api.gdp;
    later api.gdp;
BEGIN
    IF NOT EXISTS (SELECT FROM api.gdp g WHERE g.country = series) THEN
        series := (SELECT c.part_of FROM catalog.country c WHERE c.code = series);
    END IF;
    SELECT * INTO earlier FROM api.gdp g
        WHERE g.country = series AND (year IS NULL OR g.year <= year) ORDER BY g.year DESC LIMIT 1;
    IF earlier.year = year THEN
        RETURN earlier.usd_per_capita;
    END IF;
    SELECT * INTO later FROM api.gdp g
        WHERE g.country = series AND g.year > year ORDER BY g.year LIMIT 1;
    IF earlier IS NULL AND later IS NULL THEN
        PERFORM model.refuse(format('there is no GDP for %s', country));
    ELSIF earlier IS NULL OR later IS NULL THEN
        RAISE NOTICE 'using the GDP of % in %', series, coalesce(earlier.year, later.year);
        RETURN coalesce(earlier.usd_per_capita, later.usd_per_capita);
    END IF;
    RAISE NOTICE 'using the GDP of % interpolated between % and %', series, earlier.year, later.year;
    RETURN earlier.usd_per_capita + (later.usd_per_capita - earlier.usd_per_capita)
        * (year - earlier.year) / (later.year - earlier.year);
END $$;
COMMENT ON FUNCTION api.gdp_per_capita IS
    'In USD. A missing year is interpolated, one outside the series takes the nearest, and null '
    'the latest; a NOTICE then says which was used.';

CREATE FUNCTION model.active_curve(kind text, country text) RETURNS model.active_parameter
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    code constant text := api.country_code(country);
    active model.active_parameter;
BEGIN
    IF kind = 'analytical' THEN
        PERFORM model.refuse('the analytical model needs spectral accelerations, not intensities');
    END IF;
    SELECT * INTO active FROM model.active_parameter p WHERE p.country = code AND p.kind = kind;
    IF NOT FOUND THEN
        PERFORM model.refuse(format('unknown kind %L, or one with no active version', kind));
    END IF;
    RETURN active;
END $$;

CREATE FUNCTION model.rates(
    curve model.active_parameter, mmi float8[], urban_share float8, local_hour float8
) RETURNS float8[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    by_half_step float8[];
    period constant text := CASE
        WHEN local_hour >= 10 AND local_hour < 17 THEN 'day'
        WHEN local_hour >= 22 OR local_hour < 5 THEN 'night'
        WHEN local_hour IS NOT NULL THEN 'transit'
    END;
BEGIN
    IF EXISTS (SELECT FROM unnest(mmi) AS s WHERE s BETWEEN 0 AND 12 IS NOT TRUE) THEN
        PERFORM model.refuse('each intensity must be a number from 0 to 12');
    ELSIF urban_share NOT BETWEEN 0 AND 1 OR local_hour NOT BETWEEN 0 AND 24 THEN
        PERFORM model.refuse('urban_share runs from 0 to 1, and local_hour from 0 to 24');
    END IF;
    IF curve.form = 'buildings' THEN
        IF urban_share IS NULL THEN
            RAISE NOTICE 'no urban_share given: half of the people are taken as urban';
        END IF;
        IF period IS NULL THEN
            RAISE NOTICE 'no local_hour given: the mean over the 24 hours is used';
        END IF;
        by_half_step := ARRAY(
            SELECT curve.bias * sum(
                r.death_rate
                * coalesce(CASE r.setting WHEN 'urban' THEN urban_share ELSE 1 - urban_share END, 0.5)
                * coalesce((r.period = period)::int, CASE r.period WHEN 'transit' THEN 10 ELSE 7 END / 24.0)
            )
            FROM api.building_rates r
            WHERE r.version = curve.version AND r.country = curve.country
            GROUP BY r.mmi ORDER BY r.mmi
        );
        IF by_half_step = '{}' THEN
            PERFORM model.refuse(format('there is no building inventory for %s', curve.country));
        END IF;
    END IF;
    RETURN ARRAY(
        SELECT CASE
            WHEN s < 5 THEN 0
            WHEN curve.form = 'lognormal'
                THEN model.normal_cdf(ln(least(s, 9) / curve.theta) / curve.beta)
            WHEN curve.form = 'exponential'
                THEN 10 ^ greatest(least(curve.a * least(s, 9) - curve.b, 0), -300)
            ELSE coalesce(by_half_step[floor(least(s, 9) * 2 + 0.5)::int - 11], 0)
        END
        FROM unnest(mmi) WITH ORDINALITY AS given (s, position) ORDER BY position
    );
END $$;

CREATE FUNCTION api.loss_rate(
    kind text, country text, mmi float8,
    urban_share float8 DEFAULT NULL, local_hour float8 DEFAULT NULL
) RETURNS float8
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN (model.rates(model.active_curve(kind, country), ARRAY[mmi], urban_share, local_hour))[1];
COMMENT ON FUNCTION api.loss_rate IS
    'The share of people killed, or of wealth lost, under the active version. Intensities below 5 '
    'give 0, and those above 9 count as 9. The last two arguments are for semi-empirical.';

CREATE FUNCTION api.estimate(
    kind text, country text, mmi float8[], population float8[], year integer DEFAULT NULL,
    urban_share float8 DEFAULT NULL, local_hour float8 DEFAULT NULL,
    OUT version integer, OUT median float8, OUT zeta float8, OUT alert text,
    OUT p10 float8, OUT p90 float8, OUT probabilities float8[]
)
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    curve constant model.active_parameter := model.active_curve(kind, country);
    unit constant float8 := CASE kind WHEN 'economic' THEN 1e6 ELSE 1 END;
    z90 constant float8 := 1.2815515655446004;
    exposed float8;
    centre float8;
BEGIN
    IF (cardinality(mmi) = cardinality(population)) IS NOT TRUE THEN
        PERFORM model.refuse('mmi and population must be arrays of the same length');
    ELSIF EXISTS (SELECT FROM unnest(population) AS n WHERE n BETWEEN 0 AND 1e10 IS NOT TRUE) THEN
        PERFORM model.refuse('a population count is negative, null or above 10 billion');
    END IF;
    -- Products too small for a float8 raise an error here, rather than becoming 0.
    SELECT
        coalesce(sum(n * rate) FILTER (WHERE rate > 1e-290 AND n > 1e-20), 0),
        coalesce(sum(n) FILTER (WHERE s >= 5), 0)
    INTO median, exposed
    FROM unnest(mmi, population, model.rates(curve, mmi, urban_share, local_hour)) AS t (s, n, rate);
    IF kind = 'economic' THEN
        median := median * api.gdp_per_capita(curve.country, year) * curve.alpha;
    END IF;

    version := curve.version;
    alert := (ARRAY['green', 'yellow', 'orange', 'red'])[
        1 + width_bucket(median, ARRAY[unit, 100 * unit, 1000 * unit])
    ];
    IF curve.zeta IS NULL THEN
        RETURN;  -- a semi-empirical version that is not calibrated has no spread
    END IF;
    centre := greatest(median, curve.smallest_median * unit);
    zeta := CASE WHEN median < centre AND exposed < 10000 THEN 0.3 ELSE curve.zeta END;
    p10 := centre * exp(-z90 * zeta);
    p90 := centre * exp(z90 * zeta);
    -- Each range is taken from its nearer tail, so that small probabilities keep their digits.
    probabilities := ARRAY(
        WITH edge AS (
            SELECT n, CASE
                WHEN n = -1 THEN '-infinity'
                WHEN n = 6 OR centre = 0 THEN 'infinity'
                ELSE (ln(unit * 10 ^ n) - ln(centre)) / zeta
            END::float8 AS z
            FROM generate_series(-1, 6) AS n
        )
        SELECT CASE
            WHEN low.z > 0 THEN model.normal_cdf(-low.z) - model.normal_cdf(-high.z)
            ELSE model.normal_cdf(high.z) - model.normal_cdf(low.z)
        END
        FROM edge low JOIN edge high ON high.n = low.n + 1 ORDER BY low.n
    );
END $$;
COMMENT ON FUNCTION api.estimate IS
    'Deaths or USD in one country under the active version, with the 80 % range, the alert, and '
    'the probabilities of the seven ranges with edges at 1, 10, ... 100,000 deaths or million USD. '
    '"year" picks the GDP. The last two arguments are for semi-empirical.';

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA api, catalog, model FROM PUBLIC;
