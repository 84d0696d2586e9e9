CREATE SCHEMA model;
COMMENT ON SCHEMA model IS 'Immutable model versions, and the log of which was active.';

CREATE TABLE model.version (
    kind text NOT NULL,
    version integer NOT NULL,
    parent integer,
    method text NOT NULL,
    catalog_revision integer REFERENCES catalog.revision,
    settings jsonb NOT NULL,
    tables_from integer,
    software text NOT NULL,
    content_hash text NOT NULL,
    message text NOT NULL,
    created_at timestamptz NOT NULL,
    created_by text NOT NULL,
    sealed boolean NOT NULL,
    PRIMARY KEY (kind, version),
    CONSTRAINT version_parent FOREIGN KEY (kind, parent) REFERENCES model.version,
    CONSTRAINT version_tables FOREIGN KEY (kind, tables_from) REFERENCES model.version,
    CONSTRAINT version_kind
        CHECK (kind IN ('fatality', 'economic', 'semi-empirical', 'analytical')),
    CONSTRAINT version_order CHECK (parent < version AND tables_from < version),
    CONSTRAINT version_traceable
        CHECK ((method IN ('published', 'import')) = (catalog_revision IS NULL))
);
COMMENT ON COLUMN model.version.tables_from IS
    'The version whose building tables this one shares; null if it has its own, or none.';

CREATE TABLE model.curve (
    kind text NOT NULL,
    version integer NOT NULL,
    name text NOT NULL,
    form text NOT NULL,
    theta float8,
    beta float8,
    a float8,
    b float8,
    bias float8,
    zeta float8,
    smallest_median float8 NOT NULL,
    zeta_regression float8,
    intercept float8,
    slope float8,
    theta_se float8,
    beta_se float8,
    a_se float8,
    b_se float8,
    n_events integer NOT NULL,
    largest_loss float8,
    objective float8,
    lilliefors_p float8,
    on_bound boolean NOT NULL,
    prior text,
    PRIMARY KEY (kind, version, name),
    CONSTRAINT curve_version FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT curve_prior FOREIGN KEY (kind, version, prior) REFERENCES model.curve,
    CONSTRAINT curve_form CHECK (
        CASE form
            WHEN 'lognormal' THEN num_nulls(theta, beta, zeta) = 0 AND num_nonnulls(a, b, bias) = 0
            WHEN 'exponential' THEN num_nulls(a, b, zeta) = 0 AND num_nonnulls(theta, beta, bias) = 0
            WHEN 'buildings' THEN bias IS NOT NULL AND num_nonnulls(theta, beta, a, b) = 0
            ELSE false
        END
    ),
    CONSTRAINT curve_form_of_kind CHECK ((form = 'buildings') = (kind NOT IN ('fatality', 'economic'))),
    CONSTRAINT curve_ranges CHECK (
        theta BETWEEN 1 AND 1000 AND beta BETWEEN 0.01 AND 10
        AND a BETWEEN 0.001 AND 100 AND b BETWEEN 0 AND 1000 AND bias BETWEEN 1e-9 AND 1e9
        AND zeta BETWEEN 0.01 AND 10 AND smallest_median BETWEEN 0 AND 1
    )
);

CREATE TABLE model.country_curve (
    kind text NOT NULL,
    version integer NOT NULL,
    country text NOT NULL REFERENCES catalog.country,
    fitted_in integer NOT NULL,
    curve text NOT NULL,
    source text NOT NULL,
    region text,
    alpha float8,
    PRIMARY KEY (kind, version, country),
    CONSTRAINT country_curve_version FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT country_curve_curve FOREIGN KEY (kind, fitted_in, curve) REFERENCES model.curve,
    CONSTRAINT country_curve_source CHECK (
        source IN ('country', 'region') AND fitted_in = version
        OR source = 'inherited' AND fitted_in < version
    ),
    CONSTRAINT country_curve_alpha
        CHECK ((alpha IS NOT NULL) = (kind = 'economic') AND alpha > 0 AND alpha < 1000)
);
COMMENT ON TABLE model.country_curve IS
    'Each country''s curve. An inherited one stays with the version in which it was fitted.';

CREATE TABLE model.fitted_event (
    kind text NOT NULL,
    version integer NOT NULL,
    curve text NOT NULL,
    event text NOT NULL,
    country text REFERENCES catalog.country,
    area text NOT NULL,
    observed float8,
    estimated float8,
    influence float8,
    CONSTRAINT fitted_event_key UNIQUE NULLS NOT DISTINCT (kind, version, curve, event, country, area),
    CONSTRAINT fitted_event_curve FOREIGN KEY (kind, version, curve) REFERENCES model.curve
);
COMMENT ON TABLE model.fitted_event IS
    'Published and imported versions list only ids, which need not be in the catalog.';

CREATE TABLE model.activation (
    id integer PRIMARY KEY,
    kind text NOT NULL,
    version integer NOT NULL,
    action text NOT NULL CONSTRAINT activation_action CHECK (action IN ('activate', 'rollback')),
    message text NOT NULL,
    overridden text[] NOT NULL,
    activated_at timestamptz NOT NULL,
    activated_by text NOT NULL,
    CONSTRAINT activation_version FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT activation_override_explained CHECK (overridden = '{}' OR message <> '')
);
CREATE INDEX activation_latest ON model.activation (kind, id);
COMMENT ON COLUMN model.activation.overridden IS 'The gate''s objections that were overridden.';

CREATE TABLE model.active_parameter (
    kind text NOT NULL,
    version integer NOT NULL,
    country text NOT NULL,
    country_name text NOT NULL,
    form text NOT NULL,
    theta float8,
    beta float8,
    a float8,
    b float8,
    zeta float8,
    zeta_regression float8,
    alpha float8,
    theta_se float8,
    beta_se float8,
    n_events integer NOT NULL,
    objective float8,
    source text NOT NULL,
    region text,
    smallest_median float8 NOT NULL,
    bias float8,
    PRIMARY KEY (country, kind)
);
COMMENT ON TABLE model.active_parameter IS
    'A copy of the active rows, written only by the activation trigger, so that the most '
    'frequent read needs no join however many versions there are.';
