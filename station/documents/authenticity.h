/* Whether a PDF or XML file is one that this station or its plant issued. */
#pragma once

#include "station/folder/station.h"

typedef enum {
    CS_FILE_UNKNOWN,
    CS_FILE_ALTERED,  /* it claims to be this station's, and is not as it was issued */
    CS_FILE_REPLACED, /* genuine, but a later document has taken its place */
    CS_FILE_GENUINE,
    CS_FILE_UNRELEASED, /* a draft */
} CsFileState;

typedef struct {
    CsFileState state;
    char *number;      /* NULL where it cannot be told */
    char *replaced_by; /* the latest document of the same record */
    char *serial;
    char *verdict;
    gboolean simulated;
    char *failed_since; /* when the item last failed after this, or NULL */
    char *adjusted_since;
    char *warning; /* why the plant was not asked, or NULL */
} CsAuthenticity;

extern const CsShape cs_authenticity_shape;

/* Reads up to 16 MiB, and `path`.minisig if it is there. */
CsAuthenticity *cs_authenticity_check(const CsStation *station, const char *path, GError **error);
void cs_authenticity_free(CsAuthenticity *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsAuthenticity, cs_authenticity_free)
