-- A revision is open only inside the transaction that made it, and is sealed as that commits.
-- Facts are added or retired only in an open revision, so nobody can reach into an old one.

CREATE FUNCTION catalog.refuse_change() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RAISE EXCEPTION '% on %.% is refused: history cannot be changed',
        TG_OP, TG_TABLE_SCHEMA, TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END $$;

-- A sequence would number in the order of asking; the lock numbers in the order of committing.
CREATE FUNCTION catalog.take_turn() RETURNS void
LANGUAGE sql SET search_path = pg_catalog, pg_temp
RETURN pg_advisory_xact_lock(hashtext('lossreg'), hashtext('catalog'));

CREATE FUNCTION catalog.open_revision() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM catalog.take_turn();
    IF EXISTS (SELECT FROM catalog.revision WHERE NOT sealed) THEN
        RAISE EXCEPTION 'a revision is already open' USING ERRCODE = 'restrict_violation';
    END IF;
    NEW.id := coalesce((SELECT max(id) FROM catalog.revision), 0) + 1;
    NEW.created_at := clock_timestamp();
    NEW.created_by := session_user;
    NEW.sealed := false;
    RETURN NEW;
END $$;

CREATE FUNCTION catalog.seal_revision() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    UPDATE catalog.revision SET sealed = true WHERE id = NEW.id;
    RETURN NULL;
END $$;

CREATE FUNCTION catalog.allow_only_sealing() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF OLD.sealed OR to_jsonb(NEW) - 'sealed' <> to_jsonb(OLD) - 'sealed' THEN
        RAISE EXCEPTION 'UPDATE on %.% is refused: history cannot be changed',
            TG_TABLE_SCHEMA, TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION catalog.require_open_revision() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF EXISTS (
        SELECT added_in FROM added EXCEPT SELECT id FROM catalog.revision WHERE NOT sealed
    ) THEN
        RAISE EXCEPTION 'rows of catalog.% can only be added to the open revision', TG_TABLE_NAME
            USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION catalog.allow_only_retiring() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF OLD.retired_in IS NOT NULL
        OR to_jsonb(NEW) - 'retired_in' <> to_jsonb(OLD) - 'retired_in'
        OR NOT EXISTS (SELECT FROM catalog.revision WHERE id = NEW.retired_in AND NOT sealed)
    THEN
        RAISE EXCEPTION 'a fact of catalog.% can only be retired, once, by the open revision',
            TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER open BEFORE INSERT ON catalog.revision
    FOR EACH ROW EXECUTE FUNCTION catalog.open_revision();
CREATE CONSTRAINT TRIGGER seal AFTER INSERT ON catalog.revision DEFERRABLE INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION catalog.seal_revision();
CREATE TRIGGER only_sealing BEFORE UPDATE ON catalog.revision
    FOR EACH ROW EXECUTE FUNCTION catalog.allow_only_sealing();
CREATE TRIGGER keep_history BEFORE DELETE OR TRUNCATE ON catalog.revision
    EXECUTE FUNCTION catalog.refuse_change();
CREATE TRIGGER keep_history BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON catalog.source
    EXECUTE FUNCTION catalog.refuse_change();

DO $$
DECLARE
    facts constant text[] := '{origin, exposure, loss, exclusion, report, report_link, gdp,
        wealth_factor, growth, region_member}';
    name text;
BEGIN
    FOREACH name IN ARRAY facts || '{source_file, country, event}'::text[] LOOP
        EXECUTE format(
            'CREATE TRIGGER open_revision AFTER INSERT ON catalog.%1$I
                REFERENCING NEW TABLE AS added EXECUTE FUNCTION catalog.require_open_revision();
             CREATE TRIGGER keep_history BEFORE %2$s ON catalog.%1$I
                EXECUTE FUNCTION catalog.refuse_change()',
            name,
            CASE WHEN name = ANY (facts) THEN '' ELSE 'UPDATE OR ' END || 'DELETE OR TRUNCATE'
        );
    END LOOP;
    -- With the check, no fact can be added already retired by an earlier revision, and the
    -- foreign key rules out a later one.
    FOREACH name IN ARRAY facts LOOP
        EXECUTE format(
            'CREATE TRIGGER only_retiring BEFORE UPDATE ON catalog.%1$I
                FOR EACH ROW EXECUTE FUNCTION catalog.allow_only_retiring();
             ALTER TABLE catalog.%1$I ADD CONSTRAINT %2$I CHECK (retired_in > added_in)',
            name, name || '_retired_later'
        );
    END LOOP;
END $$;
