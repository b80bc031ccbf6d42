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
    static const CsEntryKind kind = {"event", &event_shape, CS_LOG_FORMAT};
    g_autofree char *now = cs_record_now();
    return cs_ledger_add(database, &kind, &(Event){now, who, what, detail}, error);
}
