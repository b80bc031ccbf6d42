/* A lock among the processes of this computer that needs no file and ends with its last holder. */
#pragma once

#include <gio/gio.h>

/* NULL if `name` is held. Unreferencing the socket gives the claim up. */
GSocket *cs_claim_take(const char *name);
