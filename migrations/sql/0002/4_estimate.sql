-- PL/pgSQL evaluates a plain expression many times faster than it runs a query. So these
-- functions make one query in the usual case, and do their sums in loops.

CREATE OR REPLACE FUNCTION api.gdp_per_capita(country text, year integer DEFAULT NULL) RETURNS float8
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    series text;
    stood_in boolean;
    years integer[];
    usd float8[];
    earlier integer;
BEGIN
    SELECT s.country, s.years, s.usd_per_capita INTO series, years, usd
    FROM catalog.gdp_series s WHERE s.country = country;
    IF NOT FOUND THEN
        series := api.country_code(country);
        SELECT s.country, s.years, s.usd_per_capita, s.country = c.stand_in
        INTO series, years, usd, stood_in
        FROM catalog.country c
        JOIN catalog.gdp_series s ON s.country = ANY (ARRAY[c.code, c.part_of, c.stand_in])
        WHERE c.code = series ORDER BY s.country = c.code DESC LIMIT 1;
        IF NOT FOUND THEN
            PERFORM model.refuse(format('there is no GDP for %s', country));
        END IF;
    END IF;

    earlier := coalesce(width_bucket(year, years), cardinality(years));
    IF years[earlier] = year AND stood_in IS NOT TRUE THEN
        RETURN usd[earlier];
    ELSIF years[earlier] = year OR earlier IN (0, cardinality(years)) THEN
        RAISE NOTICE 'using the GDP of % in %', series, years[greatest(earlier, 1)];
        RETURN usd[greatest(earlier, 1)];
    END IF;
    RAISE NOTICE 'using the GDP of % interpolated between % and %',
        series, years[earlier], years[earlier + 1];
    RETURN usd[earlier] + (usd[earlier + 1] - usd[earlier])
        * (year - years[earlier]) / (years[earlier + 1] - years[earlier]);
END $$;

CREATE FUNCTION model.sum_losses(
    kind text, country text, mmi float8[], population float8[],
    urban_share float8, local_hour float8,
    OUT code text, OUT version integer, OUT zeta float8, OUT smallest_median float8,
    OUT alpha float8, OUT total float8
)
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    curve constant model.active_parameter := model.active_curve(kind, country);
BEGIN
    IF (cardinality(mmi) = cardinality(population)) IS NOT TRUE THEN
        PERFORM model.refuse('mmi and population must be arrays of the same length');
    ELSIF (0 <= ALL (population) AND 1e10 >= ALL (population)) IS NOT TRUE THEN
        PERFORM model.refuse('a population count is negative, null or above 10 billion');
    END IF;
    -- Products too small for a float8 raise an error here, rather than becoming 0.
    SELECT
        curve.country, curve.version, curve.zeta,
        curve.smallest_median * CASE kind WHEN 'economic' THEN 1e6 ELSE 1 END, curve.alpha,
        coalesce(sum(n * rate) FILTER (WHERE rate > 1e-290 AND n > 1e-20), 0)
    INTO code, version, zeta, smallest_median, alpha, total
    FROM unnest(population, model.rates(curve, mmi, urban_share, local_hour)) AS t (n, rate);
END $$;
COMMENT ON FUNCTION model.sum_losses IS
    'People times rate under the active version, with the other figures of model.active_rate. It '
    'takes any kind, spelling and intensity, and refuses what is wrong.';

CREATE OR REPLACE FUNCTION api.estimate(
    kind text, country text, mmi float8[], population float8[], year integer DEFAULT NULL,
    urban_share float8 DEFAULT NULL, local_hour float8 DEFAULT NULL,
    OUT version integer, OUT median float8, OUT zeta float8, OUT alert text,
    OUT p10 float8, OUT p90 float8, OUT probabilities float8[]
)
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    edges constant float8[] := CASE WHEN kind = 'economic'
        THEN '{1e6,1e7,1e8,1e9,1e10,1e11}'::float8[] ELSE '{1,10,100,1e3,1e4,1e5}' END;
    code text;
    smallest_median float8;
    alpha float8;
    rates float8[];
    people float8;
    place integer;
    centre float8;
    edge float8;
    z float8;
    below float8;
    below_previous float8 := 0;
BEGIN
    -- Whatever is not in this table, or is wrong, leaves the sum null, and goes the long way.
    IF cardinality(mmi) = cardinality(population) AND urban_share IS NULL AND local_hour IS NULL THEN
        SELECT r.country, r.version, r.zeta, r.smallest_median, r.alpha, r.rates, 0::float8, 1
        INTO code, version, zeta, smallest_median, alpha, rates, median, place
        FROM model.active_rate r WHERE r.spelling = country AND r.kind = kind;
        FOREACH people IN ARRAY population LOOP
            median := median
                + CASE WHEN people > 1e-20 AND people <= 1e10 OR people = 0 THEN people END
                * rates[array_position(model.tabulated_steps(), mmi[place])];
            place := place + 1;
        END LOOP;
    END IF;
    IF median IS NULL THEN
        SELECT * INTO code, version, zeta, smallest_median, alpha, median
        FROM model.sum_losses(kind, country, mmi, population, urban_share, local_hour);
    END IF;
    IF alpha IS NOT NULL THEN
        median := median * api.gdp_per_capita(code, year) * alpha;
    END IF;
    alert := ('{green,yellow,yellow,orange,red,red,red}'::text[])[1 + width_bucket(median, edges)];

    IF median > smallest_median AND zeta IS NOT NULL THEN
        centre := median;
    ELSIF zeta IS NULL THEN
        RETURN;  -- a semi-empirical version that is not calibrated has no spread
    ELSIF smallest_median = 0 THEN
        p10 := 0;
        p90 := 0;
        probabilities := '{1,0,0,0,0,0,0}';
        RETURN;
    ELSE
        centre := smallest_median;
        IF median < centre AND 10000 > (
            SELECT coalesce(sum(n), 0) FROM unnest(mmi, population) AS t (s, n) WHERE s >= 5
        ) THEN
            zeta := 0.3;
        END IF;
    END IF;
    p10 := centre * exp(-1.2815515655446004 * zeta);
    p90 := centre * exp(1.2815515655446004 * zeta);

    -- Small probabilities keep their digits if each edge is taken from its nearer tail. So above
    -- the centre, "below" is the probability of a smaller loss less 1, and the range that holds
    -- the centre gets that 1 back.
    FOREACH edge IN ARRAY edges LOOP
        z := abs(ln(edge) - ln(centre)) / zeta;
        IF model.has_erfc() THEN
            below := CASE WHEN z > 37.5 THEN 0 ELSE erfc(z / sqrt(2::float8)) END
                * CASE WHEN edge > centre THEN -0.5 ELSE 0.5::float8 END;
        ELSE
            below := model.normal_cdf(-z) * CASE WHEN edge > centre THEN -1 ELSE 1::float8 END;
        END IF;
        probabilities := array_append(probabilities, below - below_previous);
        below_previous := below;
    END LOOP;
    probabilities[7] := 0 - below;
    place := 1 + width_bucket(centre, edges);
    probabilities[place] := probabilities[place] + 1;
END $$;
