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
    case_id         INTEGER NOT NULL,
    fact            TEXT NOT NULL,
    state           TEXT NOT NULL,
    due_at          INTEGER NOT NULL,
    accepted_at     INTEGER NOT NULL DEFAULT 0,
    settled_at      INTEGER NOT NULL DEFAULT 0,
    refused_forms   TEXT NOT NULL DEFAULT '',
    status_code     INTEGER NOT NULL DEFAULT 0,
    status_text     TEXT NOT NULL DEFAULT '',
    cause_code      INTEGER NOT NULL DEFAULT 0,
    cause_reason    TEXT NOT NULL DEFAULT '',
    cause_message   TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX desk_message_list ON desk_message (desk, direction, id);
CREATE INDEX desk_message_identity ON desk_message (message_id);
CREATE INDEX desk_message_content ON desk_message (digest);
CREATE INDEX desk_message_unread ON desk_message (desk, id) WHERE read = 0;
CREATE INDEX desk_message_open ON desk_message (desk, state, id) WHERE state IN ('queued', 'waiting');
CREATE INDEX desk_message_trouble ON desk_message (desk, direction, id)
    WHERE state IN ('timed_out', 'refused') OR verdict NOT IN ('', 'verified', 'unsigned');
CREATE INDEX desk_message_case ON desk_message (case_id, read);

-- The terms are folded in Go, so the simple tokenizer only has to split at spaces.
CREATE VIRTUAL TABLE desk_search USING fts4 (terms, matchinfo=fts3, order=desc);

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

-- How far each part that acts on received messages has come.
CREATE TABLE desk_cursor (
    desk    TEXT NOT NULL,
    name    TEXT NOT NULL,
    message INTEGER NOT NULL,
    PRIMARY KEY (desk, name)
) STRICT, WITHOUT ROWID;
