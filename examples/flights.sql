-- Will a flight be late, and by how much? Two trees on 3 million US flights of 2001.
-- From the repository root: node dist/src/cli/main.js -f examples/flights.sql

CREATE TABLE flights AS
SELECT file_row_number AS id,
       distance,
       hour(date) * 60 + minute(date) AS minute_of_day,
       dayofweek(date) AS day_of_week,
       dayofyear(date) AS day_of_year,
       origin,
       destination,
       delay,
       delay > 15 AS late
FROM read_parquet('node_modules/vega-datasets/data/flights-3m.parquet', file_row_number = true);

-- Each target gives the other away, so each tree ignores the other's.
-- No single split explains much of a delay, hence the lowest minimprove.
CALL IDAX.DECTREE('model=late_tree, intable=flights, id=id, target=late, incolumn=delay:ignore, minimprove=0');
CALL IDAX.REGTREE('model=delay_tree, intable=flights, id=id, target=delay, incolumn=late:ignore, minimprove=0.00001');

CALL IDAX.PREDICT_DECTREE('model=late_tree, intable=flights, outtable=predicted_late');
CALL IDAX.PREDICT_REGTREE('model=delay_tree, intable=flights, outtable=predicted_delay');

-- The fit on the training rows, each beside the best constant guess.
SELECT round(avg((p.class = f.late)::INTEGER), 4) AS accuracy,
       round(avg((NOT f.late)::INTEGER), 4) AS accuracy_of_never_late
FROM flights f JOIN predicted_late p USING (id);

SELECT round(sqrt(avg((p.class - f.delay) ^ 2)), 2) AS rms_error_minutes,
       round(stddev_pop(f.delay), 2) AS rms_error_of_the_mean
FROM flights f JOIN predicted_delay p USING (id);
