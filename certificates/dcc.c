#include "certificates/dcc.h"

#include "base/number.h"

#include <libxml/parser.h>
#include <math.h>

#define WORDS(english) cs_words(document->language, english)
#define TEXT(text) ((const xmlChar *)(text))

/* Adds a chain of elements such as "dcc:a/dcc:b" and returns the last, which gets `text`. */
static xmlNode *add(xmlNode *parent, const char *path, const char *text)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    for (guint i = 0; names[i]; i++) {
        char *name = strchr(names[i], ':');
        *name++ = '\0';
        parent =
            xmlNewChild(parent, xmlSearchNs(parent->doc, parent, TEXT(names[i])), TEXT(name), NULL);
    }
    if (!text)
        return parent;
    /* XML cannot hold control characters, nor U+FFFE and U+FFFF, even when they are escaped. */
    g_autoptr(GString) plain = g_string_new(NULL);
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar letter = g_utf8_get_char(text);
        g_string_append_unichar(
            plain, letter < ' ' || letter == 0xFFFE || letter == 0xFFFF ? ' ' : letter);
    }
    xmlNodeAddContent(parent, TEXT(g_strstrip(plain->str)));
    return parent;
}

static xmlNode *typed(xmlNode *node, const char *ref_type)
{
    if (ref_type)
        xmlNewProp(node, TEXT("refType"), TEXT(ref_type));
    return node;
}

static xmlNode *identified(xmlNode *node, const char *id)
{
    xmlNewProp(node, TEXT("id"), TEXT(id));
    return node;
}

/* NULL where nothing is stated. */
static const char *conformity_word(CsResult result)
{
    static const char *const words[] = {[CS_RESULT_FAIL] = "fail",
                                        [CS_RESULT_PASS] = "pass",
                                        [CS_RESULT_NOT_SHOWN] = "conditionalPass"};
    return words[result];
}

static void add_words(const CsDocument *document, xmlNode *parent, const char *path,
                      const char *text)
{
    xmlNewProp(add(add(parent, path, NULL), "dcc:content", text), TEXT("lang"),
               TEXT(cs_language_codes[document->language]));
}

static xmlNode *add_named(const CsDocument *document, xmlNode *parent, const char *path,
                          const char *name)
{
    xmlNode *node = add(parent, path, NULL);
    add_words(document, node, "dcc:name", name);
    return node;
}

static void add_identification(const CsDocument *document, xmlNode *list, const char *issuer,
                               const char *ref_type, const char *name, const char *value)
{
    if (!value)
        return;
    xmlNode *node = typed(add(list, "dcc:identification", NULL), ref_type);
    add(node, "dcc:issuer", issuer);
    add(node, "dcc:value", value);
    add_words(document, node, "dcc:name", name);
}

static void add_contact(const CsDocument *document, xmlNode *parent, const char *path,
                        const char *name, const char *address)
{
    add_words(document, add_named(document, parent, path, name), "dcc:location/dcc:further",
              address ? address : WORDS("Not recorded"));
}

static void add_core_data(const CsDocument *document, xmlNode *administrative)
{
    xmlNode *core = add(administrative, "dcc:coreData", NULL);
    /* ZZ is the code that is left free for "unknown". */
    add(core, "dcc:countryCodeISO3166_1", document->country ? document->country : "ZZ");
    add(core, "dcc:usedLangCodeISO639_1", cs_language_codes[document->language]);
    add(core, "dcc:mandatoryLangCodeISO639_1", cs_language_codes[document->language]);
    add(core, "dcc:uniqueIdentifier", document->number);
    xmlNode *identifications = add(core, "dcc:identifications", NULL);
    add_identification(document, identifications, "calibrationLaboratory",
                       "basic_certificateNumber", cs_document_title(document), document->number);
    add_identification(document, identifications, "calibrationLaboratory", NULL, WORDS("Record"),
                       document->record_id);
    add_identification(document, identifications, "calibrationLaboratory", NULL,
                       WORDS("SHA-256 of the record"), document->record_digest);
    add_identification(document, identifications, "customer", NULL, WORDS("Order"),
                       document->order);
    add(core, "dcc:beginPerformanceDate", document->begun);
    add(core, "dcc:endPerformanceDate", document->calibrated);
    add(core, "dcc:performanceLocation", "laboratory");
    add(core, "dcc:issueDate", document->issued);
    if (document->replaces) {
        xmlNode *change = add(core, "dcc:reportAmendedSubstituted", NULL);
        add(change, "dcc:typeOfChange", "substituted");
        add(change, "dcc:replacedUniqueIdentifier", document->replaces);
    }
}

