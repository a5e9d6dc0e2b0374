-- This centre's keys that are not in use: their public halves. The private ones are in the keystore, which has no list.
CREATE TABLE own_key (
    fingerprint TEXT NOT NULL,
    owner       TEXT NOT NULL,
    modulus     TEXT NOT NULL,
    exponent    TEXT NOT NULL,
    former      INTEGER NOT NULL,
    since       INTEGER NOT NULL,
    PRIMARY KEY (owner, fingerprint)
) STRICT;
