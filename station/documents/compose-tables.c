#include "station/documents/compose.h"

#include "base/number.h"
#include "station/device/constants.h"
#include "station/metrology/uncertainty.h"

#define WORDS(english) cs_words(document->language, english)

G_STATIC_ASSERT(CS_VERDICT_PASS - CS_VERDICT_FAIL == CS_RESULT_PASS &&
                CS_VERDICT_MEASURED - CS_VERDICT_FAIL == CS_RESULT_MEASURED);

static CsResultTable *open_table(CsDocument *document, const CsRecord *record, const CsPoint *point)
{
    CsResultTable *table = cs_document_add_table(document);
    table->is_output = point->quantity == CS_POINT_OUTPUT;
    table->before_adjustment = point->phase != cs_record_deciding_phase(record);
    table->nominal = point->nominal;
    table->unit = cs_document_keep(document, point->unit);
    const char *phase = point->phase == CS_PHASE_AS_FOUND ? WORDS("As found") : WORDS("As left");
    table->title = cs_document_say(document,
                                   table->is_output ? N_("%s: analog output, nominal %s %s")
                                                    : N_("%s: input, nominal %s %s"),
                                   phase, cs_number(point->nominal).text, point->unit);
    table->id = cs_document_printf(
        document, "%s_%s_%s%s", point->phase == CS_PHASE_AS_FOUND ? "asFound" : "asLeft",
        table->is_output ? "output" : "input", cs_number(point->nominal).text, point->unit);
    if (table->before_adjustment && cs_compose_is_new(record))
        table->note = WORDS("No limit applies to a new item before its first adjustment.");
    return table;
}

static void add_row(CsDocument *document, CsResultTable *table, const CsRecord *record,
                    const CsPoint *point)
{
    double level = 100 * point->reference / point->nominal;
    double steps = level < 1 ? 100 : 10;
    CsResultRow row = {
        round(level * steps) / steps + 0.0,
        point->frequency,
        point->reference,
        point->reading,
        point->error_percent,
        point->uncertainty_percent,
        point->coverage_factor,
        point->tolerance_percent,
        point->acceptance_percent,
        cs_uncertainty_decimals(point->uncertainty_percent),
        cs_uncertainty_decimals(point->uncertainty_percent * point->nominal / 100),
        cs_compose_point_result(point),
    };
    if (table->before_adjustment && cs_compose_is_new(record)) {
        row.tolerance = row.acceptance = NAN;
        row.result = CS_RESULT_MEASURED;
    }
    g_array_append_val(table->rows, row);
    if (table->is_output && point->frequency > 0)
        table->note = WORDS("The last row is the whole path from the input to the output; its "
                            "limit is the sum of theirs.");
}

static void add_untested(CsDocument *document, CsResultTable *table, const CsRecord *record,
                         CsPhase phase)
{
    g_autoptr(GString) note = g_string_new(NULL);
    for (guint i = 0; !table->is_output && i < record->not_tested->len; i++) {
        const CsUntested *untested = record->not_tested->pdata[i];
        if (untested->phase != phase || untested->nominal != table->nominal)
            continue;
        const CsResultRow row = {
            untested->level_percent,       untested->frequency, NAN, NAN, NAN, NAN, NAN, NAN, NAN,
            .result = CS_RESULT_NOT_TESTED};
        g_array_append_val(table->rows, row);
        g_string_append(
            note, cs_document_say(document, N_("%s %% of nominal at %s Hz was not tested: %s."),
                                  cs_number(untested->level_percent).text,
                                  cs_number(untested->frequency).text, WORDS(untested->why)));
        g_string_append_c(note, ' ');
        table->note = cs_document_keep(document, note->str);
    }
}

static gboolean share_a_table(const CsPoint *a, const CsPoint *b)
{
    return a->phase == b->phase && a->quantity == b->quantity && a->nominal == b->nominal;
}

static void add_constants(CsDocument *document, const CsRecord *record)
{
    for (guint i = 0; i < record->constants->len; i++) {
        const CsConstantChange *change = record->constants->pdata[i];
        CsRegister reg = cs_constant_by_name(change->name);
        const char *label = reg < CS_REG_COUNT ? WORDS(cs_register_info(reg)->label) : change->name;
        const CsDocumentLine line = {{
            cs_document_keep(document, label),
            isnan(change->before)
                ? "–"
                : cs_document_say(document, "%s", cs_number_fixed(change->before, 6).text),
            cs_document_say(document, "%s", cs_number_fixed(change->after, 6).text),
        }};
        g_array_append_val(document->constants, line);
    }
}