static xmlNode *add_statement(const CsDocument *document, xmlNode *statements, const char *text)
{
    xmlNode *node = text ? add(statements, "dcc:statement", NULL) : NULL;
    if (node)
        add_words(document, node, "dcc:declaration", text);
    return node;
}

static xmlNode *add_opening(const CsDocument *document, xmlNode *statements, const char *id,
                            const char *name, CsOpening condition)
{
    xmlNode *node = identified(add_named(document, statements, "dcc:statement", name), id);
    add_words(document, node, "dcc:declaration", condition.text);
    if (conformity_word(condition.result))
        add(node, "dcc:conformity", conformity_word(condition.result));
    return node;
}

static void add_statements(const CsDocument *document, xmlNode *statements)
{
    add_statement(document, statements, cs_document_simulation_warning(document));
    add_statement(document, statements, cs_document_failure_warning(document));
    add_statement(document, statements, document->replacement_note);
    add_opening(document, statements, "asReceived", WORDS("As received"), document->received);
    add_opening(document, statements, "action", WORDS("Action"),
                (CsOpening){document->action, CS_RESULT_MEASURED});
    typed(add_opening(document, statements, "asLeft", WORDS("As left"), document->left),
          conformity_word(document->left.result) ? "basic_conformity" : NULL);
    if (document->decision_rule)
        typed(add_statement(document, statements, document->decision_rule), "basic_decisionRule");
    for (guint i = 0; i < document->departures->len; i++)
        add_statement(document, statements, document->departures->pdata[i]);
    for (guint i = 0; i < document->tables->len; i++)
        add_statement(document, statements, g_array_index(document->tables, CsResultTable, i).note);
    for (guint i = 0; i < document->steps->len; i++) {
        const char *const *cells = g_array_index(document->steps, CsDocumentLine, i).cells;
        g_autofree char *line = g_strjoin("; ", cells[0], cells[2], cells[1], NULL);
        add_statement(document, statements, line);
    }
    for (guint i = 0; i < document->remarks->len; i++)
        add_statement(document, statements, document->remarks->pdata[i]);
    for (guint i = 0; i < document->closing->len; i++)
        add_statement(document, statements, document->closing->pdata[i]);
}

static void add_software(const CsDocument *document, xmlNode *parent, const char *path)
{
    const char *space = document->software ? strrchr(document->software, ' ') : NULL;
    g_autofree char *release = g_strconcat("v", space ? space + 1 : document->software, NULL);
    add(add_named(document, parent, path, "calstation"), "dcc:release", release);
}

static void add_people(const CsDocument *document, xmlNode *people)
{
    xmlNode *person = add(people, "dcc:respPerson", NULL);
    add_named(document, person, "dcc:person", document->operator_name);
    add(person, "dcc:role", WORDS("Performed by"));
    if (!document->signatory_role)
        return;
    person = add(people, "dcc:respPerson", NULL);
    add_named(document, person, "dcc:person", document->signatory);
    if (document->authority)
        add_words(document, person, "dcc:description", document->authority);
    add(person, "dcc:role", document->signatory_role);
    if (document->authority)
        add(person, "dcc:mainSigner", "true");
}

