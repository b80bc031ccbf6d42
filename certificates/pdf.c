#include "certificates/pdf.h"

#include "base/number.h"
#include "certificates/chart.h"

#include <math.h>

#define MARGIN 48.0
#define QR_SIDE 76.0
#define CHART_HEIGHT 150.0
#define OPENING_LABEL_WIDTH 66.0
#define WORDS(english) cs_words(document->language, english)

static const CsStyle body_style = {8.5, CS_INK};
static const CsStyle small_style = {7.5, CS_GREY};

static CsColour result_colour(CsResult result)
{
    if (result == CS_RESULT_PASS)
        return CS_GREEN;
    if (result == CS_RESULT_NOT_SHOWN)
        return CS_AMBER;
    return result == CS_RESULT_FAIL ? CS_RED : CS_GREY;
}

static void draw_banner(CsSheet *sheet, CsColour colour, const char *text)
{
    if (!text)
        return;
    cs_sheet_fill(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width, 15}, colour);
    cs_sheet_text(sheet, sheet->page_width / 2, sheet->y + 2.8,
                  (CsStyle){8, 0xFFFFFF, TRUE, CS_ALIGN_CENTRE}, text);
    sheet->y += 19;
}

static void begin_page(CsSheet *sheet)
{
    const CsDocument *document = sheet->user_data;
    draw_banner(sheet, CS_AMBER, cs_document_simulation_warning(document));
    draw_banner(sheet, CS_RED, cs_document_failure_warning(document));
    draw_banner(sheet, CS_RED, cs_document_draft_warning(document));
}

static void draw_footers(CsSheet *sheet, const CsDocument *document)
{
    double y = sheet->body.y + sheet->body.height + 10;
    g_autofree char *name = g_strdup_printf("%s %s · %s", cs_document_title(document),
                                            document->number, document->serial);
    for (guint i = 0; i < sheet->pages->len; i++) {
        g_autofree char *page = g_strdup_printf(WORDS("Page %u of %u"), i + 1, sheet->pages->len);
        sheet->cairo = sheet->pages->pdata[i];
        cs_sheet_line(sheet, (CsBox){sheet->body.x, y, sheet->body.width}, 0.4, CS_RULE);
        cs_sheet_text(sheet, sheet->body.x, y + 4, small_style, name);
        cs_sheet_text(sheet, sheet->body.x + sheet->body.width, y + 4,
                      (CsStyle){7.5, CS_GREY, FALSE, CS_ALIGN_RIGHT}, page);
    }
}

/* `keep` is the height that must follow on the same page. */
static void heading(CsSheet *sheet, const char *text, double keep)
{
    sheet->y += 9;
    cs_sheet_need(sheet, 16 + keep);
    cs_sheet_paragraph(sheet, (CsStyle){9.5, CS_ACCENT, TRUE}, text);
}

static void draw_letterhead(CsSheet *sheet, const CsDocument *document)
{
    double top = sheet->y + 4;
    CsBox column = {sheet->body.x, top, sheet->body.width - QR_SIDE - 16};
    g_autofree char *code = g_strdup_printf("%s\n%s\nsha256:%s", document->number, document->serial,
                                            document->record_digest);
    cs_sheet_qr_code(
        sheet, (CsBox){column.x + sheet->body.width - QR_SIDE, top + 4, QR_SIDE, QR_SIDE}, code);
    CsBox beside = column;
    if (document->logo) {
        double width = cs_sheet_image(sheet, (CsBox){column.x, top, 120, 32}, document->logo) + 10;
        beside.x += width;
        beside.width -= width;
    }
    beside.y += cs_sheet_block(sheet, beside, (CsStyle){11, CS_INK, TRUE}, document->laboratory);
    g_autofree char *address =
        g_strjoin(", ", document->laboratory_address, document->country, NULL);
    beside.y += cs_sheet_block(sheet, beside, small_style, address);
    column.y = fmax(beside.y, top + 32) + 4;
    column.y += cs_sheet_block(
        sheet, column, (CsStyle){20, document->result == CS_RESULT_FAIL ? CS_RED : CS_ACCENT, TRUE},
        cs_document_title(document));
    g_autofree char *number = g_strdup_printf(WORDS("No. %s"), document->number);
    column.y += cs_sheet_block(sheet, column, (CsStyle){10, CS_INK}, number);
    sheet->y = fmax(column.y, top + QR_SIDE + 8) + 5;
    cs_sheet_line(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width}, 1.2, CS_ACCENT);
    sheet->y += 9;
    cs_sheet_paragraph(sheet, (CsStyle){8.5, CS_INK, TRUE}, document->replacement_note);
}

