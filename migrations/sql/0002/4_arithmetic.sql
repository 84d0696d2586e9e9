-- PostgreSQL 15 has no erfc. The tail is exp(-x * x / 2) times a ratio of polynomials, which was
-- fitted from 0 to 37.5 with a relative error below 4e-15. Beyond that, exp() would underflow.
CREATE OR REPLACE FUNCTION model.normal_cdf(z float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    x constant float8 := abs(z);
    tail constant float8 := CASE WHEN x > 37.5 THEN 0 ELSE exp(x * x / -2)
        * (24811.79499658471 + x * (35642.34539120512 + x * (25256.77954046816
            + x * (11242.524331796849 + x * (3403.646102138983 + x * (715.475177045245
            + x * (102.20994944210877 + x * (9.14389956257416 + x * 0.39894228041939833))))))))
        / (49623.5899931693 + x * (110878.58708959301 + x * (114170.07684619258
            + x * (71338.26218190727 + x * (29928.440574901077 + x * (8785.876951265247
            + x * (1816.350695954865 + x * (257.2023485807876 + x * (22.92035719197711 + x)))))))))
    END;
BEGIN
    RETURN CASE WHEN z < 0 THEN tail ELSE 1 - tail END;
END $$;

-- Asked in each session, not once by this migration, since a backup may go to an older server.
-- Being immutable, it is worked out when its caller is planned.
CREATE FUNCTION model.has_erfc() RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
RETURN current_setting('server_version_num')::integer >= 160000;
