-- One lock for all events, since a merger changes two, and an id may pass from one to another.
-- A writer whose host has died must not hold it until TCP gives up.
CREATE FUNCTION alerts.take_turn() RETURNS void
LANGUAGE sql SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    SELECT set_config('idle_in_transaction_session_timeout', '1min', true);
    SELECT pg_advisory_xact_lock(hashtext('lossreg'), hashtext('alerts'));
END;

CREATE FUNCTION alerts.stamp_alert() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    latest record;
BEGIN
    PERFORM alerts.take_turn();
    SELECT number, status, fingerprint, timing INTO latest FROM alerts.alert
    WHERE event = NEW.event ORDER BY number DESC LIMIT 1;
    IF latest.status = NEW.status AND (NEW.status = 'withdrawn' OR latest.fingerprint = NEW.fingerprint)
    THEN
        RETURN NULL;  -- it says nothing new
    END IF;
    NEW.number := coalesce(latest.number, 0) + 1;
    NEW.issued_at := clock_timestamp();
    NEW.issued_by := session_user;
    NEW.timing := CASE
        WHEN NEW.timing = 'replay' THEN 'replay'
        WHEN latest.timing <> 'replay' THEN latest.timing
        WHEN NEW.issued_at > NEW.time + interval '1 hour' THEN 'late'
        ELSE 'live'
    END;
    RETURN NEW;
END $$;

CREATE FUNCTION alerts.publish_alert() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    INSERT INTO alerts.event VALUES (NEW.event, NEW.number, NEW.time, NEW.alert, NEW.countries)
    ON CONFLICT (id) DO UPDATE SET
        latest = NEW.number, time = NEW.time, alert = NEW.alert, countries = NEW.countries;
    INSERT INTO alerts.event_id VALUES (NEW.event, NEW.event)
    ON CONFLICT (id) DO UPDATE SET event = NEW.event WHERE event_id.event <> NEW.event;
    PERFORM pg_notify('lossreg_alert', json_build_object(
        'event_id', NEW.event, 'number', NEW.number, 'status', NEW.status, 'alert', NEW.alert
    )::text);
    RETURN NULL;
END $$;

CREATE FUNCTION alerts.stamp() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM alerts.take_turn();
    EXECUTE format('SELECT coalesce(max(id), 0) + 1 FROM alerts.%I', TG_TABLE_NAME) INTO NEW.id;
    NEW.created_at := clock_timestamp();
    NEW.created_by := session_user;
    RETURN NEW;
END $$;

CREATE TRIGGER stamp BEFORE INSERT ON alerts.alert
    FOR EACH ROW EXECUTE FUNCTION alerts.stamp_alert();
CREATE TRIGGER publish AFTER INSERT ON alerts.alert
    FOR EACH ROW EXECUTE FUNCTION alerts.publish_alert();
CREATE TRIGGER only_by_alert BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON alerts.event
    FOR EACH STATEMENT WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION catalog.refuse_change();

DO $$
DECLARE
    stamped constant text[] := '{count, count_withdrawal, delivery}';
    name text;
BEGIN
    FOREACH name IN ARRAY stamped LOOP
        EXECUTE format(
            'CREATE TRIGGER stamp BEFORE INSERT ON alerts.%I
                FOR EACH ROW EXECUTE FUNCTION alerts.stamp()',
            name
        );
    END LOOP;
    FOREACH name IN ARRAY stamped || '{alert, drawing, attempt}'::text[] LOOP
        EXECUTE format(
            'CREATE TRIGGER keep_history BEFORE UPDATE OR DELETE OR TRUNCATE ON alerts.%I
                EXECUTE FUNCTION catalog.refuse_change()',
            name
        );
    END LOOP;
END $$;