/* Measures the three opening statements and the rule, and with `draw` puts them in `column`. */
static double lay_out_conditions(CsSheet *sheet, const CsDocument *document, CsBox column,
                                 gboolean draw)
{
    const struct {
        const char *label;
        CsOpening condition;
    } rows[] = {{WORDS("As received"), document->received},
                {WORDS("Action"), {document->action, CS_RESULT_MEASURED}},
                {WORDS("As left"), document->left}};
    double top = column.y;
    for (gsize i = 0; i < G_N_ELEMENTS(rows); i++) {
        CsResult result = rows[i].condition.result;
        gboolean alarming = result == CS_RESULT_FAIL || result == CS_RESULT_NOT_SHOWN;
        CsStyle style = {8.5, alarming ? result_colour(result) : CS_INK};
        CsBox text = {column.x + OPENING_LABEL_WIDTH, column.y, column.width - OPENING_LABEL_WIDTH};
        if (draw) {
            cs_sheet_text(sheet, column.x, column.y, (CsStyle){8.5, CS_INK, TRUE}, rows[i].label);
            cs_sheet_block(sheet, text, style, rows[i].condition.text);
        }
        column.y += cs_sheet_block_height(sheet, text.width, style, rows[i].condition.text) + 3;
    }
    if (draw)
        cs_sheet_block(sheet, column, small_style, document->decision_rule);
    return column.y - top +
           cs_sheet_block_height(sheet, column.width, small_style, document->decision_rule);
}

static void draw_result(CsSheet *sheet, const CsDocument *document)
{
    CsColour colour =
        document->result == CS_RESULT_MEASURED ? CS_ACCENT : result_colour(document->result);
    g_autofree char *word = g_utf8_strup(
        document->unreleased ? WORDS("draft") : cs_document_result_word(document, document->result),
        -1);
    const CsStyle word_style = {13, 0xFFFFFF, TRUE, CS_ALIGN_CENTRE};
    double badge = fmax(70, cs_sheet_text_width(sheet, word_style, word) + 16);
    double badge_x = sheet->body.x + sheet->body.width - badge;
    CsBox text = {sheet->body.x + 8, 0, sheet->body.width - badge - 16};
    double height = lay_out_conditions(sheet, document, text, FALSE) + 13;
    cs_sheet_need(sheet, height);
    cs_sheet_fill(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width, height}, CS_SHADE);
    cs_sheet_fill(sheet, (CsBox){badge_x, sheet->y, badge, height},
                  document->unreleased ? CS_GREY : colour);
    text.y = sheet->y + 7;
    lay_out_conditions(sheet, document, text, TRUE);
    /* Beside the one statement that is short, so that text taken from the page keeps its order. */
    text.y += cs_sheet_block_height(sheet, text.width - OPENING_LABEL_WIDTH, body_style,
                                    document->received.text);
    cs_sheet_text(sheet, badge_x + badge / 2, text.y - 1, word_style, word);
    sheet->y += height + 6;
    for (guint i = 0; i < document->departures->len; i++)
        cs_sheet_paragraph(sheet, (CsStyle){8, CS_AMBER}, document->departures->pdata[i]);
    sheet->y += 3;
}

typedef struct {
    const char *label;
    const char *value;
    gboolean bold;
} Fact;

