ALTER TABLE model.version
    DROP CONSTRAINT version_kind,
    ADD CONSTRAINT version_kind
        CHECK (kind IN ('fatality', 'economic', 'semi-empirical', 'analytical', 'outlook'));
ALTER TABLE model.curve ADD CONSTRAINT curve_kind CHECK (kind <> 'outlook');

CREATE TABLE model.outlook_basis (
    kind text NOT NULL,
    version integer NOT NULL,
    basis text NOT NULL,
    fitted_in integer NOT NULL,
    fatality_kind text NOT NULL DEFAULT 'fatality',
    fatality_version integer NOT NULL,
    intercept float8 NOT NULL,
    small_slope float8 NOT NULL,
    large_slope float8 NOT NULL,
    people_slope float8 NOT NULL,
    aftershock_drop float8 NOT NULL,
    aftershock_damping float8 NOT NULL,
    sigma float8 NOT NULL,
    threshold float8 NOT NULL,
    earthquakes integer NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL,
    PRIMARY KEY (kind, version, basis),
    CONSTRAINT outlook_basis_version FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT outlook_basis_fit FOREIGN KEY (kind, fitted_in, basis) REFERENCES model.outlook_basis,
    CONSTRAINT outlook_basis_curves
        FOREIGN KEY (fatality_kind, fatality_version) REFERENCES model.version,
    CONSTRAINT outlook_basis_kinds CHECK (kind = 'outlook' AND fatality_kind = 'fatality'),
    CONSTRAINT outlook_basis_name CHECK (basis IN ('epicentre', 'shakemap')),
    CONSTRAINT outlook_basis_rises_with_estimate CHECK (
        small_slope BETWEEN 0 AND 3 AND large_slope BETWEEN 0 AND 3 AND people_slope BETWEEN 0 AND 3
        AND aftershock_damping BETWEEN 0 AND 1
    ),
    CONSTRAINT outlook_basis_ranges CHECK (
        intercept BETWEEN -20 AND 20 AND aftershock_drop BETWEEN 0 AND 20
        AND sigma BETWEEN 0.5 AND 10 AND threshold > 0 AND threshold < 1
    )
);
COMMENT ON TABLE model.outlook_basis IS
    'An outlook''s regression for each source of exposure. An inherited one repeats that of '
    'fitted_in, which holds its earthquakes.';

CREATE TABLE model.outlook_line (
    kind text NOT NULL CONSTRAINT outlook_line_kind CHECK (kind = 'outlook'),
    version integer NOT NULL,
    name text NOT NULL,
    intercept float8 NOT NULL,
    slope float8 NOT NULL,
    sigma float8 NOT NULL,
    PRIMARY KEY (kind, version, name),
    CONSTRAINT outlook_line_version FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT outlook_line_name CHECK (name IN ('injured', 'homes_destroyed', 'early_count')),
    CONSTRAINT outlook_line_ranges
        CHECK (intercept BETWEEN -20 AND 20 AND slope BETWEEN 0 AND 3 AND sigma BETWEEN 0.01 AND 10)
);

CREATE TABLE model.outlook_case (
    kind text NOT NULL,
    version integer NOT NULL,
    basis text NOT NULL,
    number integer NOT NULL,
    event_id text NOT NULL,
    time timestamptz NOT NULL,
    magnitude float8,
    country text REFERENCES catalog.country,
    exposures jsonb NOT NULL,
    aftershock boolean NOT NULL,
    low float8 NOT NULL,
    high float8,
    PRIMARY KEY (kind, version, basis, number),
    CONSTRAINT outlook_case_basis FOREIGN KEY (kind, version, basis) REFERENCES model.outlook_basis,
    CONSTRAINT outlook_case_toll CHECK (low >= 0 AND high >= low)
);
COMMENT ON TABLE model.outlook_case IS
    'The earthquakes that a basis was fitted on, which need not be in the catalog.';

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{outlook_basis, outlook_line, outlook_case}'::text[] LOOP
        EXECUTE format(
            'CREATE TRIGGER open_version AFTER INSERT ON model.%1$I
                REFERENCING NEW TABLE AS added EXECUTE FUNCTION model.require_open_version();
             CREATE TRIGGER keep_history BEFORE UPDATE OR DELETE OR TRUNCATE ON model.%1$I
                EXECUTE FUNCTION catalog.refuse_change()',
            name
        );
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION model.seal_version() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    missing text;
BEGIN
    IF NEW.kind = 'outlook' THEN
        SELECT min(part) INTO missing FROM (
            SELECT unnest('{epicentre, shakemap, injured, homes_destroyed, early_count}'::text[])
            EXCEPT SELECT basis FROM model.outlook_basis WHERE version = NEW.version
            EXCEPT SELECT name FROM model.outlook_line WHERE version = NEW.version
        ) AS lacking (part);
    ELSE
        SELECT min(code) INTO missing FROM catalog.country
        WHERE stand_in IS NULL AND code NOT IN (
            SELECT country FROM model.country_curve WHERE kind = NEW.kind AND version = NEW.version
        );
    END IF;
    IF missing IS NOT NULL THEN
        RAISE EXCEPTION 'a version must cover every %, and %:% lacks %',
            CASE NEW.kind WHEN 'outlook' THEN 'part' ELSE 'country' END,
            NEW.kind, NEW.version, missing USING ERRCODE = 'check_violation';
    END IF;
    UPDATE model.version SET sealed = true WHERE kind = NEW.kind AND version = NEW.version;
    RETURN NULL;
END $$;
