#include "station/documents/compose.h"

#include "station/device/describe.h"
#include "station/device/model.h"

#define WORDS(english) cs_words(document->language, english)
#define CUSTOM_SPAN 0xF

static const char *describe_item(CsDocument *document, const CsRecord *record)
{
    switch (record->item) {
    case CS_ITEM_MODULE:
        return cs_document_say(document, N_("Current sensor module for TITxxP transducers, %s"),
                               record->input);
    case CS_ITEM_HOST:
        return cs_document_say(document,
                               N_("TITxxP true-RMS transducer for sensor modules, %s; output %s"),
                               record->input, record->output);
    case CS_ITEM_PAIR:
        return cs_document_say(document,
                               N_("TITxxP true-RMS transducer with its own sensor, %s; output %s"),
                               record->input, record->output);
    default:
        return cs_document_say(document, N_("TITxxP true-RMS transducer, input %s; output %s"),
                               record->input, record->output);
    }
}

gboolean cs_compose_is_new(const CsRecord *record)
{
    CsState arrival = cs_state_from_json(record->arrival);
    if (record->visit)
        return record->visit->is_new;
    /* Release 0.1.0 kept no visits. */
    if (record->job == CS_JOB_VERIFY || record->job == CS_JOB_REWORK)
        return FALSE;
    return record->item == CS_ITEM_MODULE ? arrival.raw[CS_REG_MODULE_TYPE] == 0
                                          : cs_state_has_fault(&arrival, CS_FAULT_PARAMETERS);
}

static const char *custom_span(CsDocument *document, const CsState *state, CsRegister low,
                               const char *unit)
{
    return cs_document_say(document, "%s–%s %s", cs_number(cs_state_float(state, low)).text,
                           cs_number(cs_state_float(state, low + 1)).text, unit);
}

static const char *describe_spans(CsDocument *document, const CsRecord *record,
                                  const CsState *state, const CsRegisterMap *map)
{
    static const char *const inputs[16] = {"0–100 %", "0–120 %"};
    static const char *const outputs[16] = {"0–5 mA", "0–20 mA", "4–20 mA", "0–10 V"};
    guint32 raw = state->raw[CS_REG_CHARACTERISTIC];
    if ((int)(raw >> 12) == map->source_none ||
        (int)(state->raw[CS_REG_OUTPUT_SOURCE] & 0xF) == map->source_none)
        return WORDS("The output does not follow the input");
    guint input = raw >> 4 & 0xF;
    guint output = raw >> 8 & 0xF;
    const char *unit = record->output && g_str_has_suffix(record->output, "mA") ? "mA" : "V";
    const char *from =
        input == CUSTOM_SPAN ? custom_span(document, state, CS_REG_RMS_LOW, "%") : inputs[input];
    const char *to = output == CUSTOM_SPAN ? custom_span(document, state, CS_REG_OUT_LOW, unit)
                                           : outputs[output];
    return from && to ? cs_document_say(document, N_("%s of nominal → %s"), from, to)
                      : WORDS("Span invalid");
}

static const char *describe_settings(CsDocument *document, const CsRecord *record,
                                     const CsState *state, const CsRegisterMap *map)
{
    CsLineSettings line;
    if (!record->departure || cs_state_has_fault(state, CS_FAULT_PARAMETERS) ||
        !cs_state_line_settings(state, &line))
        return WORDS("Not recorded");
    const char *range = cs_state_input_code(state) != CS_INPUT_DUAL_CURRENT ? ""
                        : state->raw[CS_REG_RANGE]                          ? WORDS("; range 5 A")
                                                                            : WORDS("; range 1 A");
    return cs_document_printf(
        document, WORDS("Ratio %s%s\n%s\nAddress %d, %d baud, 8%c%d"),
        cs_document_number(document, cs_number_digits(cs_state_ratio(state), 7)).text, range,
        describe_spans(document, record, state, map), line.address, line.format.baud,
        "NEO"[line.format.parity], line.format.stop_bits);
}

void cs_compose_item(CsDocument *document, const CsRecord *record, const CsRegisterMap *map)
{
    CsState state = cs_state_from_json(record->departure ? record->departure : record->arrival);
    document->item = describe_item(document, record);
    document->serial = cs_document_keep(document, record->serial ? record->serial : "–");
    document->model = cs_document_keep(document, record->profile);
    if (record->item == CS_ITEM_MODULE)
        return;
    g_autofree char *software = cs_describe_version(state.raw[CS_REG_SOFTWARE_VERSION]);
    document->versions = cs_document_printf(document, WORDS("Type 0x%04X, firmware %s"),
                                            state.raw[CS_REG_HARDWARE_TYPE], software);
    document->settings = describe_settings(document, record, &state, map);
}
