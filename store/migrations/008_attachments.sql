-- A large file beside a case. Its content lies in the files folder under the name in "local".
CREATE TABLE attachment (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    desk          TEXT NOT NULL,
    partner       TEXT NOT NULL,
    outbound      INTEGER NOT NULL,
    file_id       TEXT NOT NULL COLLATE NOCASE,
    local         TEXT NOT NULL UNIQUE,
    incident      TEXT NOT NULL,
    case_id       INTEGER NOT NULL,
    message       INTEGER REFERENCES desk_message ON DELETE CASCADE, -- that first announced it
    name          TEXT NOT NULL,
    content_type  TEXT NOT NULL,
    size          INTEGER NOT NULL,
    checksum_type TEXT NOT NULL,
    checksum      TEXT NOT NULL,
    url           TEXT NOT NULL,
    available_at  INTEGER NOT NULL,
    expires_at    INTEGER NOT NULL,
    state         TEXT NOT NULL,
    cause         TEXT NOT NULL,
    detail        TEXT NOT NULL,
    changed_at    INTEGER NOT NULL,
    notice        TEXT NOT NULL, -- the id of the message that is yet to tell the partner of this state
    pending       INTEGER NOT NULL, -- whether anything is left to do for it
    UNIQUE (file_id, desk, partner, outbound)
) STRICT;
CREATE INDEX attachment_case ON attachment (case_id);
CREATE INDEX attachment_message ON attachment (message);
CREATE INDEX attachment_pending ON attachment (id) WHERE pending = 1;
