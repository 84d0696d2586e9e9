-- Kosovo, and the World Bank's and the UN's spellings of the other countries.

ALTER TABLE catalog.country ADD COLUMN stand_in text REFERENCES catalog.country;
COMMENT ON COLUMN catalog.country.stand_in IS
    'For a country that USGS''s tables lack: whose curve and figures serve where it has none.';

-- The list of countries is the same at every revision, so this makes no revision and changes
-- no fact. The guards are off only inside this transaction, which has the table to itself. An
-- empty database has no rows to change: `init` writes them from registry/data/countries.csv.
ALTER TABLE catalog.country DISABLE TRIGGER keep_history, DISABLE TRIGGER open_revision;

INSERT INTO catalog.country
    (code, alpha3, numeric_code, name, spellings, population, stand_in, added_in)
SELECT
    'XK', 'XKX', 412, 'Kosovo',
    '{xk, xkx, 412, kosovo, kosovounderunscres1244, republicofkosovo, kosova, ksv}',
    1800000, code, added_in
FROM catalog.country WHERE code = 'RS';

UPDATE catalog.country SET spellings = spellings || more.added::text[]
FROM (VALUES
    ('BL', '{saintbarthlemy}'),
    ('BO', '{boliviaplurinationalstateof}'),
    ('BQ', '{caribbeannetherlands}'),
    ('BS', '{bahamasthe}'),
    ('CD', '{congodemocraticrepublicof, demrepofthecongo}'),
    ('CG', '{congorepublicof}'),
    ('CW', '{curaao}'),
    ('EG', '{egyptarabrepublicof}'),
    ('FM', '{micronesiafedsts, micronesiafedstatesof, micronesiafederatedstatesof}'),
    ('FO', '{faeroeislands}'),
    ('GB', '{unitedkingdomofgreatbritainandnorthernireland}'),
    ('GM', '{gambiathe, gambiarepublicofthe}'),
    ('HK', '{hongkongsarchina, chinahongkongsar, chinahongkongspecialadministrativeregion}'),
    ('KN', '{stkittsandnevis}'),
    ('KP', '{koreadempeoplesrep, koreademrep, koreademocraticpeoplesrepublicof,
        dempeoplesrepublicofkorea}'),
    ('LA', '{laopdr, laopeoplesdemrepublic}'),
    ('LC', '{stlucia}'),
    ('MD', '{moldovarepublicof}'),
    ('MF', '{stmartinfrenchpart}'),
    ('MK', '{macedoniafyr, tfyrmacedonia}'),
    ('MO', '{macaosarchina, chinamacaosar, chinamacaospecialadministrativeregion}'),
    ('NL', '{netherlandskingdomofthe}'),
    ('NR', '{naoero}'),
    ('PR', '{puertoricous}'),
    ('PS', '{westbankandgaza, palestinestateof, occupiedpalestinianterritory}'),
    ('RE', '{runion}'),
    ('SJ', '{svalbardandjanmayenislands}'),
    ('SO', '{somaliafedrep, federalrepublicofsomalia}'),
    ('ST', '{sotomandprncipe, sotomandprincipe}'),
    ('TW', '{taiwanchina, chinataiwanprovinceofchina, taiwanprovinceofchina,
        othernonspecifiedareas}'),
    ('TZ', '{tanzaniaunitedrepublicof}'),
    ('VC', '{stvincentandthegrenadines}'),
    ('VE', '{venezuelarb, venezuelabolivarianrepublicof, venezuelarepublicabolivarianade,
        venezuelarepblicabolivarianade}'),
    ('VI', '{virginislandsus, unitedstatesvirginislands}'),
    ('WF', '{wallisandfutunaislands}'),
    ('YE', '{yemenrep, yemenrepublicof}')
) AS more (country, added)
WHERE code = more.country;

ALTER TABLE catalog.country ENABLE TRIGGER keep_history, ENABLE TRIGGER open_revision;

CREATE OR REPLACE VIEW api.countries AS
SELECT code AS country, alpha3, numeric_code, name, part_of, population, stand_in
FROM catalog.country;
COMMENT ON VIEW api.countries IS
    'ISO 3166, plus XK for Kosovo, and XF, WU and EU for parts of the United States. Population '
    'is of 2010. "stand_in" is the country whose curve and figures serve where this one has none.';

-- Without their marks, placeholders would pass for codes: n.a. for Namibia's, n/r for Nauru's.
CREATE OR REPLACE FUNCTION api.country_code(spelling text) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found_code text := (SELECT code FROM catalog.country WHERE code = spelling);
    plain text;
    key text;
