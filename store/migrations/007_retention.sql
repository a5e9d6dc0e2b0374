-- Retention looks for what is old without reading what is not.
CREATE INDEX desk_message_age ON desk_message (at);

-- One row from an erasure until the database has been written anew.
CREATE TABLE erasure (
    id           INTEGER PRIMARY KEY CHECK (id = 1),
    index_merged INTEGER NOT NULL
) STRICT;