static void add_administrative_data(const CsDocument *document, xmlNode *root)
{
    xmlNode *data = add(root, "dcc:administrativeData", NULL);
    add_software(document, data, "dcc:dccSoftware/dcc:software");
    xmlNode *vocabulary =
        add_named(document, data, "dcc:refTypeDefinitions/dcc:refTypeDefinition", "basic");
    add(vocabulary, "dcc:namespace", "basic");
    add(vocabulary, "dcc:link", "https://digilab.ptb.de/dkd/refType/vocab/index.php?tema=2");
    add_core_data(document, data);
    xmlNode *item = add_named(document, data, "dcc:items/dcc:item", document->item);
    if (document->settings)
        add_words(document, item, "dcc:description", document->settings);
    add_named(document, item, "dcc:manufacturer", document->manufacturer);
    add(item, "dcc:model", document->model);
    add_identification(document, add(item, "dcc:identifications", NULL), "manufacturer",
                       "basic_serialNumber", WORDS("Serial number"), document->serial);
    add_contact(document, data, "dcc:calibrationLaboratory/dcc:contact", document->laboratory,
                document->laboratory_address);
    add_people(document, add(data, "dcc:respPersons", NULL));
    add_contact(document, data, "dcc:customer", document->customer, document->customer_address);
    add_statements(document, add(data, "dcc:statements", NULL));
}

typedef enum {
    FREQUENCY,
    REFERENCE,
    READING,
    ERROR,
    UNCERTAINTY,
    ERROR_PERCENT,
    UNCERTAINTY_PERCENT,
    COVERAGE_FACTOR,
    TOLERANCE_LOW,
    TOLERANCE_HIGH,
    ACCEPTANCE_LOW,
    ACCEPTANCE_HIGH,
    GUARD_BAND,
    NOMINAL,
    CONFORMITY,
} Column;

/* The rows of a table that have a limit, or those that have none: a list cannot mix them. */
typedef struct {
    const CsDocument *document;
    const CsResultTable *table;
    gboolean with_limit;
} Series;

static CsNumberText cell(const CsResultTable *table, const CsResultRow *row, Column column)
{
    double unit = table->nominal / 100;
    const double absolute[] = {
        [REFERENCE] = row->reference,
        [READING] = row->reading,
        [ERROR] = row->error * unit,
        [UNCERTAINTY] = row->uncertainty * unit,
        [TOLERANCE_LOW] = -row->tolerance * unit,
        [TOLERANCE_HIGH] = row->tolerance * unit,
        [ACCEPTANCE_LOW] = -fmax(row->acceptance, 0) * unit,
        [ACCEPTANCE_HIGH] = fmax(row->acceptance, 0) * unit,
        [GUARD_BAND] = (row->tolerance - fmax(row->acceptance, 0)) * unit,
    };
    CsNumberText word;
    switch (column) {
    case FREQUENCY:
        return cs_number(row->frequency);
    case ERROR_PERCENT:
        return cs_number_fixed(row->error, row->decimals);
    case UNCERTAINTY_PERCENT:
        return cs_number_fixed(row->uncertainty, row->decimals);
    case COVERAGE_FACTOR:
        return cs_number_fixed(row->coverage_factor, 2);
    case CONFORMITY:
        g_strlcpy(word.text, conformity_word(row->result), sizeof word.text);
        return word;
    case NOMINAL:
        return cs_number(table->nominal);
    default:
        return cs_number_fixed(absolute[column], row->unit_decimals);
    }
}

static char *join_column(const Series *series, Column column)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < series->table->rows->len; i++) {
        const CsResultRow *row = &g_array_index(series->table->rows, CsResultRow, i);
        if (row->result != CS_RESULT_NOT_TESTED && series->with_limit == !isnan(row->tolerance))
            g_string_append_printf(text, "%s%s", text->len ? " " : "",
                                   cell(series->table, row, column).text);
    }
    return g_string_free(text, FALSE);
}

static void add_column(const Series *series, xmlNode *parent, const char *path, Column column)
{
    g_autofree char *text = join_column(series, column);
    add(parent, path, text);
}

static const char *si_unit(const CsResultTable *table, Column column)
{
    if (column == FREQUENCY || column == ERROR_PERCENT)
        return column == FREQUENCY ? "\\hertz" : "\\percent";
    if (g_str_equal(table->unit, "V"))
        return "\\volt";
    return g_str_equal(table->unit, "A") ? "\\ampere" : "\\milli\\ampere";
}

