#include "station/records/schema.h"

#define APPEND_ONLY(table)                                                                         \
    "CREATE TRIGGER " table "_no_update BEFORE UPDATE ON " table                                   \
    " BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;"                                  \
    "CREATE TRIGGER " table "_no_delete BEFORE DELETE ON " table                                   \
    " BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;"

/* clang-format off */
const char *const cs_schema_steps[] = {
    /* The ledger holds everything that an auditor reads, each entry chained to the one before. */
    "CREATE TABLE ledger (entry INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL,"
    " body TEXT NOT NULL, digest TEXT NOT NULL);"
    "CREATE INDEX ledger_events ON ledger (entry) WHERE kind = 'event';"
    APPEND_ONLY("ledger")

    /* These only index the ledger. */
    "CREATE TABLE records (entry INTEGER PRIMARY KEY REFERENCES ledger, id TEXT NOT NULL UNIQUE,"
    " serial TEXT, job TEXT NOT NULL, profile TEXT, operator TEXT, verdict TEXT NOT NULL,"
    " simulated INTEGER NOT NULL, finished TEXT NOT NULL, order_number TEXT, line TEXT,"
    " host_record TEXT);"
    "CREATE INDEX records_by_order ON records (order_number) WHERE order_number NOT NULL;"
    "CREATE INDEX records_by_host ON records (host_record) WHERE host_record NOT NULL;"
    "CREATE INDEX records_by_serial ON records (serial);"
    APPEND_ONLY("records")
    "CREATE TABLE documents (entry INTEGER PRIMARY KEY REFERENCES ledger,"
    " number TEXT NOT NULL UNIQUE, record TEXT NOT NULL);"
    "CREATE INDEX documents_by_record ON documents (record);"
    APPEND_ONLY("documents")
    "CREATE TABLE uses (asset TEXT NOT NULL COLLATE NOCASE, entry INTEGER NOT NULL REFERENCES ledger,"
    " PRIMARY KEY (asset, entry)) WITHOUT ROWID;"
    APPEND_ONLY("uses")

    /* The SHA-256 of every PDF and XML file that was written. */
    "CREATE TABLE files (digest TEXT PRIMARY KEY, number TEXT NOT NULL) WITHOUT ROWID;"
    APPEND_ONLY("files")

    /* The profiles, benches, settings and logos that the ledger names by digest. */
    "CREATE TABLE snapshots (position INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE,"
    " body TEXT NOT NULL);"
    APPEND_ONLY("snapshots")

    "CREATE TABLE serials (serial TEXT NOT NULL, state TEXT NOT NULL, at TEXT NOT NULL,"
    " PRIMARY KEY (serial, state)) WITHOUT ROWID;"
    APPEND_ONLY("serials")
    "CREATE TABLE counters (name TEXT PRIMARY KEY, last INTEGER NOT NULL);"

    /* The serial numbers that were given to blank items here, and by which run. */
    "CREATE TABLE claims (position INTEGER PRIMARY KEY, serial TEXT NOT NULL UNIQUE,"
    " state TEXT NOT NULL, record TEXT NOT NULL);"
    APPEND_ONLY("claims")

    /* What the station remembers between runs. None of it is a record. */
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;"

    /* Copies of what the plant holds. */
    "CREATE TABLE leases (position INTEGER PRIMARY KEY AUTOINCREMENT, series TEXT NOT NULL,"
    " first INTEGER NOT NULL, last INTEGER NOT NULL, UNIQUE (series, first, last));"
    "CREATE TABLE plant_numbers (number TEXT NOT NULL, state TEXT NOT NULL,"
    " PRIMARY KEY (number, state)) WITHOUT ROWID;"
    "CREATE TABLE plant_records (id TEXT PRIMARY KEY, serial TEXT NOT NULL, body TEXT NOT NULL,"
    " document TEXT);"
    "CREATE INDEX plant_records_by_serial ON plant_records (serial);"

    /* One line of an order for each profile; the body is the order as JSON. */
    "CREATE TABLE orders (number TEXT NOT NULL, profile TEXT NOT NULL, body TEXT NOT NULL,"
    " PRIMARY KEY (number, profile));"

    /* Runs whose unit is not yet known to be in order. */
    "CREATE TABLE journal (record TEXT PRIMARY KEY, body TEXT NOT NULL);"
    "CREATE TABLE source_duty (asset TEXT NOT NULL, at INTEGER NOT NULL, share REAL NOT NULL);",

    /* Version 2. */
    "CREATE INDEX ledger_by_fingerprint ON ledger (" CS_SCHEMA_FINGERPRINT ") WHERE kind = 'record';"
    "CREATE INDEX ledger_by_kind ON ledger (kind);"
    "DROP INDEX ledger_events;"
    "CREATE INDEX records_by_line ON records (line) WHERE line NOT NULL;"
    "CREATE INDEX ledger_releases ON ledger (body ->> 'number') WHERE kind = 'release';"
    "CREATE INDEX ledger_awaited ON ledger (entry) WHERE " CS_SCHEMA_AWAITED ";"
    /* Those of the files that were drafts. */
    "CREATE TABLE drafts (digest TEXT PRIMARY KEY) WITHOUT ROWID;"
    APPEND_ONLY("drafts")
    /* Each PDF's signature, by the SHA-256 of what it was added to. */
    "CREATE TABLE signatures (digest TEXT PRIMARY KEY, at TEXT NOT NULL, contents TEXT NOT NULL);"
    APPEND_ONLY("signatures")
    /* From the plant: the serial numbers that are this station's to give, each order line as it
     * was last agreed, and the items that were done for it. */
    "CREATE TABLE holds (serial TEXT PRIMARY KEY, at INTEGER NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE plant_orders (number TEXT NOT NULL, profile TEXT NOT NULL, body TEXT,"
    " revision INTEGER NOT NULL, PRIMARY KEY (number, profile));"
    "CREATE TABLE plant_done (number TEXT NOT NULL, profile TEXT NOT NULL,"
    " simulated INTEGER NOT NULL, serial TEXT NOT NULL,"
    " PRIMARY KEY (number, profile, simulated, serial)) WITHOUT ROWID;"
    "CREATE INDEX serials_in_any_case ON serials (serial COLLATE NOCASE);",
};
/* clang-format on */

const guint cs_schema_version = G_N_ELEMENTS(cs_schema_steps);
