-- Which species is a penguin? Run from the repository root: espalier -f examples/penguins.sql
CREATE TABLE penguins AS SELECT * FROM 'datasets/penguins.csv';

-- Three fifths of the birds to learn from, one fifth to prune on, and one fifth kept back.
CREATE VIEW training   AS SELECT * FROM penguins WHERE id % 5 IN (0, 1, 2);
CREATE VIEW validation AS SELECT * FROM penguins WHERE id % 5 = 3;
CREATE VIEW held_out   AS SELECT * FROM penguins WHERE id % 5 = 4;

CALL IDAX.GROW_DECTREE('model=species, intable=training, id=id, target=species, minsplit=2');
CALL IDAX.PRUNE_DECTREE('model=species, valtable=validation');
CALL IDAX.PRINT_MODEL('model=species');

CALL IDAX.PREDICT_DECTREE('model=species, intable=held_out, outtable=guesses, prob=true');

SELECT count(*) AS held_out_birds, round(avg((class = species)::INTEGER), 3) AS accuracy
FROM held_out JOIN guesses USING (id);
