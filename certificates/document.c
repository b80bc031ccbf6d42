#include "certificates/document.h"

#include <math.h>

static void clear_table(gpointer table)
{
    g_array_unref(((CsResultTable *)table)->rows);
}

CsDocument *cs_document_new(CsLanguage language)
{
    CsDocument *document = g_new0(CsDocument, 1);
    document->texts = g_string_chunk_new(4096);
    document->language = language;
    document->temperature = document->humidity = NAN;
    document->references = g_array_new(FALSE, FALSE, sizeof(CsDocumentReference));
    document->tables = g_array_new(FALSE, FALSE, sizeof(CsResultTable));
    g_array_set_clear_func(document->tables, clear_table);
    document->constants = g_array_new(FALSE, FALSE, sizeof(CsDocumentLine));
    document->budget = g_array_new(FALSE, FALSE, sizeof(CsDocumentLine));
    document->steps = g_array_new(FALSE, FALSE, sizeof(CsDocumentLine));
    document->remarks = g_ptr_array_new();
    document->departures = g_ptr_array_new();
    document->closing = g_ptr_array_new();
    return document;
}

void cs_document_free(CsDocument *document)
{
    if (!document)
        return;
    g_string_chunk_free(document->texts);
    g_bytes_unref(document->logo);
    g_array_unref(document->references);
    g_array_unref(document->tables);
    g_array_unref(document->constants);
    g_array_unref(document->budget);
    g_array_unref(document->steps);
    g_ptr_array_unref(document->remarks);
    g_ptr_array_unref(document->departures);
    g_ptr_array_unref(document->closing);
    g_free(document);
}

const char *cs_document_keep(CsDocument *document, const char *text)
{
    return text ? g_string_chunk_insert(document->texts, text) : NULL;
}

const char *cs_document_printf(CsDocument *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return cs_document_keep(document, text);
}

const char *cs_document_say(CsDocument *document, const char *english, ...)
{
    va_list values;
    va_start(values, english);
    g_autofree char *text = cs_words_say(document->language, english, values);
    va_end(values);
    return cs_document_keep(document, text);
}

CsNumberText cs_document_number(const CsDocument *document, CsNumberText number)
{
    g_autofree char *text = cs_words_numbers(document->language, number.text);
    g_strlcpy(number.text, text, sizeof number.text);
    return number;
}

CsResultTable *cs_document_add_table(CsDocument *document)
{
    CsResultTable table = {.rows = g_array_new(FALSE, FALSE, sizeof(CsResultRow))};
    g_array_append_val(document->tables, table);
    return &g_array_index(document->tables, CsResultTable, document->tables->len - 1);
}

const char *cs_document_title(const CsDocument *document)
{
    if (document->unreleased)
        return cs_words(document->language, "Unreleased results");
    return document->result == CS_RESULT_FAIL
               ? cs_words(document->language, "Test report")
               : cs_words(document->language, "Calibration certificate");
}

const char *cs_document_result_word(const CsDocument *document, CsResult result)
{
    switch (result) {
    case CS_RESULT_PASS:
        return cs_words(document->language, "pass");
    case CS_RESULT_FAIL:
        return cs_words(document->language, "fail");
    case CS_RESULT_MEASURED:
        return cs_words(document->language, "measured");
    case CS_RESULT_NOT_SHOWN:
        return cs_words(document->language, "not proved");
    default:
        return cs_words(document->language, "not tested");
    }
}

const char *cs_document_simulation_warning(const CsDocument *document)
{
    return document->simulated
               ? cs_words(document->language,
                          "SIMULATED: made on a virtual bench. No real item was measured.")
               : NULL;
}

const char *cs_document_failure_warning(const CsDocument *document)
{
    return document->result == CS_RESULT_FAIL
               ? cs_words(document->language, "FAILED: this test report is not a certificate.")
               : NULL;
}

const char *cs_document_draft_warning(const CsDocument *document)
{
    return document->unreleased
               ? cs_words(document->language,
                          "NOT RELEASED: nobody has authorised this. It is not a certificate.")
               : NULL;
}
