/* An engineer's session with one unit: live readings, the source by hand, and single writes. It
 * keeps the rules of a job, and ends like one: in standby, with the unit locked. */
#pragma once

#include "station/device/discovery.h"
#include "station/engine/request.h"

#define CS_SERVICE_MIN_PERCENT 0.5
#define CS_SERVICE_MIN_HERTZ 47.5
#define CS_SERVICE_MAX_HERTZ 52.5
/* A source that nobody has touched for this long goes to standby. */
#define CS_SERVICE_LIVE_MINUTES 10

typedef enum {
    CS_WRITE_NEVER, /* a reading, the unit's identity, or what the line depends on */
    CS_WRITE_TRIAL, /* to RAM: only a job, which has seen its effect, saves a constant */
    CS_WRITE_SAVED,
} CsWriteKind;

CsWriteKind cs_service_write_kind(CsRegister reg);

/* Reads what a person typed for `reg`: a number, or 0x and hexadecimal digits for a word. */
gboolean cs_service_parse_value(CsRegister reg, const char *text, const CsRegisterMap *map,
                                CsState *value, GError **error);

/* What is asked of a session, in order. Any thread may add to it. */
typedef struct CsServiceQueue CsServiceQueue;

CsServiceQueue *cs_service_queue_new(void);
void cs_service_queue_free(CsServiceQueue *queue);
void cs_service_ask_level(CsServiceQueue *queue, double percent, double hertz);
void cs_service_ask_standby(CsServiceQueue *queue);
void cs_service_ask_write(CsServiceQueue *queue, CsRegister reg, const CsState *value);

typedef struct {
    const CsStation *station;
    const CsBench *bench;
    const char *operator_name;
    guint slot; /* from 1 */
    CsServiceQueue *queue;
} CsServiceRequest;

/* Runs until `stop` is cancelled, which is no error, or something fails. Each reading comes as a
 * CS_EVENT_UNIT. A request that is refused gives a CS_EVENT_WARNING, and the session goes on. */
gboolean cs_service_run(const CsServiceRequest *request, const CsListener *listener,
                        GCancellable *stop, GError **error);

/* Puts the source in standby and has that confirmed. */
gboolean cs_service_standby(const CsStation *station, const CsBench *bench,
                            const CsListener *listener, GError **error);

/* Finds and reads the unit of one slot (from 1), first where recorded units have answered. It
 * writes nothing. */
gboolean cs_service_look_up(const CsStation *station, const CsBench *bench, guint slot,
                            CsSearch search, GCancellable *stop, CsState *state,
                            CsLineSettings *line, GError **error);
