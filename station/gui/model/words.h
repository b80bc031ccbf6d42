/* The names that records hold, in the operator's language. */
#pragma once

#include "station/records/words.h"

const char *cs_verdict_symbol(CsVerdict verdict);
const char *cs_phase_word(CsPhase phase);
const char *cs_parity_word(CsParity parity);

/* "✔ PASS". */
char *cs_verdict_text(CsVerdict verdict);

/* "2026-12-20 06:31" for a record's time. */
char *cs_time_text(const char *iso);

/* "+0.004 %", or a dash for NAN. */
char *cs_percent_text(double percent);

/* A dash for NULL or "". */
const char *cs_or_dash(const char *text);

/* A message names the command line's flags in brackets, which mean nothing in the window. */
char *cs_without_flags(const char *message);
