-- What a later release might do. It only adds to `api`, and changes the private schemas at will.

ALTER TABLE catalog.country DISABLE TRIGGER USER;
INSERT INTO catalog.country (code, alpha3, numeric_code, name, spellings, population, added_in)
VALUES ('QZ', 'QZZ', 999, 'Newland', '{qz, qzz, 999, newland}', 1000, 1);
ALTER TABLE catalog.country ENABLE TRIGGER USER;

ALTER TABLE model.version DROP CONSTRAINT version_kind, ADD reviewer text;
ALTER TABLE model.curve DROP CONSTRAINT curve_form, DROP CONSTRAINT curve_form_of_kind;

-- A method, a kind and a form of curve that we do not know, each covering the new country.
DO $$
DECLARE
    made record;
    number integer;
BEGIN
    FOR made IN
        SELECT * FROM (
            VALUES ('fatality', 'lognormal'), ('injury', 'lognormal'), ('fatality', 'logistic')
        ) AS v (kind, form)
    LOOP
        INSERT INTO model.version
            (kind, method, catalog_revision, settings, software, content_hash, message)
        VALUES (made.kind, 'neural', 1, '{"layers": [8, 4], "prior": {"a": 1}}', '9.0.0', 'f00', '')
        RETURNING version INTO number;
        INSERT INTO model.curve
            (kind, version, name, form, theta, beta, zeta, smallest_median, n_events, on_bound)
        VALUES (made.kind, number, 'World', made.form, 13, 0.2, 1.5, 0.5, 0, false);
        INSERT INTO model.country_curve (kind, version, country, fitted_in, curve, source, region)
        SELECT made.kind, number, code, number, 'World', 'region', 'World' FROM catalog.country;
    END LOOP;
END $$;
SET CONSTRAINTS ALL IMMEDIATE;
INSERT INTO model.activation (kind, version, action, message, overridden)
VALUES ('fatality', 2, 'activate', '', '{}'), ('injury', 1, 'activate', '', '{}');

DO $$
DECLARE
    view regclass;
BEGIN
    FOR view IN SELECT oid FROM pg_class WHERE relnamespace = 'api'::regnamespace LOOP
        EXECUTE format(
            'CREATE OR REPLACE VIEW %s AS SELECT *, 1 AS novelty FROM (%s) AS before',
            view, rtrim(pg_get_viewdef(view), ';')
        );
    END LOOP;
END $$;

ALTER TABLE catalog.revision RENAME COLUMN message TO remark;
ALTER TABLE catalog.origin RENAME COLUMN source_ids TO known_as;
ALTER TABLE model.activation RENAME COLUMN message TO remark;
