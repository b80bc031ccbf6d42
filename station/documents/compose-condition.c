#include "station/documents/compose.h"

#include "station/metrology/uncertainty.h"

#define WORDS(english) cs_words(document->language, english)

const CsPoint *cs_compose_find_deciding(const CsRecord *record, gboolean output)
{
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (point->phase == cs_record_deciding_phase(record) &&
            (point->quantity == CS_POINT_OUTPUT) == output)
            return point;
    }
    return NULL;
}

CsResult cs_compose_point_result(const CsPoint *point)
{
    if (point->verdict == CS_VERDICT_FAIL && fabs(point->error_percent) <= point->tolerance_percent)
        return CS_RESULT_NOT_SHOWN;
    return (CsResult)(point->verdict - CS_VERDICT_FAIL);
}

/* What the points of one phase show. */
typedef struct {
    const CsPoint *input; /* any one of each kind */
    const CsPoint *output;
    const CsPoint *worst; /* of those that did not pass */
    int count;
} Phase;

static double share_of_limit(const CsPoint *point)
{
    return fabs(point->error_percent) / point->tolerance_percent;
}

static Phase survey(const CsRecord *record, CsPhase which)
{
    Phase phase = {0};
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        const CsPoint **kind = point->quantity == CS_POINT_OUTPUT ? &phase.output : &phase.input;
        if (point->phase != which)
            continue;
        phase.count++;
        *kind = *kind ? *kind : point;
        if (point->verdict == CS_VERDICT_FAIL &&
            (!phase.worst || share_of_limit(point) > share_of_limit(phase.worst)))
            phase.worst = point;
    }
    return phase;
}

static const char *describe_place(CsDocument *document, const CsPoint *point)
{
    CsNumberText level = cs_number_digits(point->reference, 5);
    if (point->quantity != CS_POINT_OUTPUT)
        return cs_document_say(document, "%s %s, %s Hz", level.text, point->unit,
                               cs_number(point->frequency).text);
    return cs_document_say(document,
                           point->frequency > 0 ? N_("%s %s from input to output")
                                                : N_("%s %s of the output"),
                           level.text, point->unit);
}

static CsOpening describe_worst(CsDocument *document, const CsPoint *point)
{
    int decimals = cs_uncertainty_decimals(point->uncertainty_percent);
    const char *place = describe_place(document, point);
    CsNumberText error = cs_number_signed(point->error_percent, decimals);
    CsNumberText limit = cs_number_digits(point->tolerance_percent, 3);
    if (cs_compose_point_result(point) == CS_RESULT_FAIL)
        return (CsOpening){
            cs_document_say(document,
                            N_("The item was out of tolerance: at %s its error was %s %% of "
                               "nominal, and the limit is ±%s %% of nominal."),
                            place, error.text, limit.text),
            CS_RESULT_FAIL};
    return (CsOpening){
        cs_document_say(document,
                        N_("The item's conformity could not be shown: at %s its error was %s %% of "
                           "nominal, within the limit of ±%s %% of nominal but beyond the "
                           "acceptance limit of ±%s %% of nominal."),
                        place, error.text, limit.text,
                        cs_number_fixed(fmax(point->acceptance_percent, 0), decimals).text),
        CS_RESULT_NOT_SHOWN};
}

static const char *describe_output(CsDocument *document, const CsPoint *point)
{
    if (!point)
        return WORDS("The analog output was not calibrated.");
    if (isnan(point->tolerance_percent))
        return WORDS(
            "The analog output has no specified limit, and is reported without a statement.");
    return cs_document_say(document, N_("The analog output is within its limit of ±%s %s."),
                           cs_number(point->tolerance_percent * point->nominal / 100).text,
                           point->unit);
}

/* Release 0.1.0 kept no finding, only a reason whose first sentence is one. */
static CsOpening describe_fault(CsDocument *document, const CsRecord *record)
{
    const char *reason = record->reason ? record->reason : "";
    const char *end = strstr(reason, ". ");
    const char *finding = record->finding;
    if (g_strcmp0(record->cause, "limit-switch") == 0)
        finding = WORDS("The limit switch did not follow its threshold.");
    else if (!finding)
        finding = cs_document_printf(document, "%.*s", end ? (int)(end - reason) + 1 : 0, reason);
    return (CsOpening){cs_document_printf(document, WORDS("The item failed its test. %s"), finding),
                       CS_RESULT_FAIL};
}

static CsOpening describe_left(CsDocument *document, const CsRecord *record)
{
    Phase phase = survey(record, cs_record_deciding_phase(record));
    gboolean by_points = record->cause && g_str_has_suffix(record->cause, "accuracy");
    if (record->verdict == CS_VERDICT_FAIL || !phase.input)
        return by_points && phase.worst ? describe_worst(document, phase.worst)
                                        : describe_fault(document, record);
    const char *input = WORDS("Some points are beyond the bench's reach and were not tested, so no "
                              "conformity is stated.");
    if (record->verdict == CS_VERDICT_PASS)
        input = cs_document_say(
            document,
            record->departures->len > 0
                ? N_("In tolerance: the item meets this procedure's limit of ±%s %% "
                     "of nominal at every point measured.")
                : N_("In tolerance: the item meets its specification of ±%s %% of "
                     "nominal at every point measured."),
            cs_number(phase.input->tolerance_percent).text);
    else if (isnan(phase.input->tolerance_percent))
        input = WORDS("No limit is specified for this item. The results are reported without a "
                      "statement of conformity.");
    return (CsOpening){
        record->item == CS_ITEM_MODULE
            ? input
            : cs_document_printf(document, "%s %s", input, describe_output(document, phase.output)),
        document->result};
}

static CsOpening describe_received(CsDocument *document, const CsRecord *record)
{
    Phase phase = survey(record, CS_PHASE_AS_FOUND);
    if (cs_compose_is_new(record))
        return (CsOpening){WORDS("New, and never calibrated before."), CS_RESULT_MEASURED};
    if (phase.worst)
        return describe_worst(document, phase.worst);
    if (!phase.input)
        return (CsOpening){WORDS("Not measured."), CS_RESULT_MEASURED};
    if (isnan(phase.input->tolerance_percent))
        return (CsOpening){WORDS("Measured, without a statement of conformity."),
                           CS_RESULT_MEASURED};
    return (CsOpening){cs_document_say(document, N_("In tolerance at the points measured (%s)."),
                                       cs_number(phase.count).text),
                       CS_RESULT_PASS};
}

static const char *describe_action(CsDocument *document, const CsRecord *record)
{
    gboolean adjusted = record->constants->len > 0;
    if (record->rework && record->rework->repair)
        return adjusted ? WORDS("Repaired and adjusted.") : WORDS("Repaired; not adjusted.");
    return adjusted ? WORDS("Adjusted.") : WORDS("Not adjusted.");
}

void cs_compose_conditions(CsDocument *document, const CsRecord *record)
{
    document->received = describe_received(document, record);
    document->action = describe_action(document, record);
    document->left = describe_left(document, record);
}
