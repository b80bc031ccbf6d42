/* The C half of records_speed.py, which says what is measured.
 *
 *   records-speed fill DIR COUNT     copies the folder's first record until it has COUNT
 *   records-speed time DIR DIR       prints, for each task, its median time in both folders */
#include "station/folder/station.h"
#include "station/records/store.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define FILL_BATCH 2000
#define ROUNDS 500
#define PAGE_ROWS 101

typedef struct {
    CsStation *station;
    CsRecord *record;
    CsIssue *issue;
    CsSeries serials;
    gint64 count;
    int file; /* open to the end: closing it would release SQLite's locks */
} Store;

static void check(gboolean ok, GError *const *error)
{
    if (!ok)
        g_error("%s", (*error)->message);
}

static Store open_store(const char *dir)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *id = NULL;
    Store store = {cs_station_open(dir, &error),
                   .serials = cs_series_of_serials(NULL, FALSE, cs_series_this_year())};
    check(store.station != NULL, &error);
    CsDatabase *database = store.station->database;
    check(cs_database_get(database, "SELECT id FROM records ORDER BY entry LIMIT 1", CS_NO_VALUES,
                          &id, &error) &&
              cs_store_find_record(database, id, &store.record, &error) &&
              cs_store_find_latest_issue(database, id, &store.issue, &error) &&
              cs_counter_get(database, &store.serials, &store.count, &error),
          &error);
    store.file = open(cs_database_path(database), O_RDONLY | O_CLOEXEC);
    g_assert_no_errno(store.file);
    return store;
}

static void close_store(Store *store)
{
    cs_record_free(store->record);
    cs_issue_free(store->issue);
    cs_station_free(store->station);
    close(store->file);
}

/* What a job stores for a new unit. */
static gboolean add_result(Store *store, GError **error)
{
    CsDatabase *database = store->station->database;
    CsRecord *record = store->record;
    CsIssue *issue = store->issue;
    char **renewed[] = {&record->id,    &record->serial, &record->finished,    &issue->number,
                        &issue->record, &issue->issued,  &issue->record_digest};
    for (gsize i = 0; i < G_N_ELEMENTS(renewed); i++)
        g_clear_pointer(renewed[i], g_free);
    record->id = g_uuid_string_random();
    record->finished = cs_record_now();
    record->serial = cs_number_allocate(database, CS_NUMBERS_OWN, &store->serials, error);
    store->count++;
    return record->serial && cs_serial_mark(database, record->serial, CS_SERIAL_RESERVED, error) &&
           cs_serial_claim(database, record->serial, CS_SERIAL_ON_UNIT, record->id, error) &&
           cs_store_add_record(database, record, error) &&
           cs_store_add_issue(database, CS_NUMBERS_OWN, record, issue, error);
}

static void add_results(Store *store, gint64 count)
{
    g_autoptr(GError) error = NULL;
    check(cs_database_begin(store->station->database, &error), &error);
    for (gint64 i = 0; i < count; i++)
        check(add_result(store, &error), &error);
    check(cs_database_end(store->station->database, TRUE, &error), &error);
}

static void store_a_result(Store *store)
{
    add_results(store, 1);
}

static char *any_serial(const Store *store)
{
    return cs_series_number(&store->serials, g_random_int_range(1, (int)store->count + 1));
}

static void find_a_history(Store *store)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *serial = any_serial(store);
    g_autoptr(GPtrArray) history = cs_store_history(store->station->database, serial, &error);
    check(history != NULL, &error);
    g_assert_cmpuint(history->len, ==, 1);
}

static guint search(const Store *store, const char *serial)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) rows = cs_search_records(store->station->database, &(CsFilter){serial},
                                                  CS_SEARCH_NEWEST, PAGE_ROWS, &error);
    check(rows != NULL, &error);
    return rows->len;
}

static void open_the_page(Store *store)
{
    g_assert_cmpuint(search(store, NULL), ==, PAGE_ROWS);
}

static void search_a_serial(Store *store)
{
    g_autofree char *serial = any_serial(store);
    g_assert_cmpuint(search(store, serial), >=, 1);
}

static int compare_times(const void *a, const void *b)
{
    return (*(const gint64 *)a > *(const gint64 *)b) - (*(const gint64 *)a < *(const gint64 *)b);
}

/* Otherwise the smaller store is read from memory, and the larger one from the disk. */
static void empty_caches(const Store *store)
{
    g_autoptr(GError) error = NULL;
    check(cs_database_run(store->station->database, "PRAGMA shrink_memory", CS_NO_VALUES, &error),
          &error);
    g_assert_no_errno(fdatasync(store->file));
    g_assert_cmpint(posix_fadvise(store->file, 0, 0, POSIX_FADV_DONTNEED), ==, 0);
}

/* The two take turns, so that other load on the computer falls on both alike. */
static void measure(const char *name, void (*task)(Store *store), Store stores[2])
{
    gint64 times[2][ROUNDS];
    for (guint round = 0; round < ROUNDS; round++) {
        for (guint i = 0; i < 2; i++) {
            empty_caches(&stores[i]);
            gint64 start = g_get_monotonic_time();
            task(&stores[i]);
            times[i][round] = g_get_monotonic_time() - start;
        }
    }
    for (guint i = 0; i < 2; i++)
        qsort(times[i], ROUNDS, sizeof(gint64), compare_times);
    printf("%s\t%" G_GINT64_FORMAT "\t%" G_GINT64_FORMAT "\n", name, times[0][ROUNDS / 2],
           times[1][ROUNDS / 2]);
}

int main(int argc, char **argv)
{
    g_assert_cmpint(argc, ==, 4);
    if (g_str_equal(argv[1], "fill")) {
        Store store = open_store(argv[2]);
        gint64 wanted = g_ascii_strtoll(argv[3], NULL, 10);
        while (store.count < wanted)
            add_results(&store, MIN(FILL_BATCH, wanted - store.count));
        close_store(&store);
    } else {
        Store stores[2] = {open_store(argv[2]), open_store(argv[3])};
        measure("Find a serial's history", find_a_history, stores);
        measure("Records page: search a serial", search_a_serial, stores);
        measure("Records page: first query", open_the_page, stores);
        measure("Store a result", store_a_result, stores);
        close_store(&stores[0]);
        close_store(&stores[1]);
    }
    return 0;
}
