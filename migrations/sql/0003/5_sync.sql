-- The program's table of services says which there are, so that a new one needs no change here.
ALTER TABLE catalog.sync_source DROP CONSTRAINT sync_source_name;