/* Measures the facts, and with `draw` puts them in `column`. */
static double lay_out_facts(CsSheet *sheet, CsBox column, const Fact *facts, gsize count,
                            gboolean draw)
{
    const double label_width = 74;
    double height = 0;
    for (const Fact *fact = facts; fact < facts + count; fact++) {
        CsStyle style = {8.5, CS_INK, fact->bold};
        CsBox value = {column.x + label_width, column.y + height, column.width - label_width};
        if (!fact->value)
            continue;
        if (draw) {
            cs_sheet_block(sheet, (CsBox){column.x, value.y + 0.9, label_width - 4}, small_style,
                           fact->label);
            cs_sheet_block(sheet, value, style, fact->value);
        }
        height +=
            2.5 + fmax(cs_sheet_block_height(sheet, value.width, style, fact->value),
                       cs_sheet_block_height(sheet, label_width - 4, small_style, fact->label));
    }
    return height;
}

static void draw_facts(CsSheet *sheet, const CsDocument *document)
{
    g_autofree char *customer =
        g_strjoin("\n", document->customer, document->customer_address, NULL);
    const Fact left[] = {
        {WORDS("Item"), document->item},
        {WORDS("Serial number"), document->serial, TRUE},
        {WORDS("Manufacturer"), document->manufacturer},
        {WORDS("Model"), document->model},
        {WORDS("Versions"), document->versions},
        {WORDS("Settings"), document->settings},
    };
    const Fact right[] = {
        {WORDS("Customer"), customer},
        {WORDS("Order"), document->order},
        {WORDS("Calibrated"), document->calibrated},
        {WORDS("Issued"), document->issued},
        {WORDS("Procedure"), document->procedure},
        {WORDS("Place"), document->place},
        {WORDS("Ambient"), document->ambient},
    };
    CsBox first = {sheet->body.x, 0, sheet->body.width * 0.54 - 12};
    CsBox second = {sheet->body.x + sheet->body.width * 0.54, 0, sheet->body.width * 0.46};
    double height = fmax(lay_out_facts(sheet, first, left, G_N_ELEMENTS(left), FALSE),
                         lay_out_facts(sheet, second, right, G_N_ELEMENTS(right), FALSE));
    cs_sheet_need(sheet, height);
    first.y = second.y = sheet->y;
    lay_out_facts(sheet, first, left, G_N_ELEMENTS(left), TRUE);
    lay_out_facts(sheet, second, right, G_N_ELEMENTS(right), TRUE);
    sheet->y += height - 4;
}

static void draw_references(CsSheet *sheet, const CsDocument *document)
{
    const CsTableColumn columns[] = {
        {WORDS("Used as"), 0.19},     {WORDS("Equipment"), 0.29},   {WORDS("Asset"), 0.18},
        {WORDS("Calibration"), 0.21}, {WORDS("Valid until"), 0.13},
    };
    heading(sheet, WORDS("References and traceability"), 36);
    cs_sheet_table_head(sheet, columns, G_N_ELEMENTS(columns));
    for (guint i = 0; i < document->references->len; i++) {
        const CsDocumentReference *reference =
            &g_array_index(document->references, CsDocumentReference, i);
        const CsCell cells[] = {{reference->role},
                                {reference->model},
                                {reference->asset},
                                {reference->certificate},
                                {reference->due}};
        cs_sheet_table_row(sheet, columns, G_N_ELEMENTS(columns), cells);
    }
}

static void draw_signatures(CsSheet *sheet, const CsDocument *document)
{
    g_autofree char *second = g_strjoin("\n", document->signatory, document->authority, NULL);
    const Fact people[] = {{WORDS("Performed by"), document->operator_name},
                           {document->signatory_role, second}};
    CsBox column = {sheet->body.x, 0, sheet->body.width / 2 - 16};
    double height = fmax(cs_sheet_block_height(sheet, column.width, body_style, people[0].value),
                         cs_sheet_block_height(sheet, column.width, body_style, people[1].value));
    sheet->y += 12;
    cs_sheet_need(sheet, height + 14);
    for (gsize i = 0; i < G_N_ELEMENTS(people) && people[i].label; i++) {
        cs_sheet_line(sheet, (CsBox){column.x, sheet->y, column.width}, 0.4, CS_RULE);
        cs_sheet_text(sheet, column.x, sheet->y + 3, small_style, people[i].label);
        column.y = sheet->y + 14;
        cs_sheet_block(sheet, column, body_style, people[i].value);
        column.x += sheet->body.width / 2 + 16;
    }
    sheet->y += height + 14;
}

