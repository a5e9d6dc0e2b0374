-- Retention looks for what is old without reading what is not.
CREATE INDEX desk_message_age ON desk_message (at);

-- One row while erased content may still lie in the search index, in free pages or in the write-ahead log.
CREATE TABLE erasure (
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    since INTEGER NOT NULL
) STRICT;
