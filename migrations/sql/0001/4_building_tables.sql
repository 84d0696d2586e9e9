CREATE TABLE model.inventory (
    kind text NOT NULL CONSTRAINT inventory_kind CHECK (kind = 'semi-empirical'),
    version integer NOT NULL,
    country text NOT NULL REFERENCES catalog.country,
    setting text NOT NULL CONSTRAINT inventory_setting CHECK (setting IN ('urban', 'rural')),
    occupancy text NOT NULL
        CONSTRAINT inventory_occupancy CHECK (occupancy IN ('residential', 'non-residential')),
    building_type text NOT NULL,
    share float8 NOT NULL CONSTRAINT inventory_share CHECK (share BETWEEN 0 AND 1),
    PRIMARY KEY (kind, version, country, setting, occupancy, building_type),
    FOREIGN KEY (kind, version) REFERENCES model.version
);

CREATE TABLE model.workforce (
    kind text NOT NULL CONSTRAINT workforce_kind CHECK (kind = 'semi-empirical'),
    version integer NOT NULL,
    country text NOT NULL REFERENCES catalog.country,
    working float8 NOT NULL,
    agriculture float8 NOT NULL,
    industry float8 NOT NULL,
    services float8 NOT NULL,
    PRIMARY KEY (kind, version, country),
    FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT workforce_shares CHECK (
        least(working, agriculture, industry, services) >= 0
        AND greatest(working, agriculture, industry, services) <= 1
    )
);

CREATE TABLE model.occupancy (
    kind text NOT NULL CONSTRAINT occupancy_kind CHECK (kind = 'semi-empirical'),
    version integer NOT NULL,
    setting text NOT NULL CONSTRAINT occupancy_setting CHECK (setting IN ('urban', 'rural')),
    period text NOT NULL CONSTRAINT occupancy_period CHECK (period IN ('day', 'transit', 'night')),
    occupancy text NOT NULL
        CONSTRAINT occupancy_occupancy CHECK (occupancy IN ('residential', 'non-residential')),
    not_working float8 NOT NULL,
    agriculture float8 NOT NULL,
    industry float8 NOT NULL,
    services float8 NOT NULL,
    PRIMARY KEY (kind, version, setting, period, occupancy),
    FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT occupancy_shares CHECK (
        least(not_working, agriculture, industry, services) >= 0
        AND greatest(not_working, agriculture, industry, services) <= 1
    )
);

CREATE TABLE model.damage_rate (
    kind text NOT NULL CONSTRAINT damage_rate_kind CHECK (kind = 'semi-empirical'),
    version integer NOT NULL,
    country text NOT NULL REFERENCES catalog.country,
    building_type text NOT NULL,
    grade text NOT NULL,
    rates float8[] NOT NULL,
    formula float8[] CONSTRAINT damage_rate_formula CHECK (cardinality(formula) = 3),
    PRIMARY KEY (kind, version, country, building_type, grade),
    FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT damage_rate_rates
        CHECK (cardinality(rates) = 7 AND 0 <= ALL (rates) AND 1 >= ALL (rates))
);

CREATE TABLE model.casualty_rate (
    kind text NOT NULL CONSTRAINT casualty_rate_kind CHECK (kind = 'semi-empirical'),
    version integer NOT NULL,
    country text NOT NULL REFERENCES catalog.country,
    building_type text NOT NULL,
    grade text NOT NULL,
    deaths_day float8 NOT NULL,
    deaths_night float8 NOT NULL,
    injuries_day float8,
    injuries_night float8,
    PRIMARY KEY (kind, version, country, building_type, grade),
    FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT casualty_rate_rates CHECK (
        least(deaths_day, deaths_night, injuries_day, injuries_night) >= 0
        AND greatest(deaths_day, deaths_night, injuries_day, injuries_night) <= 1
    )
);

CREATE TABLE model.building_type (
    kind text NOT NULL CONSTRAINT building_type_kind CHECK (kind = 'analytical'),
    version integer NOT NULL,
    building_type text NOT NULL,
    code_level text NOT NULL,
    dy float8 NOT NULL,
    ay float8 NOT NULL,
    du float8 NOT NULL,
    au float8 NOT NULL,
    elastic_damping float8 NOT NULL,
    kappa_short float8 NOT NULL,
    kappa_moderate float8 NOT NULL,
    kappa_long float8 NOT NULL,
    medians float8[] NOT NULL,
    betas float8[] NOT NULL,
    collapse_fraction float8,
    death_rates float8[] NOT NULL,
    injury_rates float8[],
    PRIMARY KEY (kind, version, building_type, code_level),
    FOREIGN KEY (kind, version) REFERENCES model.version,
    CONSTRAINT building_type_capacity CHECK (0 < dy AND dy <= du AND 0 < ay AND 0 < au),
    CONSTRAINT building_type_states CHECK (
        cardinality(betas) = cardinality(medians)
        AND cardinality(death_rates) = cardinality(medians) + num_nonnulls(collapse_fraction)
        AND cardinality(injury_rates) = cardinality(death_rates)
    ),
    CONSTRAINT building_type_rates CHECK (
        collapse_fraction BETWEEN 0 AND 1
        AND 0 <= ALL (death_rates || injury_rates) AND 1 >= ALL (death_rates || injury_rates)
    )
);
