/* What the files of a service session share. */
#pragma once

#include "station/engine/batch.h"
#include "station/service/service.h"

typedef struct {
    CsJob *job;
    CsSlot *slot;              /* the one in hand */
    const gint *standby_asked; /* atomic */
    CsPlanPoint *point;        /* that the source was last given */
    gint64 standby_at;
    gboolean source_open;
    gboolean meter_open;
    gboolean may_switch; /* the relays are this session's */
} CsSession;

/* These fail only for what ends the session. What they refuse, they pass to this. */
gboolean cs_session_refuse(CsSession *session, const GError *reason);

/* Powers the slot in hand, which on a shared line is then the only one with power. */
gboolean cs_session_power_up(CsSession *session, GError **error);

/* service-source.c */
gboolean cs_session_open_source(CsSession *session, GError **error);
gboolean cs_session_set_level(CsSession *session, double percent, double hertz, GError **error);
gboolean cs_session_watch_source(CsSession *session, GError **error);

/* service-write.c */
gboolean cs_session_write(CsSession *session, CsRegister reg, const CsState *value, GError **error);

/* Drops whatever was on trial, sees the unit locked, and closes the journal. */
gboolean cs_session_release(CsSession *session, GError **error);
