import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.sql.*;
import java.util.*;
import org.postgresql.util.PSQLException;

/** Runs the statements on standard input through the PostgreSQL driver, and prints the results as JSON; see jdbc.js. */
public class RunJdbc {
  public static void main(String[] args) throws Exception {
    List<String> results = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection(args[0])) {
      for (String line : new BufferedReader(new InputStreamReader(System.in)).lines().toList()) {
        List<String> words =
            Arrays.stream(line.split(" ", -1)).map(word -> URLDecoder.decode(word, StandardCharsets.UTF_8)).toList();
        String sql = words.get(2);
        boolean prepared = Boolean.parseBoolean(words.get(0));
        try (Statement statement = statementFor(connection, sql, prepared)) {
          for (int at = 3; at < words.size(); at += 2) {
            ((PreparedStatement) statement).setObject((at - 1) / 2, parameter(words.get(at), words.get(at + 1)));
          }
          for (int run = Integer.parseInt(words.get(1)); run > 0; run--) results.add(runOnce(statement, sql));
        }
      }
    }
    System.out.println(results);
  }

  static Statement statementFor(Connection connection, String sql, boolean prepared) throws SQLException {
    if (sql.startsWith("{call")) return connection.prepareCall(sql);
    return prepared ? connection.prepareStatement(sql) : connection.createStatement();
  }

  static Object parameter(String type, String text) {
    return switch (type) {
      case "null" -> null;
      case "integer" -> Long.valueOf(text);
      case "number" -> Double.valueOf(text);
      case "boolean" -> Boolean.valueOf(text);
      default -> text;
    };
  }

  /** A statement such as `getColumns t` asks DatabaseMetaData about that table. */
  static ResultSet resultOf(Statement statement, String sql) throws SQLException {
    DatabaseMetaData about = statement.getConnection().getMetaData();
    String table = sql.substring(sql.indexOf(' ') + 1);
    return switch (sql.split(" ")[0]) {
      case "getColumns" -> about.getColumns(null, null, table, "%");
      case "getPrimaryKeys" -> about.getPrimaryKeys(null, null, table);
      case "getIndexInfo" -> about.getIndexInfo(null, null, table, false, false);
      case "getImportedKeys" -> about.getImportedKeys(null, null, table);
      case "getTypeInfo" -> about.getTypeInfo();
      default -> {
        boolean hasRows = statement instanceof PreparedStatement prepared ? prepared.execute() : statement.execute(sql);
        yield hasRows ? statement.getResultSet() : null;
      }
    };
  }

  static String runOnce(Statement statement, String sql) throws SQLException {
    List<String> columns = new ArrayList<>();
    List<List<String>> rows = new ArrayList<>();
    String error = "";
    try {
      ResultSet set = resultOf(statement, sql);
      if (set != null) {
        ResultSetMetaData about = set.getMetaData();
        for (int column = 1; column <= about.getColumnCount(); column++) columns.add(json(about.getColumnLabel(column)));
        while (set.next()) {
          List<String> row = new ArrayList<>();
          for (int column = 1; column <= columns.size(); column++) row.add(json(set.getObject(column)));
          rows.add(row);
        }
      }
    } catch (PSQLException failure) {
      if (failure.getServerErrorMessage() == null) throw failure;
      error = ", \"error\": {\"sqlstate\": %s, \"message\": %s}"
          .formatted(json(failure.getSQLState()), json(failure.getServerErrorMessage().getMessage()));
    }
    List<String> notices = new ArrayList<>();
    for (SQLWarning notice = statement.getWarnings(); notice != null; notice = notice.getNextWarning()) {
      notices.add(json(notice.getMessage()));
    }
    return "{\"columns\": %s, \"rows\": %s, \"notices\": %s%s}".formatted(columns, rows, notices, error);
  }

  static String json(Object value) {
    if (value == null) return "null";
    StringBuilder quoted = new StringBuilder("\"");
    for (char unit : value.toString().toCharArray()) {
      boolean plain = unit >= ' ' && unit <= '~' && unit != '"' && unit != '\\';
      quoted.append(plain ? String.valueOf(unit) : "\\u%04x".formatted((int) unit));
    }
    return quoted.append('"').toString();
  }
}
