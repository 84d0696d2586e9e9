-- A version is open only inside the transaction that made it, like a catalog revision.

CREATE FUNCTION model.take_turn() RETURNS void
LANGUAGE sql SET search_path = pg_catalog, pg_temp
RETURN pg_advisory_xact_lock(hashtext('lossreg'), hashtext('model'));

CREATE FUNCTION model.open_version() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM model.take_turn();
    NEW.version := coalesce((SELECT max(version) FROM model.version WHERE kind = NEW.kind), 0) + 1;
    NEW.created_at := clock_timestamp();
    NEW.created_by := session_user;
    NEW.sealed := false;
    RETURN NEW;
END $$;

CREATE FUNCTION model.seal_version() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    missing text := (
        SELECT min(code) FROM catalog.country
        WHERE code NOT IN (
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

CREATE FUNCTION model.require_open_version() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF EXISTS (
        SELECT kind, version FROM added
        EXCEPT SELECT kind, version FROM model.version WHERE NOT sealed
    ) THEN
        RAISE EXCEPTION 'rows of model.% cannot be added to a finished version', TG_TABLE_NAME
            USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION model.stamp_activation() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM model.take_turn();
    IF EXISTS (
        SELECT FROM model.version WHERE kind = NEW.kind AND version = NEW.version AND NOT sealed
    ) THEN
        RAISE EXCEPTION '%:% is not finished', NEW.kind, NEW.version
            USING ERRCODE = 'restrict_violation';
    END IF;
    NEW.id := coalesce((SELECT max(id) FROM model.activation), 0) + 1;
    NEW.activated_at := clock_timestamp();
    NEW.activated_by := session_user;
    RETURN NEW;
END $$;

CREATE FUNCTION model.publish_activation() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    DELETE FROM model.active_parameter WHERE kind = NEW.kind;
    INSERT INTO model.active_parameter
        SELECT * FROM api.parameters WHERE kind = NEW.kind AND version = NEW.version;
    PERFORM pg_notify(
        'lossreg_activated', json_build_object('kind', NEW.kind, 'version', NEW.version)::text
    );
    RETURN NULL;
END $$;

CREATE TRIGGER open BEFORE INSERT ON model.version
    FOR EACH ROW EXECUTE FUNCTION model.open_version();
CREATE CONSTRAINT TRIGGER seal AFTER INSERT ON model.version DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION model.seal_version();
CREATE TRIGGER only_sealing BEFORE UPDATE ON model.version
    FOR EACH ROW EXECUTE FUNCTION catalog.allow_only_sealing();
CREATE TRIGGER keep_history BEFORE DELETE OR TRUNCATE ON model.version
    EXECUTE FUNCTION catalog.refuse_change();

CREATE TRIGGER stamp BEFORE INSERT ON model.activation
    FOR EACH ROW EXECUTE FUNCTION model.stamp_activation();
CREATE TRIGGER publish AFTER INSERT ON model.activation
    FOR EACH ROW EXECUTE FUNCTION model.publish_activation();
CREATE TRIGGER keep_history BEFORE UPDATE OR DELETE OR TRUNCATE ON model.activation
    EXECUTE FUNCTION catalog.refuse_change();

CREATE TRIGGER only_by_activation
    BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON model.active_parameter
    FOR EACH STATEMENT WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION catalog.refuse_change();

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{curve, country_curve, fitted_event, inventory, workforce, occupancy,
        damage_rate, casualty_rate, building_type}'::text[]
    LOOP
        EXECUTE format(
            'CREATE TRIGGER open_version AFTER INSERT ON model.%1$I
                REFERENCING NEW TABLE AS added EXECUTE FUNCTION model.require_open_version();
             CREATE TRIGGER keep_history BEFORE UPDATE OR DELETE OR TRUNCATE ON model.%1$I
                EXECUTE FUNCTION catalog.refuse_change()',
            name
        );
    END LOOP;
END $$;
