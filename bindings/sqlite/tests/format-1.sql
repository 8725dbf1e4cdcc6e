-- What format-1.db holds: two segments, deletions, a rank setting and external content.
PRAGMA page_size = 512;
CREATE VIRTUAL TABLE t USING qsi(title, note UNINDEXED, body, tokenize = porter);
WITH RECURSIVE s(n) AS (VALUES(1) UNION ALL SELECT n + 1 FROM s WHERE n < 100)
INSERT INTO t SELECT n, 'note', 'all w' || (n % 7) || ' walking' FROM s;
INSERT INTO t(rowid, title, body) VALUES(-5, 'late', 'w3 walks');
DELETE FROM t WHERE rowid IN (3, 50);
INSERT INTO t(t, rank) VALUES('rank', 'bm25(5, 1, 1)');
CREATE TABLE source(a);
INSERT INTO source VALUES('cider'), ('white wine');
CREATE VIRTUAL TABLE e USING qsi(a, content = source);
INSERT INTO e(e) VALUES('rebuild');
