-- A search looks into each segment of the index. Merging them early, a little with each write, keeps them few.
INSERT INTO desk_search (desk_search) VALUES ('automerge=2');
