-- Times are milliseconds since 1970, always passed in from Go. An empty peer means this node.
-- A message id keeps its spelling, and is compared without regard to letter case, as UUIDs are.

-- A row is never deleted, so that a destination's sequence never starts again.
CREATE TABLE destination (
    oid           TEXT PRIMARY KEY,
    last_sequence INTEGER NOT NULL,
    waiting       INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- What became of each accepted message. It outlives the message, to recognise one that is sent again.
CREATE TABLE ledger (
    id          INTEGER PRIMARY KEY,
    message_id  TEXT NOT NULL COLLATE NOCASE,
    source      TEXT NOT NULL,
    destination TEXT NOT NULL,
    digest      BLOB NOT NULL,
    ack         TEXT NOT NULL,
    from_peer   TEXT NOT NULL,
    to_peer     TEXT NOT NULL,
    stage       TEXT NOT NULL,
    told        INTEGER NOT NULL,
    accepted_at INTEGER NOT NULL,
    expires_at  INTEGER NOT NULL
) STRICT;
CREATE UNIQUE INDEX ledger_identity ON ledger (message_id, source);
CREATE INDEX ledger_due ON ledger (expires_at) WHERE stage IN ('waiting', 'forwarded');

-- The messages whose ledger stage is 'waiting', for a participant here or for a peer.
CREATE TABLE queue (
    id          INTEGER PRIMARY KEY REFERENCES ledger,
    to_peer     TEXT NOT NULL,
    destination TEXT NOT NULL,
    sequence    INTEGER NOT NULL,
    envelope    BLOB NOT NULL
) STRICT;
CREATE UNIQUE INDEX queue_order ON queue (to_peer, destination, sequence);

CREATE TABLE peer_participant (
    oid   TEXT PRIMARY KEY,
    peer  TEXT NOT NULL,
    entry BLOB NOT NULL
) STRICT;
CREATE INDEX peer_participant_peer ON peer_participant (peer);

CREATE TABLE signature_form (
    oid  TEXT PRIMARY KEY,
    form TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- Each hash covers its row and the hash before it.
CREATE TABLE journal (
    id          INTEGER PRIMARY KEY,
    at          INTEGER NOT NULL,
    event       TEXT NOT NULL,
    message_id  TEXT NOT NULL COLLATE NOCASE,
    source      TEXT NOT NULL,
    destination TEXT NOT NULL,
    actor       TEXT NOT NULL,
    code        INTEGER NOT NULL,
    detail      TEXT NOT NULL,
    hash        BLOB NOT NULL
) STRICT;
CREATE INDEX journal_message ON journal (message_id);

-- The end of the chain, kept apart so that rows cut from the end are missed.
CREATE TABLE journal_head (
    last_id INTEGER NOT NULL,
    hash    BLOB NOT NULL
) STRICT;
INSERT INTO journal_head VALUES (0, zeroblob(32));
