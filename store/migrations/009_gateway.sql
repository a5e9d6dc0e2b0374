-- One message to or from a partner outside UCRI2, with the exact bytes of it and of its receipt as evidence.
CREATE TABLE exchange (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    partner      TEXT NOT NULL,
    outbound     INTEGER NOT NULL,
    wire_id      TEXT NOT NULL, -- its id in the partner's protocol
    participant  TEXT NOT NULL, -- who sent it or gets it here
    message_id   TEXT NOT NULL COLLATE NOCASE,
    conversation TEXT NOT NULL,
    number       INTEGER NOT NULL, -- its place in the conversation, or -1
    sequence     INTEGER NOT NULL, -- of the router's message that this is an attempt for
    stage        TEXT NOT NULL,
    proof        TEXT NOT NULL,
    detail       TEXT NOT NULL,
    tries        INTEGER NOT NULL,
    due_at       INTEGER NOT NULL, -- of the next try to send it, or its receipt; 0 for none
    reply_to     TEXT NOT NULL,
    at           INTEGER NOT NULL,
    settled_at   INTEGER NOT NULL
) STRICT;
CREATE INDEX exchange_wire ON exchange (wire_id, partner);
CREATE INDEX exchange_message ON exchange (message_id);
CREATE INDEX exchange_conversation ON exchange (conversation, partner);
CREATE INDEX exchange_open ON exchange (partner) WHERE outbound = 0 AND (stage = 'held' OR due_at > 0);
CREATE INDEX exchange_age ON exchange (at);

CREATE TABLE evidence (
    exchange INTEGER NOT NULL REFERENCES exchange ON DELETE CASCADE,
    part     TEXT NOT NULL,
    content  BLOB NOT NULL,
    PRIMARY KEY (exchange, part)
) STRICT;