static xmlNode *add_quantity(const Series *series, xmlNode *parent, const char *ref_type,
                             const char *name, Column column)
{
    static const char *const ids[NOMINAL + 1] = {
        [FREQUENCY] = "frequency", [ERROR_PERCENT] = "errorOfNominal"};
    xmlNode *quantity = typed(add_named(series->document, parent, "dcc:quantity", name), ref_type);
    g_autofree char *id = g_strjoin(
        "_", series->table->id, series->with_limit ? "limited" : "unlimited", ids[column], NULL);
    if (ids[column])
        identified(quantity, id);
    xmlNode *list = add(quantity, "si:realListXMLList", NULL);
    add_column(series, list, "si:valueXMLList", column);
    add(list, "si:unitXMLList", si_unit(series->table, column));
    if (column == ERROR || column == ERROR_PERCENT) {
        xmlNode *expanded =
            add(list, "si:measurementUncertaintyUnivariateXMLList/si:expandedMUXMLList", NULL);
        add_column(series, expanded, "si:valueExpandedMUXMLList", column + 1);
        add_column(series, expanded, "si:coverageFactorXMLList", COVERAGE_FACTOR);
        add(expanded, "si:coverageProbabilityXMLList", "0.9545");
    }
    return quantity;
}

static void add_series(const Series *series, xmlNode *data)
{
    const CsDocument *document = series->document;
    g_autofree char *any = join_column(series, FREQUENCY);
    if (!*any)
        return;
    xmlNode *list = add(data, "dcc:list", NULL);
    add_quantity(series, list, NULL, WORDS("Frequency"), FREQUENCY);
    add_quantity(series, list, "basic_referenceValue",
                 series->table->is_output ? WORDS("Set value") : WORDS("Reference"), REFERENCE);
    add_quantity(series, list, "basic_measuredValue", WORDS("Reading"), READING);
    xmlNode *error = add_quantity(series, list, "basic_measurementError", WORDS("Error"), ERROR);
    add_quantity(series, list, NULL, WORDS("Error, % of nominal"), ERROR_PERCENT);
    add_quantity(series, list, "basic_nominalValue", WORDS("Nominal"), NOMINAL);
    if (!series->with_limit)
        return;
    xmlNode *conformity =
        typed(add(error, "dcc:measurementMetaData/dcc:metaData", NULL), "basic_conformity");
    add_column(series, conformity, "dcc:conformityXMLList", CONFORMITY);
    xmlNode *limits = add(conformity, "dcc:data", NULL);
    add_quantity(series, limits, "basic_toleranceLimitLower", WORDS("Lower limit"), TOLERANCE_LOW);
    add_quantity(series, limits, "basic_toleranceLimitUpper", WORDS("Upper limit"), TOLERANCE_HIGH);
    add_quantity(series, limits, "basic_acceptanceLimitLower", WORDS("Lower acceptance limit"),
                 ACCEPTANCE_LOW);
    add_quantity(series, limits, "basic_acceptanceLimitUpper", WORDS("Upper acceptance limit"),
                 ACCEPTANCE_HIGH);
    add_quantity(series, limits, "basic_guardBand", WORDS("Guard band"), GUARD_BAND);
}

static void add_tables(const CsDocument *document, xmlNode *parent, gboolean before_adjustment)
{
    for (guint i = 0; i < document->tables->len; i++) {
        const CsResultTable *table = &g_array_index(document->tables, CsResultTable, i);
        if (table->before_adjustment != before_adjustment)
            continue;
        xmlNode *node =
            add_named(document, parent, before_adjustment ? "dcc:influenceCondition" : "dcc:result",
                      table->title);
        typed(identified(node, table->id),
              before_adjustment ? "basic_adjustment" : "basic_measurementError");
        if (before_adjustment)
            add(node, "dcc:status", "beforeAdjustment");
        xmlNode *data = add(node, "dcc:data", NULL);
        add_series(&(Series){document, table, TRUE}, data);
        add_series(&(Series){document, table, FALSE}, data);
    }
}

