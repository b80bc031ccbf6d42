/* The registers that exist and are not in the manual. */
#pragma once

#include "station/device/device.h"

/* A register that does not exist reads so. One that holds it cannot be told from that. */
#define CS_NO_REGISTER 0xFFFF

typedef struct {
    guint address;
    guint16 word;
} CsUnlisted;

gboolean cs_address_is_listed(const CsRegisterMap *map, guint address);

/* Reads the addresses from `first` up to `end`, and appends a CsUnlisted for each. */
gboolean cs_device_scan(CsDevice *device, guint first, guint end, GArray *found, GCancellable *stop,
                        GError **error);

/* The word at `address` in such a list, or CS_NO_REGISTER. */
guint16 cs_unlisted_word(const GArray *found, guint address);