BEGIN
    IF found_code IS NOT NULL THEN
        RETURN found_code;
    END IF;
    plain := replace(lower(spelling COLLATE "C"), '&', 'and');
    key := ltrim(regexp_replace(plain, '^\s*the\s|[^a-z0-9]', '', 'g'), '0');
    found_code := (SELECT code FROM catalog.country WHERE key = ANY (spellings));
    IF found_code IS NULL OR length(key) = 2 AND plain ~ '/' OR key = 'na' AND plain ~ '[.#<]' THEN
        PERFORM model.refuse(format('unknown country %L', spelling));
    END IF;
    RETURN found_code;
END $$;

-- A version need not cover a country that has a stand-in. Nothing is stored for it then, so the
-- versions made before it was known stay as they are.

CREATE OR REPLACE FUNCTION model.seal_version() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    missing text := (
        SELECT min(code) FROM catalog.country
        WHERE stand_in IS NULL AND code NOT IN (
            SELECT country FROM model.country_curve WHERE kind = NEW.kind AND version = NEW.version
        )
    );
BEGIN
    IF missing IS NOT NULL THEN
        RAISE EXCEPTION 'a version must cover every country, and %:% lacks %',
            NEW.kind, NEW.version, missing USING ERRCODE = 'check_violation';
    END IF;
    UPDATE model.version SET sealed = true WHERE kind = NEW.kind AND version = NEW.version;
    RETURN NULL;
END $$;

CREATE OR REPLACE VIEW api.curves AS
SELECT
    cc.kind, cc.version, cc.country, cc.source, cc.region, cc.alpha, cc.fitted_in, cc.curve,
    c.form, c.theta, c.beta, c.a, c.b, c.bias, c.zeta, c.smallest_median, c.zeta_regression,
    c.intercept, c.slope, c.theta_se, c.beta_se, c.a_se, c.b_se, c.n_events, c.largest_loss,
    c.objective, c.lilliefors_p, c.on_bound, c.prior
FROM (
    SELECT kind, version, country, source, region, alpha, fitted_in, curve FROM model.country_curve
    UNION ALL
    SELECT kind, version, code, 'stand-in', region, alpha, fitted_in, curve
    FROM catalog.country JOIN model.country_curve lent ON lent.country = stand_in
    WHERE NOT EXISTS (
        SELECT FROM model.country_curve own
        WHERE (own.kind, own.version, own.country) = (lent.kind, lent.version, code)
    )
) AS cc
JOIN model.curve c ON (c.kind, c.version, c.name) = (cc.kind, cc.fitted_in, cc.curve);
COMMENT ON VIEW api.parameters IS
    'One row per kind, version and country. "source" is country, region, inherited or stand-in.';

-- The stand-ins' rows join the copy of the active ones, with no activation.
ALTER TABLE model.active_parameter DISABLE TRIGGER only_by_activation;
INSERT INTO model.active_parameter
    SELECT * FROM api.parameters
    WHERE source = 'stand-in'
        AND (kind, version) IN (SELECT kind, version FROM model.active_parameter);
ALTER TABLE model.active_parameter ENABLE TRIGGER only_by_activation;

CREATE OR REPLACE FUNCTION model.active_curve(kind text, country text) RETURNS model.active_parameter
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    code constant text := api.country_code(country);
    active model.active_parameter;
    lender catalog.country;
BEGIN
    IF kind = 'analytical' THEN
        PERFORM model.refuse('the analytical model needs spectral accelerations, not intensities');
    END IF;
    SELECT * INTO active FROM model.active_parameter p WHERE p.country = code AND p.kind = kind;
    IF NOT FOUND THEN
        PERFORM model.refuse(format('unknown kind %L, or one with no active version', kind));
    ELSIF active.source <> 'stand-in' AND active.form <> 'buildings' THEN
        RETURN active;
    END IF;

    SELECT * INTO lender FROM catalog.country c
    WHERE c.code = (SELECT own.stand_in FROM catalog.country own WHERE own.code = code);
    IF NOT FOUND THEN
        RETURN active;
    ELSIF active.form = 'buildings' AND NOT EXISTS (
        SELECT FROM api.inventory i
        WHERE i.kind = kind AND i.version = active.version AND i.country = code
    ) THEN
        RAISE NOTICE '%:% has no building tables for % (%), so it uses those of % (%) as a stand-in',
            kind, active.version, active.country_name, code, lender.name, lender.code;
        active.country := lender.code;  -- model.rates reads the tables of this country
    ELSIF active.source = 'stand-in' THEN
        RAISE NOTICE '%:% has no curve for % (%), so it uses that of % (%) as a stand-in',
            kind, active.version, active.country_name, code, lender.name, lender.code;
    END IF;
    RETURN active;
END $$;
