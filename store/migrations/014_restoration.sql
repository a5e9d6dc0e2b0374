-- One row once the database has come from a backup. What partners numbered before that time is not all known.
CREATE TABLE restoration (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    at INTEGER NOT NULL
) STRICT;
