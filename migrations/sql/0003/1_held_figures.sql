ALTER TABLE catalog.revision
    DROP CONSTRAINT revision_action,
    ADD CONSTRAINT revision_action CHECK (
        action IN ('init', 'load', 'sync', 'exclude', 'include', 'link', 'revert', 'accept')
    );

-- A held figure stands here and nowhere else, so no view or fit has to pass over it.
CREATE TABLE catalog.hold (
    subject text NOT NULL,
    source text NOT NULL,
    figure text NOT NULL,
    country text REFERENCES catalog.country,
    area text NOT NULL,
    doubt text NOT NULL CONSTRAINT hold_doubt
        CHECK (doubt IN ('implausible', 'very-different', 'vanished', 'likely-duplicate')),
    reason text NOT NULL CONSTRAINT hold_reason_given CHECK (reason <> ''),
    event text REFERENCES catalog.event,
    value float8,
    in_use float8,
    content jsonb NOT NULL CONSTRAINT hold_content CHECK (jsonb_typeof(content) = 'array'),
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    CONSTRAINT hold_key UNIQUE NULLS NOT DISTINCT (subject, source, figure, country, area, added_in)
);
CREATE UNIQUE INDEX hold_now ON catalog.hold (subject, source, figure, country, area)
    NULLS NOT DISTINCT WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.hold IS
    'What a source gave and the catalog does not use yet. "subject" is an event, a NOAA row or a '
    'country, and "content" has the rows that accepting it would write.';

CREATE TABLE catalog.acceptance (
    subject text NOT NULL,
    finding text NOT NULL,
    basis text NOT NULL,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (subject, finding, basis, added_in)
);
CREATE UNIQUE INDEX acceptance_now ON catalog.acceptance (subject, finding, basis)
    WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.acceptance IS
    'Findings that a curator has accepted. "basis" is a digest of the figures behind each.';

CREATE TABLE catalog.vanished_toll (
    subject text NOT NULL,
    added_in integer NOT NULL REFERENCES catalog.revision,
    retired_in integer REFERENCES catalog.revision,
    PRIMARY KEY (subject, added_in)
);
CREATE UNIQUE INDEX vanished_toll_now ON catalog.vanished_toll (subject) WHERE retired_in IS NULL;
COMMENT ON TABLE catalog.vanished_toll IS
    'Events and NOAA rows that had a death toll and have none. Theirs is unknown, not silence.';

CALL catalog.guard_facts('hold');
CALL catalog.guard_facts('acceptance');
CALL catalog.guard_facts('vanished_toll');

CREATE VIEW api.held_figures AS
SELECT
    h.event AS event_id, h.subject, h.country, h.area, h.figure, nullif(h.source, '') AS source,
    h.doubt, h.value, h.in_use, h.reason, h.added_in AS revision, r.created_at AS held_at
FROM catalog.hold h JOIN catalog.revision r ON r.id = h.added_in
WHERE h.retired_in IS NULL;
COMMENT ON VIEW api.held_figures IS
    'Figures that wait for `lossreg catalog accept`. The other views go on with what they had.';
