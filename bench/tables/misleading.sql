-- Tables on which PostgreSQL's ANALYZE misleads the planner.
SELECT setseed(0.42);
CREATE TABLE lines AS SELECT i id, CASE WHEN i <= 400000 THEN i / 200 ELSE 2001 + (i - 400000) / 2 END order_id, i / 20 even_id
  FROM generate_series(1, 1000000) i;
CREATE INDEX ON lines (order_id);
CREATE TABLE addr AS SELECT i id, z zip, z / 10 city, z / 200 state FROM (SELECT i, (random() * 9999)::int z FROM generate_series(1, 200000) i) s;
CREATE INDEX ON addr (city, state);
CREATE TABLE sales (id int, d date, cust int, region text) PARTITION BY RANGE (d);
CREATE TABLE sales_1 PARTITION OF sales FOR VALUES FROM ('2025-01-01') TO ('2025-05-01');
CREATE TABLE sales_2 PARTITION OF sales FOR VALUES FROM ('2025-05-01') TO ('2025-09-01');
CREATE TABLE sales_3 PARTITION OF sales FOR VALUES FROM ('2025-09-01') TO ('2026-01-01');
INSERT INTO sales SELECT i, date '2025-01-01' + i % 365, (power(random(), 4) * 100000)::int, 'r' || i % 7 FROM generate_series(1, 300000) i;
CREATE TABLE sparse AS SELECT i id, CASE WHEN i % 50000 = 0 THEN i END err, CASE WHEN i % 2000 = 0 THEN 'e' || (i / 2000 % 5) END kind
  FROM generate_series(1, 1000000) i;
CREATE TABLE events AS SELECT i id, date '2026-01-01' + i / 1000 d FROM generate_series(0, 299999) i;
CREATE TABLE skew AS SELECT i id, floor(exp(random() * ln(200000)))::int k,
  CASE WHEN i % 20000 = 0 THEN 'NEW' WHEN i % 100 = 0 THEN 'ERR' ELSE 'DONE' END status FROM generate_series(1, 600000) i;
