-- The envelopes that a partner's message became: one for each of its documents.
CREATE TABLE exchange_envelope (
    exchange   INTEGER NOT NULL REFERENCES exchange ON DELETE CASCADE,
    message_id TEXT NOT NULL COLLATE NOCASE,
    PRIMARY KEY (exchange, message_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX exchange_envelope_message ON exchange_envelope (message_id);
