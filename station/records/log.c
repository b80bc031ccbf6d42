#include "station/records/log.h"

#include "station/records/ledger.h"
#include "station/records/record.h"

typedef struct {
    const char *at;
    const char *who;
    const char *what;
    const char *detail;
} Event;

static const CsField event_fields[] = {
    {CS_FIELD(TEXT, Event, at)},
    {CS_FIELD(TEXT, Event, who)},
    {CS_FIELD(TEXT, Event, what)},
    {CS_FIELD(TEXT, Event, detail)},
    {0},
};
static const CsShape event_shape = {sizeof(Event), event_fields};

gboolean cs_log_event(CsDatabase *database, const char *who, const char *what, const char *detail,
                      GError **error)
{
    g_autofree char *now = cs_record_now();
    g_autofree char *body =
        cs_shape_to_text(&event_shape, &(Event){now, who, what, detail}, CS_LOG_FORMAT);
    if (!cs_database_begin(database, error))
        return FALSE;
    g_autofree char *entry = cs_ledger_append(database, "event", body, error);
    return cs_database_end(database, entry != NULL, error);
}
