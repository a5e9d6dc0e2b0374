-- A desk's inbox and outbox. Bodies lie apart, so that lists read little.
CREATE TABLE desk_message (
    id              INTEGER PRIMARY KEY AUTOINCREMENT,
    desk            TEXT NOT NULL,
    direction       TEXT NOT NULL,
    message_id      TEXT NOT NULL COLLATE NOCASE,
    digest          BLOB NOT NULL,
    partner         TEXT NOT NULL,
    partner_name    TEXT NOT NULL,
    app             TEXT NOT NULL,
    version         TEXT NOT NULL,
    schema          TEXT NOT NULL,
    subject         TEXT NOT NULL,
    at              INTEGER NOT NULL,
    read            INTEGER NOT NULL,
    verdict         TEXT NOT NULL,
    form            TEXT NOT NULL,
    key_fingerprint TEXT NOT NULL,
    state           TEXT NOT NULL,
    due_at          INTEGER NOT NULL,
    accepted_at     INTEGER NOT NULL,
    settled_at      INTEGER NOT NULL,
    status_code     INTEGER NOT NULL,
    status_text     TEXT NOT NULL,
    cause_code      INTEGER NOT NULL,
    cause_reason    TEXT NOT NULL,
    cause_message   TEXT NOT NULL
) STRICT;
CREATE INDEX desk_message_list ON desk_message (desk, direction, id);
CREATE INDEX desk_message_identity ON desk_message (message_id);
CREATE INDEX desk_message_content ON desk_message (digest);
CREATE INDEX desk_message_unread ON desk_message (desk, id) WHERE read = 0;
CREATE INDEX desk_message_open ON desk_message (desk, state, id) WHERE state IN ('queued', 'waiting');

CREATE TABLE desk_body (
    id       INTEGER PRIMARY KEY REFERENCES desk_message ON DELETE CASCADE,
    envelope BLOB NOT NULL
) STRICT;

-- The delivery statuses that were applied to a sent message, so that one seen twice counts once.
CREATE TABLE desk_status (
    message   INTEGER NOT NULL REFERENCES desk_message ON DELETE CASCADE,
    status_id TEXT NOT NULL,
    PRIMARY KEY (message, status_id)
) STRICT, WITHOUT ROWID;
