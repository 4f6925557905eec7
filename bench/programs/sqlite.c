/* Usage: sqlite SIZE. Fills an in-memory shop with SIZE thousand orders, then queries and edits it. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "sqlite3.h"

static const char *const script[] = {
    "CREATE INDEX orders_by_customer ON orders(customer, day)",
    "CREATE INDEX customers_by_name ON customers(name)",
    "SELECT city, count(*), sum(quantity), round(avg(price), 3) FROM orders"
    " JOIN customers ON customers.id = customer GROUP BY city ORDER BY 3 DESC, 1",
    "SELECT name, (SELECT max(day) FROM orders WHERE customer = c.id) FROM customers c ORDER BY name, id",
    "SELECT count(*) FROM orders WHERE note LIKE '%ab%c%' OR note GLOB '*[x-z]q*'",
    "SELECT DISTINCT upper(substr(note, 2, 3)) FROM orders ORDER BY 1",
    "SELECT id, sum(quantity) OVER (PARTITION BY customer ORDER BY day, id) FROM orders WHERE day < 120",
    "SELECT json_group_array(json_object('id', id, 'note', note)) ->> '$[#-1].note' FROM orders GROUP BY day",
    "WITH RECURSIVE chain(start, n) AS (SELECT id, id FROM customers WHERE id % 8 = 0 UNION ALL"
    " SELECT start, iif(n % 2, 3 * n + 1, n / 2) FROM chain WHERE n > 1) SELECT count(*), max(n) FROM chain",
    "CREATE TRIGGER audit AFTER UPDATE ON orders BEGIN"
    " UPDATE customers SET edits = edits + 1 WHERE id = new.customer; END",
    "BEGIN; UPDATE orders SET price = price * 1.25, note = note || '!' WHERE quantity > 14; COMMIT",
    "BEGIN; DELETE FROM orders WHERE day % 4 = 0; ROLLBACK",
    "DELETE FROM orders WHERE customer IN (SELECT id FROM customers WHERE edits > 4)",
    "SELECT printf('%08.2f', total(price)), count(*) FROM orders GROUP BY date('2020-01-01', day || ' days')",
    "PRAGMA integrity_check",
};

static sqlite3 *database;
static uint64_t state = 42;
static uint32_t digest;
static long rows;

static int below(int bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % bound;
}

static void expect(int status, int wanted) {
    if (status != wanted) {
        fprintf(stderr, "error %d: %s\n", status, sqlite3_errmsg(database));
        exit(1);
    }
}

static int digest_row(void *unused, int count, char **values, char **names) {
    for (int i = 0; i < count; i++)
        for (const char *text = values[i] ? values[i] : "null"; *text; text++)
            digest = digest * 31 + (unsigned char)*text;
    rows++;
    return 0;
}

static void execute(const char *sql) {
    expect(sqlite3_exec(database, sql, digest_row, NULL, NULL), SQLITE_OK);
}

/* Runs an insertion `count` times, with random letters as ?1 and a number below each bound after it. */
static void insert(const char *sql, int count, const int *bounds) {
    sqlite3_stmt *statement;
    expect(sqlite3_prepare_v2(database, sql, -1, &statement, NULL), SQLITE_OK);
    while (count--) {
        char letters[24];
        int length = 6 + below(18);
        for (int i = 0; i < length; i++)
            letters[i] = 'a' + below(26);
        sqlite3_bind_text(statement, 1, letters, length, SQLITE_TRANSIENT);
        for (int i = 0; bounds[i]; i++)
            sqlite3_bind_int(statement, i + 2, below(bounds[i]));
        expect(sqlite3_step(statement), SQLITE_DONE);
        sqlite3_reset(statement);
    }
    sqlite3_finalize(statement);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: sqlite SIZE\n", stderr);
        return 1;
    }
    int orders = atoi(argv[1]) * 1000, customers = orders / 10;
    expect(sqlite3_open(":memory:", &database), SQLITE_OK);
    execute("CREATE TABLE customers(id INTEGER PRIMARY KEY, name TEXT, city TEXT, edits INT DEFAULT 0);"
            "CREATE TABLE orders(id INTEGER PRIMARY KEY, note TEXT, customer INT, day INT, quantity INT,"
            " price REAL); PRAGMA temp_store = MEMORY; BEGIN");
    insert("INSERT INTO customers(name, city) VALUES (?1, 'city ' || ?2)", customers, (int[]){50, 0});
    insert("INSERT INTO orders VALUES (NULL, ?1, ?2 + 1, ?3, ?4 + 1, ?5 / 4.0)", orders,
           (int[]){customers, 365, 20, 4000, 0});
    execute("COMMIT");
    for (size_t i = 0; i < sizeof script / sizeof *script; i++) {
        execute(script[i]);
        printf("statement %zu: %ld rows, digest %08x\n", i, rows, (unsigned)digest);
    }
    /* Short statements, each parsed and planned anew. */
    for (int i = 0; i < customers; i++) {
        char sql[200];
        sprintf(sql, "SELECT name, day FROM customers c JOIN orders ON customer = c.id"
                     " WHERE c.id = %d AND quantity > %d ORDER BY day LIMIT 3", below(customers), i % 20);
        execute(sql);
    }
    printf("lookups: %ld rows, digest %08x\n", rows, (unsigned)digest);
    return sqlite3_close(database);
}
