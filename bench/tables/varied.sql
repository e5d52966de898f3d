-- Tables of other shapes and types. Nothing is wrong with the estimates for the last.
SELECT setseed(0.7);
CREATE TYPE severity AS ENUM ('info', 'warning', 'error', 'fatal');
CREATE TABLE visits AS SELECT i id, '/page/' || floor(exp(random() * ln(50000))) url,
  timestamptz '2026-01-01' + power(random(), 0.3) * interval '300 days' seen,
  round(exp(3 + sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random()))::numeric, 1) seconds,
  (CASE WHEN i % 9000 = 0 THEN 'fatal' WHEN i % 70 = 0 THEN 'error' WHEN i % 9 = 0 THEN 'warning' ELSE 'info' END)::severity level
  FROM generate_series(1, 400000) i;
CREATE TABLE tenants AS SELECT i id, md5((CASE WHEN i % 2 = 0 THEN i % 1400 ELSE i END)::text)::uuid tenant,
  CASE WHEN random() < 0.6 THEN random() * 10 END score FROM generate_series(1, 400000) i;
CREATE TABLE healthy AS SELECT i id, (random() * 20000)::int customer, floor(random() * 12)::int kind, random() * 500 amount,
  date '2025-01-01' + floor(random() * 700)::int sold, md5(i::text) code, CASE WHEN random() < 0.7 THEN random() < 0.3 END gift
  FROM generate_series(1, 300000) i;
CREATE INDEX ON healthy (customer, sold);
