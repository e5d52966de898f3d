"""Runs the statements on standard input through psycopg, and prints the results. Both are JSON; see index.js."""

import json
import re
import sys

import psycopg


def run_once(connection, statement):
    result = {"columns": [], "rows": [], "notices": []}

    def on_notice(notice):
        result["notices"].append(notice.message_primary)

    sql, parameters = statement["sql"], statement["parameters"] or None
    if parameters:
        sql = re.sub(r"\$\d+", "%s", sql.replace("%", "%%"))
    connection.add_notice_handler(on_notice)
    try:
        cursor = connection.execute(sql, parameters, prepare=statement["prepared"], binary=statement["binary"])
        if cursor.description:
            result["columns"] = [column.name for column in cursor.description]
            result["rows"] = [[None if value is None else str(value) for value in row] for row in cursor]
    except psycopg.Error as error:
        if error.sqlstate is None:
            raise
        result["error"] = {"sqlstate": error.sqlstate, "message": error.diag.message_primary}
    connection.remove_notice_handler(on_notice)
    return result


with psycopg.connect(sys.argv[1], autocommit=True) as connection:
    statements = json.load(sys.stdin)
    json.dump([run_once(connection, each) for each in statements for _ in range(each["times"])], sys.stdout)
