# A user's commands, which ../install-check runs in a project that has installed the package.
set -euo pipefail
espalier() { node_modules/.bin/espalier "$@" --db birds.duckdb --quiet; }
expect() { grep -q -- "$1" "$2" || { echo "Expected $1 in $2." >&2 && exit 1; }; }

espalier load node_modules/espalier/datasets/penguins.csv --table penguins
espalier --format json >results.json \
  -c "CALL IDAX.DECTREE('model=species, intable=penguins, id=id, target=species')" \
  -c "CALL IDAX.PREDICT_DECTREE('model=species, intable=penguins, outtable=guesses')" \
  -c "SELECT avg((class = species)::INTEGER) > 0.9 AS accurate FROM guesses JOIN penguins USING (id)" \
  -c "CALL IDAX.KMEANS('model=groups, intable=penguins, id=id, target=species, k=3, transform=S')"
expect '"accurate":true' results.json
expect '"NUMCLUSTERS":3' results.json

espalier report species --test penguins --out species.html
expect '<svg' species.html
expect 'addEventListener' species.html
