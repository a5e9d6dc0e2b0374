-- This centre's catalogues, whose owner is empty, and the partners'. The entries are JSON: they are read and replaced whole.
CREATE TABLE catalogue (
    owner    TEXT NOT NULL,
    kind     TEXT NOT NULL,
    version  TEXT NOT NULL,
    saved_at INTEGER NOT NULL,
    request  INTEGER NOT NULL, -- the desk message that asked for a partner's
    entries  TEXT NOT NULL,
    PRIMARY KEY (owner, kind)
) STRICT;

-- A mapping names its codes and refers to no catalogue, so it outlives any change of either.
CREATE TABLE catalogue_mapping (
    partner TEXT NOT NULL,
    kind    TEXT NOT NULL,
    code    TEXT NOT NULL,
    target  TEXT NOT NULL,
    PRIMARY KEY (partner, kind, code)
) STRICT, WITHOUT ROWID;

CREATE INDEX desk_message_request ON desk_message (app, direction, partner) WHERE schema = 'request';
