-- A partner's conversation need not have the id of the case that it is about.
ALTER TABLE exchange ADD COLUMN incident TEXT NOT NULL DEFAULT '' COLLATE NOCASE;
UPDATE exchange SET incident = conversation;
CREATE INDEX exchange_incident ON exchange (incident, partner);
