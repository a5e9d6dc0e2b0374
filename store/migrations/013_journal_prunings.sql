-- Pruning goes on from its last record, and messages wait while that is looked for.
CREATE INDEX journal_pruning ON journal (id) WHERE event = 'journal_pruned';
