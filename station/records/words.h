/* The names that records hold, in the user's language. */
#pragma once

#include "station/records/record.h"

const char *cs_job_word(CsJobKind job);
const char *cs_verdict_word(CsVerdict verdict);

/* A record's cause in a word or two; "" for one that has none. */
const char *cs_cause_word(const char *cause);