static CsNumberText number_or_dash(double value, CsNumberText text)
{
    return isnan(value) ? (CsNumberText){"–"} : text;
}

static void draw_result_row(CsSheet *sheet, const CsDocument *document, const CsResultTable *table,
                            const CsTableColumn *columns, guint count, const CsResultRow *row)
{
    CsNumberText texts[] = {
        cs_number_digits(row->level_percent, 4),
        number_or_dash(row->frequency > 0 ? 0 : NAN, cs_number(row->frequency)),
        number_or_dash(row->reference, cs_number_fixed(row->reference, row->unit_decimals)),
        number_or_dash(row->reading, cs_number_fixed(row->reading, row->unit_decimals)),
        number_or_dash(row->error, cs_number_signed(row->error, row->decimals)),
        number_or_dash(row->uncertainty, cs_number_fixed(row->uncertainty, row->decimals)),
        number_or_dash(row->coverage_factor, cs_number_fixed(row->coverage_factor, 2)),
        number_or_dash(row->tolerance, cs_number_digits(row->tolerance, 3)),
        number_or_dash(row->acceptance, cs_number_fixed(fmax(row->acceptance, 0), row->decimals)),
    };
    CsCell cells[G_N_ELEMENTS(texts) + 1];
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++) {
        texts[i] = cs_document_number(document, texts[i]);
        cells[i] = (CsCell){texts[i].text};
    }
    cells[G_N_ELEMENTS(texts)] =
        (CsCell){cs_document_result_word(document, row->result), result_colour(row->result),
                 !table->before_adjustment && row->result != CS_RESULT_NOT_TESTED};
    cs_sheet_table_row(sheet, columns, count, cells);
}

static void draw_result_table(CsSheet *sheet, const CsDocument *document,
                              const CsResultTable *table)
{
    g_autofree char *reference = g_strjoin(
        "\n", table->is_output ? WORDS("Set value") : WORDS("Reference"), table->unit, NULL);
    g_autofree char *reading = g_strjoin("\n", WORDS("Reading"), table->unit, NULL);
    const CsTableColumn columns[] = {
        /* xgettext:no-c-format */
        {WORDS("Level\n% of nom."), 0.095, CS_ALIGN_RIGHT},
        {WORDS("Freq.\nHz"), 0.065, CS_ALIGN_RIGHT},
        {reference, 0.105, CS_ALIGN_RIGHT},
        {reading, 0.105, CS_ALIGN_RIGHT},
        /* xgettext:no-c-format */
        {WORDS("Error\n% of nom."), 0.1, CS_ALIGN_RIGHT},
        /* xgettext:no-c-format */
        {WORDS("Uncertainty\n±% of nom."), 0.125, CS_ALIGN_RIGHT},
        {"k", 0.055, CS_ALIGN_RIGHT},
        /* xgettext:no-c-format */
        {WORDS("Limit\n±% of nom."), 0.11, CS_ALIGN_RIGHT},
        /* xgettext:no-c-format */
        {WORDS("Accepted\n±% of nom."), 0.11, CS_ALIGN_RIGHT},
        {WORDS("Verdict"), 0.13, CS_ALIGN_RIGHT},
    };
    /* A short table stays whole; a long one runs on. */
    heading(sheet, table->title, 26 + 15.0 * (table->rows->len <= 10 ? table->rows->len : 3));
    cs_sheet_table_head(sheet, columns, G_N_ELEMENTS(columns));
    for (guint i = 0; i < table->rows->len; i++)
        draw_result_row(sheet, document, table, columns, G_N_ELEMENTS(columns),
                        &g_array_index(table->rows, CsResultRow, i));
    sheet->y += 3;
    cs_sheet_paragraph(sheet, small_style, table->note);
}

