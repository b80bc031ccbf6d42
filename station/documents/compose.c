/* The words of a document. Its numbers are in compose-tables.c. */
#include "station/documents/compose.h"

#include "base/error.h"
#include "base/number.h"
#include "station/device/describe.h"
#include "station/device/state.h"

#define WORDS(english) cs_words(document->language, english)

static void compose_authority(CsDocument *document, const CsIssue *issue)
{
    const char *contact = issue->laboratory ? issue->laboratory->signatory : NULL;
    document->unreleased = issue->authority == CS_AUTHORITY_AWAITED;
    if (issue->authorised_by) {
        document->signatory_role = WORDS("Authorised by");
        document->signatory = cs_document_keep(document, issue->authorised_by);
        document->authority = cs_document_printf(
            document,
            issue->authority == CS_AUTHORITY_STANDING
                ? WORDS("Standing approval of this procedure on this bench, given on %.10s")
                : WORDS("Released on %.10s"),
            issue->authorised_at);
    } else if (issue->issued_by || contact) {
        document->signatory_role = issue->issued_by ? WORDS("Reissued by") : WORDS("Contact");
        document->signatory =
            cs_document_keep(document, issue->issued_by ? issue->issued_by : contact);
    }
}

static void compose_parties(CsDocument *document, const CsRecord *record, const CsIssue *issue)
{
    const CsLaboratory *laboratory = issue->laboratory;
    document->laboratory = cs_document_keep(
        document, laboratory ? laboratory->name : WORDS("Laboratory not named in the settings"));
    document->laboratory_address =
        cs_document_keep(document, laboratory ? laboratory->address : NULL);
    document->place = cs_document_printf(document, WORDS("The laboratory; %s, slot %d"),
                                         record->bench, record->slot);
    document->operator_name = cs_document_keep(document, record->operator_name);
    document->country = cs_document_keep(document, laboratory ? laboratory->country : NULL);
    document->manufacturer =
        laboratory ? cs_document_keep(document, laboratory->manufacturer ? laboratory->manufacturer
                                                                         : laboratory->name)
                   : WORDS("Not recorded");
    const char *nobody = cs_compose_is_new(record) && !record->order
                             ? WORDS("Stock of the manufacturer")
                             : WORDS("Not recorded");
    const char *customer = issue->replaces ? issue->customer : record->customer;
    document->customer = cs_document_keep(document, customer ? customer : nobody);
    document->customer_address = cs_document_keep(
        document, issue->replaces ? issue->customer_address : record->customer_address);
    document->order = cs_document_keep(document, record->order);
}

static void compose_ambient(CsDocument *document, const CsAmbient *ambient)
{
    document->ambient = WORDS("Not recorded");
    if (!ambient)
        return;
    document->temperature = ambient->temperature_c;
    document->humidity = ambient->humidity_percent;
    const char *temperature =
        isnan(document->temperature)
            ? WORDS("Temperature not recorded")
            : cs_document_say(document, "%s °C", cs_number(document->temperature).text);
    const char *humidity =
        isnan(document->humidity)
            ? WORDS("humidity not recorded")
            : cs_document_say(document, N_("%s %% RH"), cs_number(document->humidity).text);
    document->ambient = cs_document_printf(document, "%s, %s (%s)", temperature, humidity,
                                           ambient->from_sensor ? WORDS("from the sensor")
                                                                : WORDS("from the operator"));
}

static const char *describe_rule(const CsDocument *document, CsRule rule)
{
    if (rule == CS_RULE_SIMPLE)
        return WORDS("Decision rule (simple acceptance, ILAC-G8): a point passes if its error is "
                     "within the limit.");
    if (rule == CS_RULE_METHOD_6)
        return WORDS(
            "Decision rule (ANSI Z540.3, method 6): a point passes if its error is within the "
            "limit less a guard band that keeps the risk of a false pass below 2 %.");
    return WORDS(
        "Decision rule (guard band, ILAC-G8): a point passes if its error is within the limit "
        "less the expanded uncertainty.");
}

static gboolean has_role(const CsRecord *record, CsRole role)
{
    for (guint i = 0; i < record->references->len; i++) {
        if (((const CsReference *)record->references->pdata[i])->role == role)
            return TRUE;
    }
    return FALSE;
}

static gboolean has_corrections(const CsRecord *record)
{
    for (guint i = 0; i < record->references->len; i++) {
        if (((const CsReference *)record->references->pdata[i])->corrections)
            return TRUE;
    }
    return FALSE;
}

static void add_sentence(GString *text, gboolean applies, const char *sentence)
{
    if (applies)
        g_string_append_printf(text, "%s%s", text->len ? " " : "", sentence);
}