static const char *describe_limits(CsDocument *document, const CsMeasurement *measurement)
{
    CsNumberText min = cs_number(measurement->min);
    CsNumberText max = cs_number(measurement->max);
    if (isnan(measurement->min))
        return isnan(measurement->max) ? NULL : cs_document_say(document, "≤ %s", max.text);
    return isnan(measurement->max) ? cs_document_say(document, "≥ %s", min.text)
                                   : cs_document_say(document, "%s … %s", min.text, max.text);
}

static void add_step(CsDocument *document, const CsStepResult *step)
{
    CsResult result = step->verdict == CS_VERDICT_ABORTED
                          ? CS_RESULT_NOT_TESTED
                          : (CsResult)(step->verdict - CS_VERDICT_FAIL);
    const CsDocumentLine title = {
        {cs_document_printf(document, "%s%s%s%s", step->name,
                            step->by_hand ? WORDS(", by the operator") : "", step->note ? ": " : "",
                            step->note ? step->note : ""),
         NULL, cs_document_result_word(document, result)}};
    g_array_append_val(document->steps, title);
    for (guint i = 0; i < step->measurements->len; i++) {
        const CsMeasurement *each = step->measurements->pdata[i];
        const CsDocumentLine line = {
            {cs_document_printf(document, "– %s: %s %s", each->name,
                                cs_document_number(document, cs_number(each->value)).text,
                                each->unit ? each->unit : ""),
             describe_limits(document, each),
             cs_document_result_word(
                 document, (CsResult)(MAX(each->verdict, CS_VERDICT_FAIL) - CS_VERDICT_FAIL))}};
        g_array_append_val(document->steps, line);
    }
}

/* The deciding point that uses most of its limit, or without limits the least certain one. */
static const CsPoint *worst_point(const CsRecord *record)
{
    const CsPoint *worst = NULL;
    double most = -1;
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        double used = fabs(point->error_percent) + point->uncertainty_percent;
        used = isnan(point->tolerance_percent) ? used * 1e-6 : used / point->tolerance_percent;
        if (point->phase == cs_record_deciding_phase(record) && used > most) {
            worst = point;
            most = used;
        }
    }
    return worst;
}

static const char *two_digits(CsDocument *document, double value)
{
    return cs_document_say(document, "%s",
                           cs_number_fixed(value, cs_uncertainty_decimals(value)).text);
}

static void add_budget(CsDocument *document, const CsPoint *point)
{
    document->budget_title =
        cs_document_say(document, N_("Uncertainty budget of the worst point: %s %s"),
                        cs_number_digits(point->reference, 5).text, point->unit);
    for (guint i = 0; i < point->budget->len; i++) {
        const CsRecordTerm *term = point->budget->pdata[i];
        const CsDocumentLine line = {
            {cs_document_keep(document, WORDS(term->name)),
             two_digits(document, term->standard_percent),
             isnan(term->degrees)
                 ? "∞"
                 : cs_document_say(document, "%s", cs_number(term->degrees).text)}};
        g_array_append_val(document->budget, line);
    }
    const CsDocumentLine sums[] = {
        {{WORDS("Combined"),
          two_digits(document, point->uncertainty_percent / point->coverage_factor)}},
        {{cs_document_say(document, N_("Expanded, with k = %s"),
                          cs_number_fixed(point->coverage_factor, 2).text),
          two_digits(document, point->uncertainty_percent)}},
    };
    g_array_append_vals(document->budget, sums, G_N_ELEMENTS(sums));
}

void cs_compose_tables(CsDocument *document, const CsRecord *record, gboolean budget)
{
    const GPtrArray *points = record->points;
    for (guint i = 0; i < points->len;) {
        const CsPoint *first = points->pdata[i];
        CsResultTable *table = open_table(document, record, first);
        for (; i < points->len && share_a_table(first, points->pdata[i]); i++)
            add_row(document, table, record, points->pdata[i]);
        add_untested(document, table, record, first->phase);
    }
    add_constants(document, record);
    for (guint i = 0; i < record->steps->len; i++)
        add_step(document, record->steps->pdata[i]);
    const CsPoint *worst = budget ? worst_point(record) : NULL;
    if (worst)
        add_budget(document, worst);
}
