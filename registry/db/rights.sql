GRANT USAGE ON SCHEMA api TO lossreg_reader, lossreg_curator, lossreg_admin;
GRANT SELECT ON ALL TABLES IN SCHEMA api TO lossreg_reader, lossreg_curator, lossreg_admin;
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA api TO lossreg_reader, lossreg_curator, lossreg_admin;

GRANT USAGE ON SCHEMA catalog TO lossreg_curator, lossreg_admin;
GRANT SELECT ON ALL TABLES IN SCHEMA catalog TO lossreg_curator, lossreg_admin;
GRANT EXECUTE ON FUNCTION catalog.take_turn TO lossreg_curator, lossreg_admin;
GRANT INSERT ON catalog.revision, catalog.source_file, catalog.source_address, catalog.event
    TO lossreg_curator, lossreg_admin;
GRANT INSERT, UPDATE (retired_in) ON
    catalog.origin, catalog.exposure, catalog.loss, catalog.exclusion, catalog.report,
    catalog.report_link, catalog.gdp, catalog.wealth_factor, catalog.growth, catalog.region_member,
    catalog.complete_period, catalog.vague_report, catalog.other_causes,
    catalog.hold, catalog.sighting, catalog.vanished_toll, catalog.acceptance
    TO lossreg_curator, lossreg_admin;
GRANT INSERT, UPDATE ON catalog.sync_source, catalog.sync_event, catalog.sync_report
    TO lossreg_curator, lossreg_admin;
GRANT DELETE ON catalog.sync_event TO lossreg_curator, lossreg_admin;

GRANT USAGE ON SCHEMA model, migration TO lossreg_admin;
GRANT SELECT ON ALL TABLES IN SCHEMA model, migration TO lossreg_admin;
GRANT EXECUTE ON FUNCTION model.take_turn TO lossreg_admin;
GRANT INSERT ON
    model.version, model.curve, model.country_curve, model.fitted_event, model.activation,
    model.inventory, model.workforce, model.occupancy, model.damage_rate, model.casualty_rate,
    model.building_type, model.outlook_basis, model.outlook_line, model.outlook_case
    TO lossreg_admin;

GRANT USAGE ON SCHEMA api TO lossreg_watcher, lossreg_web;
GRANT SELECT ON ALL TABLES IN SCHEMA api TO lossreg_watcher, lossreg_web;
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA api TO lossreg_watcher, lossreg_web;

-- An admin reads the alerts' tables for a backup.
GRANT USAGE ON SCHEMA alerts TO lossreg_watcher, lossreg_admin;
GRANT SELECT ON ALL TABLES IN SCHEMA alerts TO lossreg_watcher, lossreg_admin;
GRANT EXECUTE ON FUNCTION alerts.take_turn TO lossreg_watcher;
GRANT INSERT ON alerts.alert, alerts.drawing, alerts.count, alerts.count_withdrawal, alerts.delivery
    TO lossreg_watcher;
GRANT INSERT (delivery, sent) ON alerts.attempt TO lossreg_watcher;
GRANT INSERT, UPDATE ON alerts.event_id, alerts.target, alerts.sighting TO lossreg_watcher;
GRANT DELETE ON alerts.sighting TO lossreg_watcher;
GRANT UPDATE ON alerts.watch TO lossreg_watcher;

GRANT USAGE ON SCHEMA catalog TO lossreg_web;
GRANT SELECT ON ALL TABLES IN SCHEMA catalog TO lossreg_web;
REVOKE SELECT ON
    catalog.sync_source, catalog.sync_event, catalog.sync_report, catalog.source_file,
    catalog.source_address
    FROM lossreg_web;