static const char *compose_method(CsDocument *document, const CsRecord *record)
{
    g_autoptr(GString) text = g_string_new(NULL);
    gboolean meter = has_role(record, CS_ROLE_REFERENCE_METER);
    add_sentence(text, !meter,
                 WORDS("Direct comparison: the source applied a sine wave at each level and "
                       "frequency of the tables, and gave the reference value."));
    add_sentence(
        text, meter,
        WORDS("Direct comparison: the source applied a sine wave at each level and frequency of "
              "the tables, and the reference meter gave the reference value."));
    add_sentence(text, TRUE,
                 WORDS("Each reading is the mean of at least five independent RMS values, read "
                       "over Modbus, without the transformer ratio."));
    add_sentence(text, record->constants->len > 0,
                 WORDS("The as-left results were taken after the adjustment had been saved and the "
                       "unit restarted."));
    add_sentence(text, record->warm_up_s > 0,
                 cs_document_say(document, N_("The item warmed up for %s s first."),
                                 cs_number(record->warm_up_s).text));
    add_sentence(text, record->item == CS_ITEM_MODULE,
                 WORDS("The module was read through the host that is named above."));
    add_sentence(text, record->item == CS_ITEM_HOST,
                 WORDS("The host was read with the reference module plugged in."));
    add_sentence(text, record->item == CS_ITEM_PAIR,
                 WORDS("The unit and its sensor were calibrated as a pair, and the results hold "
                       "for that pair only."));
    add_sentence(text, has_corrections(record),
                 WORDS("The corrections from the references' certificates were applied."));
    add_sentence(text, cs_compose_find_deciding(record, TRUE) != NULL,
                 WORDS("The analog output was set over Modbus and read with the output meter."));
    return cs_document_keep(document, text->str);
}

/* The third field of an *IDN? answer, where the instrument fills it in. */
static char *instrument_serial(const char *identity)
{
    g_auto(GStrv) fields = g_strsplit(identity ? identity : "", ",", -1);
    if (g_strv_length(fields) < 3 || g_str_equal(g_strstrip(fields[2]), "0"))
        return NULL;
    return g_strdup(fields[2]);
}

static void compose_references(CsDocument *document, const CsRecord *record)
{
    static const char *const roles[] = {
        [CS_ROLE_SOURCE] = N_("Source"),
        [CS_ROLE_AMPLIFIER] = N_("Amplifier"),
        [CS_ROLE_COIL] = N_("Coil"),
        [CS_ROLE_REFERENCE_METER] = N_("Reference meter"),
        [CS_ROLE_SHUNT] = N_("Shunt"),
        [CS_ROLE_TRANSFORMER] = N_("Current transformer"),
        [CS_ROLE_REFERENCE_MODULE] = N_("Reference module"),
        [CS_ROLE_HOST] = N_("Host unit"),
        [CS_ROLE_OUTPUT_METER] = N_("Output meter"),
        [CS_ROLE_OUTPUT_SHUNT] = N_("Output shunt"),
    };
    for (guint i = 0; i < record->references->len; i++) {
        const CsReference *used = record->references->pdata[i];
        g_autofree char *serial = instrument_serial(used->identity);
        const CsDocumentReference reference = {
            WORDS(roles[used->role]),
            serial ? cs_document_printf(document, WORDS("%s, no. %s"), used->model, serial)
                   : cs_document_keep(document, used->model),
            cs_document_keep(document, used->trace.asset),
            cs_document_keep(document, used->trace.certificate),
            cs_document_keep(document, used->trace.due),
        };
        g_array_append_val(document->references, reference);
    }
}

static void add_remark(CsDocument *document, const char *label, const char *text)
{
    if (text)
        g_ptr_array_add(document->remarks,
                        (char *)(label ? cs_document_printf(document, "%s: %s", label, text)
                                       : cs_document_keep(document, text)));
}

static void compose_visit(CsDocument *document, const CsRecord *record)
{
    CsState received = cs_record_received(record);
    CsState left = cs_state_from_json(record->departure);
    guint32 types[] = {cs_state_hardware_type(&received), cs_state_hardware_type(&left)};
    if (!record->visit)
        return;
    if (types[0] && types[1] && types[0] != types[1])
        add_remark(document, NULL,
                   cs_document_printf(
                       document,
                       WORDS("The type on the nameplate was corrected from 0x%04X to 0x%04X."),
                       types[0], types[1]));
    int named = 0;
    for (guint i = 0; i < record->points->len; i++) {
        int attempt = ((const CsPoint *)record->points->pdata[i])->from_attempt;
        if (!attempt || attempt == named)
            continue;
        add_remark(document, NULL,
                   cs_document_printf(document,
                                      WORDS("As-found results are from attempt %d, before the item "
                                            "was first adjusted or repaired."),
                                      attempt));
        named = attempt;
    }
}

