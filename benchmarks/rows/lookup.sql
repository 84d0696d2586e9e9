-- Store and activate fatality versions until there are {versions}. Each has another curve for
-- every country, so a stale answer shows.
DO $$
DECLARE
    number integer := (SELECT max(version) FROM model.version WHERE kind = 'fatality');
BEGIN
    SET synchronous_commit = off;
    WHILE number < {versions} LOOP
        INSERT INTO model.version (kind, parent, method, settings, software, content_hash, message)
        VALUES ('fatality', number, 'import', jsonb_build_object(), '', number, '')
        RETURNING version INTO number;

        INSERT INTO model.curve (
            kind, version, name, form, theta, beta, zeta, smallest_median, zeta_regression,
            n_events, objective, on_bound
        )
        SELECT
            kind, number, name, form, theta + number * 1e-4, beta, zeta, smallest_median,
            zeta_regression, n_events, objective, on_bound
        FROM model.curve WHERE kind = 'fatality' AND version = 1;

        INSERT INTO model.country_curve (kind, version, country, fitted_in, curve, source, region)
        SELECT kind, number, country, number, curve, source, region
        FROM model.country_curve WHERE kind = 'fatality' AND version = 1;
        COMMIT;

        INSERT INTO model.activation (kind, version, action, message, overridden)
        VALUES ('fatality', number, 'activate', '', ARRAY[]::text[]);
        COMMIT;

        -- Autovacuum would have done so between real versions.
        IF number IN (10, 100) THEN
            ANALYZE;
        END IF;
    END LOOP;
END $$
