/* The image's end of the link to the virtual bench. A port to a real board has none of this. */
#pragma once

#include "firmware/core/unit.h"
#include "firmware/ports/common/synth.h"
#include "firmware/ports/mps2/board.h"
#include "firmware/ports/mps2/messages.h"

void fw_probe_send(FwMessageKind kind, const void *body, size_t size);

/* Announces the image and waits for leave to start. Returns the FW_PIN_ bits. */
unsigned fw_probe_open(void);

/* Stops time and tells the bench what it would see with a debugger. */
void fw_probe_report(const FwUnit *unit, const FwMps2Board *board, uint32_t busy_cycles);

/* Obeys the bench until it asks for a run. */
FwRunMessage fw_probe_wait_for_run(FwSynth *synth);