static void add_condition(const CsDocument *document, xmlNode *conditions, const char *ref_type,
                          const char *name, double value, const char *unit)
{
    xmlNode *data =
        add(typed(add_named(document, conditions, "dcc:influenceCondition", name), ref_type),
            "dcc:data", NULL);
    if (isnan(value)) {
        add_words(document, data, "dcc:text", WORDS("Not recorded"));
        return;
    }
    xmlNode *real = add(data, "dcc:quantity/si:real", NULL);
    add(real, "si:value", cs_number(value).text);
    add(real, "si:unit", unit);
}

static void add_equipment(const CsDocument *document, xmlNode *list,
                          const CsDocumentReference *reference)
{
    g_autofree char *name = g_strjoin(": ", reference->role, reference->model, NULL);
    g_autofree char *due = g_strjoin(": ", WORDS("Valid until"), reference->due, NULL);
    xmlNode *node =
        typed(add_named(document, list, "dcc:measuringEquipment", name), "basic_normalUsed");
    xmlNode *certificate = add(node, "dcc:certificate", NULL);
    add_words(document, certificate, "dcc:referral", due);
    add(certificate, "dcc:referralID", reference->certificate);
    add(certificate, "dcc:procedure", "analogue");
    add(certificate, "dcc:value", "analogue");
    add_identification(document, add(node, "dcc:identifications", NULL), "calibrationLaboratory",
                       NULL, WORDS("Asset"), reference->asset);
}

static void add_results(const CsDocument *document, xmlNode *root)
{
    xmlNode *result = add_named(document, root, "dcc:measurementResults/dcc:measurementResult",
                                cs_document_title(document));
    xmlNode *method = add_named(document, identified(result, "calibration"),
                                "dcc:usedMethods/dcc:usedMethod", WORDS("Method"));
    add_words(document, typed(method, "basic_calibrationMethod"), "dcc:description",
              document->method);
    add(method, "dcc:reference", document->procedure);
    add_software(document, result, "dcc:usedSoftware/dcc:software");
    xmlNode *equipment = add(result, "dcc:measuringEquipments", NULL);
    for (guint i = 0; i < document->references->len; i++)
        add_equipment(document, equipment,
                      &g_array_index(document->references, CsDocumentReference, i));
    xmlNode *conditions = add(result, "dcc:influenceConditions", NULL);
    add_condition(document, conditions, "basic_temperature", WORDS("Temperature"),
                  document->temperature, "\\degreecelsius");
    add_condition(document, conditions, "basic_humidityRelative", WORDS("Relative humidity"),
                  document->humidity, "\\percent");
    add_tables(document, conditions, TRUE);
    xmlNode *results = add(result, "dcc:results", NULL);
    add_tables(document, results, FALSE);
    /* A unit may have failed before any point that decides. */
    if (!results->children)
        add_words(document,
                  typed(identified(add_named(document, results, "dcc:result", WORDS("Verdict")),
                                   "verdict"),
                        "basic_conformity"),
                  "dcc:data/dcc:text", document->left.text);
}

GBytes *cs_dcc_render(const CsDocument *document)
{
    static GMutex starting;
    g_mutex_lock(&starting);
    xmlInitParser();
    g_mutex_unlock(&starting);
    xmlDoc *xml = xmlNewDoc(TEXT("1.0"));
    xmlNode *root = xmlNewNode(NULL, TEXT("digitalCalibrationCertificate"));
    xmlDocSetRootElement(xml, root);
    xmlSetNs(root, xmlNewNs(root, TEXT("https://ptb.de/dcc"), TEXT("dcc")));
    xmlNewNs(root, TEXT("https://ptb.de/si"), TEXT("si"));
    xmlNewNsProp(
        root, xmlNewNs(root, TEXT("http://www.w3.org/2001/XMLSchema-instance"), TEXT("xsi")),
        TEXT("schemaLocation"), TEXT("https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd"));
    xmlNewProp(root, TEXT("schemaVersion"), TEXT("3.3.0"));
    add_administrative_data(document, root);
    add_results(document, root);
    xmlChar *text = NULL;
    int size = 0;
    xmlDocDumpFormatMemoryEnc(xml, &text, &size, "UTF-8", 1);
    GBytes *bytes = g_bytes_new(text, size);
    xmlFree(text);
    xmlFreeDoc(xml);
    return bytes;
}
