/* The names that records hold, in the user's language. */
#pragma once

#include "station/records/record.h"

const char *cs_job_word(CsJobKind job);
const char *cs_verdict_word(CsVerdict verdict);

/* A record's cause in a word or two; "" for one that has none. */
const char *cs_cause_word(const char *cause);

/* The input's largest error in a phase, in % of nominal; NAN if it has no points. */
double cs_record_largest_error(const CsRecord *record, CsPhase phase);

/* Those of both phases in words; NULL if there are none. */
char *cs_record_describe_errors(const CsRecord *record);
