"""Uses pandas and SQLAlchemy on their default settings, and prints what they saw as JSON. Arguments: driver, URL."""
import datetime as dt
import decimal
import importlib
import json
import sys

import pandas as pd
import sqlalchemy as sa

driver, url = sys.argv[1:]
engine = sa.create_engine(url.replace("postgres://", f"postgresql+{driver}://"))
dbapi = importlib.import_module(driver)
FRAME = pd.DataFrame(
    {
        "n": [1, 2, 2**40],
        "x": [0.1, None, float("inf")],
        "Some Text": ["a\\b\n'é'", None, "100% \\x41"],
        "flag": [True, False, True],
        "at": pd.to_datetime(["2024-02-29 01:02:03.5", None, "1999-12-31 00:00:00.0"]),
        "zoned": pd.to_datetime(["2024-02-29 01:02:03"] * 3, utc=True),
        "day": [dt.date(2024, 1, 31)] * 3,
        "clock": [dt.time(1, 2, 3)] * 3,
    }
)


def frames():
    FRAME.to_sql("f", engine)
    FRAME.to_sql("f", engine, if_exists="replace")
    FRAME.to_sql("f", engine, if_exists="delete_rows", method="multi")
    back = pd.read_sql_table("f", engine, index_col="index").rename_axis(None)
    dated = FRAME.assign(day=pd.to_datetime(FRAME.day))
    pd.testing.assert_frame_equal(back, dated, check_dtype=False, check_index_type=False)
    FRAME.to_sql("f", engine, if_exists="append", chunksize=2)
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE SCHEMA other")
    for _ in range(2):
        FRAME.to_sql("Mixed Case", engine, schema="other", if_exists="replace", index=False)
    return {
        "by name": len(pd.read_sql("f", engine)),
        "by query": pd.read_sql("SELECT count(*) AS c FROM f", engine).c.tolist(),
        "with parameters": pd.read_sql_query("SELECT n FROM f WHERE n > %(n)s", engine, params={"n": 2}).n.tolist(),
        "chunks": [len(chunk) for chunk in pd.read_sql_table("f", engine, chunksize=4)],
        "in a schema": pd.read_sql_table("Mixed Case", engine, schema="other").shape,
    }


def reflection():
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE TABLE parent (id INTEGER PRIMARY KEY, code TEXT NOT NULL UNIQUE)")
        connection.exec_driver_sql(
            """CREATE TABLE child (a BIGINT, b SMALLINT, price DECIMAL(9,2) DEFAULT 1.5 CHECK (price > 0), tags TEXT[],
               parent INTEGER REFERENCES parent (id), PRIMARY KEY (b, a))"""
        )
        connection.exec_driver_sql("CREATE INDEX by_price ON child (price, a)")
        connection.exec_driver_sql("CREATE VIEW prices AS SELECT price FROM child")
        connection.exec_driver_sql("COMMENT ON TABLE parent IS 'The top'")
    about = sa.inspect(engine)
    sa.MetaData().reflect(engine, views=True)
    return {
        "tables": sorted(about.get_table_names()),
        "views": about.get_view_names(),
        "columns": [[c["name"], str(c["type"]), c["nullable"], c["default"]] for c in about.get_columns("child")],
        "key": about.get_pk_constraint("child")["constrained_columns"],
        "foreign": [
            [key["constrained_columns"], key["referred_table"], key["referred_columns"]]
            for key in about.get_foreign_keys("child")
        ],
        "indexes": [[index["name"], index["column_names"], index["unique"]] for index in about.get_indexes("child")],
        "unique": [each["column_names"] for each in about.get_unique_constraints("parent")],
        "checks": len(about.get_check_constraints("child")),
        "comment": about.get_table_comment("parent")["text"],
    }


def values():
    sent = [b"\x00\xffab", b"", b"\\x41'", "a\\b\tc\x01é", decimal.Decimal("-1.50"), dt.timedelta(1, 2), [1, 2], []]
    sent += [[b"\x00\xff"], ["a\\b", None]]
    types = ["BYTEA"] * 3 + ["TEXT", "DECIMAL(5,2)", "INTERVAL", "INT[]", "INT[]", "BYTEA[]", "TEXT[]"]
    with dbapi.connect(url) as connection, connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMP TABLE v ({', '.join(f'c{at} {name}' for at, name in enumerate(types))})")
        cursor.execute(f"INSERT INTO v VALUES ({', '.join(['%s'] * len(sent))})", sent)
        cursor.execute("SELECT *, octet_length(c0) FROM v")
        *back, length = cursor.fetchone()
    back[:3], back[8] = map(bytes, back[:3]), list(map(bytes, back[8]))
    return {"changed": [repr(pair) for pair in zip(sent, back) if pair[0] != pair[1]], "bytes": length}


def cursors():
    with dbapi.connect(url) as connection, connection.cursor("named") as cursor:
        cursor.execute("SELECT i FROM generate_series(1, %s::int) AS t(i) ORDER BY i", [5000])
        first = cursor.fetchmany(2)
        connection.cursor().execute("SELECT 1")
        cursor.scroll(3)
        rest = [i for (i,) in cursor]
    with engine.connect().execution_options(stream_results=True) as connection:
        chunks = [len(chunk) for chunk in pd.read_sql("SELECT * FROM f", connection, chunksize=4)]
    return {"first": first, "rest": [rest[0], len(rest)], "chunks": chunks}


seen = {}
for use in (frames, reflection, values, cursors):
    try:
        seen[use.__name__] = use()
    except Exception as error:
        seen[use.__name__] = f"{error!r} from {error.__cause__!r}"
print(json.dumps(seen))
