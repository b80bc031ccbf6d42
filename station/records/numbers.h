/* Serial and document numbers. None is ever given out twice. */
#pragma once

#include "station/records/database.h"

typedef enum {
    CS_SERIAL_UNKNOWN,
    CS_SERIAL_RESERVED, /* no item can hold it yet */
    CS_SERIAL_ON_UNIT,  /* from the moment that a save of it is about to be asked for */
    CS_SERIAL_ON_MODULE,
} CsSerialState;

gboolean cs_serial_state(CsDatabase *database, const char *serial, CsSerialState *state,
                         GError **error);

/* Does nothing if the serial has had that state before. */
gboolean cs_serial_mark(CsDatabase *database, const char *serial, CsSerialState state,
                        GError **error);

/* Reserves the next free serial number. Call it inside a transaction. */
char *cs_serial_allocate(CsDatabase *database, gboolean module, GError **error);

/* The next number of the series `prefix`. Call it inside a transaction. */
char *cs_document_number_allocate(CsDatabase *database, const char *prefix, GError **error);