static void compose_remarks(CsDocument *document, const CsRecord *record)
{
    if (record->rework) {
        add_remark(document, WORDS("Return number"), record->rework->return_number);
        add_remark(document, WORDS("Reported fault"), record->rework->fault);
        add_remark(document, WORDS("Repair"), record->rework->repair);
    }
    guint32 faults =
        record->job == CS_JOB_REWORK ? cs_record_received(record).raw[CS_REG_ERRORS] : 0;
    for (guint bit = 0; bit < 32; bit++)
        add_remark(document, WORDS("Error on arrival"),
                   faults >> bit & 1 ? WORDS(cs_fault_meaning(bit)) : NULL);
    compose_visit(document, record);
    if (record->limit_switch >= 0)
        add_remark(document, NULL,
                   record->limit_switch == CS_VERDICT_PASS
                       ? WORDS("The limit switch, as read from its register, was on above its "
                               "threshold and off below it.")
                       : WORDS("The limit switch did not follow its threshold."));
    const CsBenchProof *proof = record->bench_proof;
    if (proof && proof->at)
        add_remark(document, NULL,
                   cs_document_printf(
                       document,
                       WORDS("The bench was last proved on %.10s at %.5s, with check unit %s."),
                       proof->at, proof->at + MIN(strlen(proof->at), 11), proof->serial));
    else if (proof)
        add_remark(
            document, NULL,
            cs_document_printf(
                document,
                WORDS(
                    "The bench was proved on %.10s, during this calibration, with check unit %s."),
                record->finished, proof->serial));
    /* Release 0.1.0 kept no visits, and one list for operator and customer. */
    const GPtrArray *remarks = record->visit ? record->document_remarks : record->remarks;
    for (guint i = 0; i < remarks->len; i++)
        add_remark(document, NULL, remarks->pdata[i]);
    const char *const closing[] = {
        WORDS("Errors, uncertainties and limits are in percent of the nominal value; the error is "
              "the reading less the "
              "reference. The uncertainty is the combined standard uncertainty (JCGM 100:2008) "
              "times the coverage factor "
              "k, for a probability of about 95 %. Verdicts rest on unrounded values."),
        WORDS("The results are traceable through the calibrations of the references listed. They "
              "concern this item only, "
              "at the time of its calibration. This document may be reproduced in full only."),
    };
    for (gsize i = 0; i < G_N_ELEMENTS(closing); i++)
        g_ptr_array_add(document->closing, (char *)closing[i]);
}

CsDocument *cs_compose_document(const CsRecord *record, const CsIssue *issue,
                                const CsRegisterMap *map)
{
    CsDocument *document = cs_document_new(issue->style.language);
    document->paper = issue->style.paper;
    document->record_id = cs_document_keep(document, record->id);
    document->record_digest = cs_document_keep(document, issue->record_digest);
    document->begun = cs_document_printf(document, "%.10s", record->started);
    document->result = (CsResult)(record->verdict - CS_VERDICT_FAIL);
    document->simulated = record->simulated;
    document->software = cs_document_keep(document, record->software);
    document->number = cs_document_keep(document, issue->number);
    document->calibrated = cs_document_printf(document, "%.10s", record->finished);
    document->made = cs_document_keep(
        document, issue->authority == CS_AUTHORITY_RELEASED ? issue->authorised_at : issue->issued);
    if (issue->authority != CS_AUTHORITY_AWAITED)
        document->issued = cs_document_printf(document, "%.10s", document->made);
    document->replaces = cs_document_keep(document, issue->replaces);
    if (issue->replaces)
        document->replacement_note =
            cs_document_printf(document, WORDS("This document replaces %s. Reason: %s"),
                               issue->replaces, issue->reason);
    compose_ambient(document, record->ambient);
    compose_parties(document, record, issue);
    compose_authority(document, issue);
    cs_compose_item(document, record, map);
    compose_references(document, record);
    cs_compose_conditions(document, record);
    for (guint i = 0; i < record->departures->len; i++)
        g_ptr_array_add(document->departures,
                        (char *)cs_document_keep(document, record->departures->pdata[i]));
    document->procedure = cs_document_printf(document, WORDS("%s, revision %.8s"), record->profile,
                                             record->profile_digest ? record->profile_digest : "–");
    const CsPoint *point = cs_compose_find_deciding(record, FALSE);
    if (point && !isnan(point->tolerance_percent))
        document->decision_rule = describe_rule(document, record->decision_rule);
    document->method = compose_method(document, record);
    cs_compose_tables(document, record, issue->style.uncertainty_budget);
    compose_remarks(document, record);
    if (document->unreleased)
        return document;
    g_ptr_array_add(document->closing,
                    (char *)cs_document_printf(
                        document,
                        WORDS("The PDF carries a digital signature, and the same results as "
                              "attached XML. Either file can also be checked with "
                              "\"minisign -V -m FILE -P KEY\" and the key that the "
                              "laboratory publishes. At the time of issue that was:\n%s"),
                        issue->public_key));
    return document;
}
