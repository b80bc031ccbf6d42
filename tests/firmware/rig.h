/* A board on the desk, and a master that talks to it at its present address. */
#pragma once

#include <glib.h>

#include "firmware/ports/host/board.h"

typedef struct {
    FwHostBoard board;
    guint64 now;
} Rig;

typedef void (*RigTest)(Rig *rig, gconstpointer unused);

/* Registers a test that starts with a blank board. */
void rig_add_test(const char *path, RigTest test);

/* Frames are hexadecimal bytes with spaces between them; an empty reply is silence. */
void rig_expect(Rig *rig, const char *request, const char *reply);

guint16 rig_read(Rig *rig, guint16 address);
guint32 rig_read_u32(Rig *rig, guint16 address);
float rig_read_float(Rig *rig, guint16 address);
void rig_write(Rig *rig, guint16 address, guint16 value);
void rig_write_float(Rig *rig, guint16 address, float value);

/* Lets the firmware run until it has nothing left to do. */
void rig_wait(Rig *rig);

/* Sends a command, waits for it and returns what the command register then reads. */
guint16 rig_command(Rig *rig, guint16 command);

void rig_power_cycle(Rig *rig);

/* Stores a hardware type and a valid parameter table, restarts, and lifts the write protection. */
void rig_commission(Rig *rig, guint16 hardware_type);

/* Applies a 50 Hz sine, as a fraction of nominal, until the results have settled. */
void rig_apply(Rig *rig, double level);