static void draw_lines(CsSheet *sheet, const char *title, const char *const *headings,
                       const GArray *lines)
{
    const CsTableColumn columns[] = {{headings[0], 0.5},
                                     {headings[1], 0.25, CS_ALIGN_RIGHT},
                                     {headings[2], 0.25, CS_ALIGN_RIGHT}};
    if (lines->len == 0)
        return;
    heading(sheet, title, 16 + 15.0 * MIN(lines->len, 8));
    cs_sheet_table_head(sheet, columns, G_N_ELEMENTS(columns));
    for (guint i = 0; i < lines->len; i++) {
        const char *const *texts = g_array_index(lines, CsDocumentLine, i).cells;
        cs_sheet_table_row(sheet, columns, G_N_ELEMENTS(columns),
                           (const CsCell[]){{texts[0]}, {texts[1]}, {texts[2]}});
    }
}

static void draw_paragraphs(CsSheet *sheet, const char *title, CsStyle style,
                            const GPtrArray *texts)
{
    if (texts->len > 0)
        heading(sheet, title, 24);
    for (guint i = 0; i < texts->len; i++)
        cs_sheet_paragraph(sheet, style, texts->pdata[i]);
}

static void draw_first_page(CsSheet *sheet, const CsDocument *document)
{
    draw_letterhead(sheet, document);
    draw_result(sheet, document);
    draw_facts(sheet, document);
    draw_references(sheet, document);
    if (cs_chart_has_data(document)) {
        /* xgettext:no-c-format */
        heading(sheet, WORDS("Error of the reading, % of nominal"), CHART_HEIGHT);
        cs_chart_draw(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width, CHART_HEIGHT},
                      document);
        sheet->y += CHART_HEIGHT - 6;
    }
    heading(sheet, WORDS("Method"), 24);
    cs_sheet_paragraph(sheet, (CsStyle){8, CS_INK}, document->method);
    draw_signatures(sheet, document);
}

static void draw_details(CsSheet *sheet, const CsDocument *document)
{
    if (sheet->pages->len == 1 && document->tables->len > 0)
        cs_sheet_new_page(sheet);
    for (guint i = 0; i < document->tables->len; i++)
        draw_result_table(sheet, document, &g_array_index(document->tables, CsResultTable, i));
    draw_lines(sheet, WORDS("Further tests, without a stated uncertainty"),
               (const char *const[]){WORDS("Test"), WORDS("Limits"), WORDS("Verdict")},
               document->steps);
    draw_lines(sheet, WORDS("Calibration constants"),
               (const char *const[]){WORDS("Constant"), WORDS("Before"), WORDS("After")},
               document->constants);
    draw_lines(sheet, document->budget_title,
               (const char *const[]){WORDS("Term"),
                                     /* xgettext:no-c-format */
                                     WORDS("Standard uncertainty, % of nominal"),
                                     WORDS("Degrees of freedom")},
               document->budget);
    draw_paragraphs(sheet, WORDS("Remarks"), (CsStyle){8, CS_INK}, document->remarks);
    draw_paragraphs(sheet, WORDS("Notes"), small_style, document->closing);
    sheet->y += 4;
    cs_sheet_paragraph(sheet, (CsStyle){8, CS_GREY, FALSE, CS_ALIGN_CENTRE},
                       document->result == CS_RESULT_FAIL || document->unreleased
                           ? WORDS("— End of report —")
                           : WORDS("— End of certificate —"));
}

GBytes *cs_pdf_render(const CsDocument *document, GError **error)
{
    gboolean letter = document->paper == CS_PAPER_LETTER;
    g_autoptr(CsSheet) sheet = cs_sheet_new(letter ? 612 : 595.276, letter ? 792 : 841.89, error);
    if (!sheet)
        return NULL;
    sheet->body = (CsBox){MARGIN, 36, sheet->page_width - 2 * MARGIN, sheet->page_height - 36 - 54};
    sheet->begin_page = begin_page;
    sheet->user_data = document;
    cs_sheet_new_page(sheet);
    draw_first_page(sheet, document);
    draw_details(sheet, document);
    draw_footers(sheet, document);
    g_autofree char *title = g_strjoin(" ", cs_document_title(document), document->number, NULL);
    return cs_sheet_finish(sheet, title, document->record_id, document->made, error);
}
