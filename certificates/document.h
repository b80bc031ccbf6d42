/* A certificate or a test report as plain data. Its texts are already in its language; optional
 * ones are NULL. Errors, uncertainties and limits are in % of the table's nominal. */
#pragma once

#include "base/number.h"
#include "certificates/words.h"

typedef enum {
    CS_RESULT_FAIL,
    CS_RESULT_MEASURED,
    CS_RESULT_PASS,
    CS_RESULT_NOT_TESTED,
    CS_RESULT_NOT_SHOWN, /* within its limit, but beyond the acceptance limit */
} CsResult;

typedef enum {
    CS_PAPER_A4,
    CS_PAPER_LETTER,
} CsPaper;

typedef struct {
    double level_percent; /* as applied */
    double frequency;     /* 0 for direct current */
    double reference;
    double reading;
    double error;
    double uncertainty;
    double coverage_factor;
    double tolerance; /* NAN, like `acceptance`, where there is no limit */
    double acceptance;
    int decimals;      /* of the percentages */
    int unit_decimals; /* of reference and reading */
    CsResult result;
} CsResultRow;

typedef struct {
    const char *id; /* for programs, in any language */
    const char *title;
    const char *unit; /* "V", "A" or "mA" */
    const char *note;
    double nominal;
    gboolean is_output;
    gboolean before_adjustment; /* the statement does not cover it */
    GArray *rows;               /* CsResultRow */
} CsResultTable;

typedef struct {
    const char *role;
    const char *model;
    const char *asset;
    const char *certificate;
    const char *due;
} CsDocumentReference;

/* A line of a small table. */
typedef struct {
    const char *cells[3];
} CsDocumentLine;

/* One of the three statements that a document opens with. */
typedef struct {
    const char *text;
    CsResult result; /* CS_RESULT_MEASURED where it says nothing of conformity */
} CsOpening;

typedef struct {
    GStringChunk *texts; /* owns what the members point to */
    CsLanguage language;
    CsPaper paper;
    CsResult result; /* a fail makes it a test report */
    gboolean simulated;
    gboolean unreleased; /* a draft that waits for a signatory */
    const char *software;
    const char *number;
    const char *replaces;
    const char *replacement_note;
    const char *record_id;
    const char *record_digest;
    const char *begun;
    const char *calibrated; /* dates, as YYYY-MM-DD */
    const char *issued;
    const char *made; /* ISO 8601 */

    const char *laboratory;
    const char *laboratory_address;
    const char *country;
    GBytes *logo; /* PNG or JPEG */
    const char *place;
    const char *operator_name;
    const char *signatory_role; /* what the second person did; NULL if there is none */
    const char *signatory;
    const char *authority; /* how they authorised it; NULL if they did not */
    const char *customer;
    const char *customer_address;
    const char *order;

    const char *item;
    const char *model;
    const char *serial;
    const char *versions;
    const char *manufacturer;
    const char *settings;
    const char *procedure;

    CsOpening received;
    const char *action;
    CsOpening left;
    GPtrArray *departures; /* const char *: where the procedure is laxer than the maker's */
    const char *decision_rule;
    const char *method;
    const char *ambient;
    double temperature; /* NAN, like `humidity`, if it was not recorded */
    double humidity;

    GArray *references; /* CsDocumentReference */
    GArray *tables;     /* CsResultTable */
    GArray *constants;  /* CsDocumentLine: name, before, after */
    GArray *steps;      /* CsDocumentLine: a step or one of its values, the limits, the verdict */
    const char *budget_title;
    GArray *budget;     /* CsDocumentLine: term, standard uncertainty, degrees of freedom */
    GPtrArray *remarks; /* const char * */
    GPtrArray *closing; /* const char *: the statements that every document ends with */
} CsDocument;

CsDocument *cs_document_new(CsLanguage language);
void cs_document_free(CsDocument *document);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsDocument, cs_document_free)

/* Text that lives as long as the document. cs_document_keep() passes NULL through. */
const char *cs_document_keep(CsDocument *document, const char *text);
const char *cs_document_printf(CsDocument *document, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* As cs_words_say(). Users' text goes through cs_document_printf(), which leaves it as it is. */
const char *cs_document_say(CsDocument *document, const char *english, ...) G_GNUC_PRINTF(2, 3);

/* With the language's decimal mark. */
CsNumberText cs_document_number(const CsDocument *document, CsNumberText number);

CsResultTable *cs_document_add_table(CsDocument *document);

const char *cs_document_title(const CsDocument *document);
const char *cs_document_result_word(const CsDocument *document, CsResult result);

/* What every page has to say; NULL where it does not apply. */
const char *cs_document_simulation_warning(const CsDocument *document);
const char *cs_document_failure_warning(const CsDocument *document);
const char *cs_document_draft_warning(const CsDocument *document);
