-- A case is the messages with one partner about one incident, in one app and role. All columns from state on are worked
-- out from its messages whenever one changes, and are here for lists.
CREATE TABLE desk_case (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    desk          TEXT NOT NULL,
    partner       TEXT NOT NULL,
    incident      TEXT NOT NULL,
    app           TEXT NOT NULL,
    version       TEXT NOT NULL,
    role          TEXT NOT NULL,
    closed_at     INTEGER NOT NULL DEFAULT 0,
    state         TEXT NOT NULL DEFAULT '',
    partner_name  TEXT NOT NULL DEFAULT '',
    subject       TEXT NOT NULL DEFAULT '',
    open          INTEGER NOT NULL DEFAULT 0,
    needs_action  INTEGER NOT NULL DEFAULT 0,
    undelivered   INTEGER NOT NULL DEFAULT 0,
    doubtful      INTEGER NOT NULL DEFAULT 0,
    waiting_since INTEGER NOT NULL DEFAULT 0,
    updated_at    INTEGER NOT NULL DEFAULT 0,
    last_message  INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX desk_case_incident ON desk_case (incident, desk);
CREATE INDEX desk_case_list ON desk_case (desk, last_message);
CREATE INDEX desk_case_open ON desk_case (desk, last_message) WHERE open = 1;

-- The answers to a resource request name only the unit.
CREATE TABLE desk_case_request (
    request_id TEXT NOT NULL,
    case_id    INTEGER NOT NULL REFERENCES desk_case ON DELETE CASCADE,
    PRIMARY KEY (request_id, case_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX desk_case_request_case ON desk_case_request (case_id);

-- The alarms that nobody has acknowledged yet.
CREATE TABLE desk_alarm (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    message INTEGER NOT NULL UNIQUE REFERENCES desk_message ON DELETE CASCADE,
    desk    TEXT NOT NULL,
    kind    TEXT NOT NULL,
    at      INTEGER NOT NULL
) STRICT;

-- A draft's id becomes the messageId. One with a name is a template.
CREATE TABLE desk_draft (
    desk      TEXT NOT NULL,
    id        TEXT NOT NULL,
    name      TEXT NOT NULL,
    recipient TEXT NOT NULL,
    app       TEXT NOT NULL,
    version   TEXT NOT NULL,
    schema    TEXT NOT NULL,
    ack       TEXT NOT NULL,
    timeout   INTEGER NOT NULL,
    subject   TEXT NOT NULL,
    saved_at  INTEGER NOT NULL,
    data      TEXT NOT NULL,
    typed     TEXT NOT NULL,
    PRIMARY KEY (desk, id)
) STRICT;
