-- Every key that a participant was seen to have. A row is never deleted, since old messages name their key.
-- An empty fingerprint stands for having no key.
CREATE TABLE pin (
    oid         TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    modulus     TEXT NOT NULL,
    exponent    TEXT NOT NULL,
    standing    TEXT NOT NULL,
    since       INTEGER NOT NULL,
    PRIMARY KEY (oid, fingerprint)
) STRICT;

-- The data of a message that travelled encrypted.
CREATE TABLE desk_plain (
    id   INTEGER PRIMARY KEY REFERENCES desk_message ON DELETE CASCADE,
    data TEXT NOT NULL
) STRICT;
