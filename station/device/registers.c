#include "station/device/registers.h"

#include "base/error.h"
#include "base/paths.h"
#include "base/shape.h"

#define MAP_FORMAT 1

static const CsRegisterInfo registers[CS_REG_COUNT] = {
    [CS_REG_HARDWARE_TYPE] = {"hardware_type", N_("Hardware type"), CS_TYPE_WORD},
    [CS_REG_HARDWARE_VERSION] = {"hardware_version", N_("Hardware version"), CS_TYPE_WORD},
    [CS_REG_SOFTWARE_VERSION] = {"software_version", N_("Software version"), CS_TYPE_WORD},
    [CS_REG_SERIAL] = {"serial", N_("Serial number"), CS_TYPE_TEXT},
    [CS_REG_NOMINAL] = {"nominal", N_("Nominal value"), CS_TYPE_FLOAT},
    [CS_REG_RMS] = {"rms", N_("RMS"), CS_TYPE_FLOAT},
    [CS_REG_THD] = {"thd", N_("THD"), CS_TYPE_FLOAT},
    [CS_REG_FUNDAMENTAL] = {"fundamental", N_("Fundamental"), CS_TYPE_FLOAT},
    [CS_REG_STATUS] = {"status", N_("Status"), CS_TYPE_LONG},
    [CS_REG_ERRORS] = {"errors", N_("Errors"), CS_TYPE_LONG},
    [CS_REG_OUTPUT] = {"output", N_("Analog output"), CS_TYPE_FLOAT},
    [CS_REG_DIGITAL_OUTPUT] = {"digital_output", N_("Open collector"), CS_TYPE_WORD},
    [CS_REG_RESTART] = {"restart", N_("Restart"), CS_TYPE_WORD},
    [CS_REG_MODULE_TYPE] = {"module_type", N_("Module type"), CS_TYPE_WORD},
    [CS_REG_MODULE_VALUE] = {"module_value", N_("Module calibration value"), CS_TYPE_FLOAT},
    [CS_REG_COMMAND] = {"command", N_("Command"), CS_TYPE_WORD},
    [CS_REG_LINE] = {"line", N_("Baud rate and address"), CS_TYPE_WORD},
    [CS_REG_RATIO] = {"ratio", N_("Transformer ratio"), CS_TYPE_FLOAT},
    [CS_REG_RANGE] = {"range", N_("Current range"), CS_TYPE_WORD},
    [CS_REG_LIMIT_SWITCH] = {"limit_switch", N_("Limit switch"), CS_TYPE_WORD},
    [CS_REG_THRESHOLD] = {"threshold", N_("Threshold"), CS_TYPE_FLOAT},
    [CS_REG_HYSTERESIS] = {"hysteresis", N_("Hysteresis"), CS_TYPE_FLOAT},
    [CS_REG_DIGITAL_SOURCE] = {"digital_source", N_("Digital output source"), CS_TYPE_WORD},
    [CS_REG_CHARACTERISTIC] = {"characteristic", N_("Characteristic"), CS_TYPE_WORD},
    [CS_REG_RMS_LOW] = {"rms_low", N_("Input span, low"), CS_TYPE_FLOAT},
    [CS_REG_RMS_HIGH] = {"rms_high", N_("Input span, high"), CS_TYPE_FLOAT},
    [CS_REG_OUT_LOW] = {"out_low", N_("Output span, low"), CS_TYPE_FLOAT},
    [CS_REG_OUT_HIGH] = {"out_high", N_("Output span, high"), CS_TYPE_FLOAT},
    [CS_REG_SATURATION_LOW] = {"saturation_low", N_("Saturation, low"), CS_TYPE_FLOAT},
    [CS_REG_SATURATION_HIGH] = {"saturation_high", N_("Saturation, high"), CS_TYPE_FLOAT},
    [CS_REG_OUTPUT_SOURCE] = {"output_source", N_("Analog output source"), CS_TYPE_WORD},
    [CS_REG_UART_TIMEOUT] = {"uart_timeout", N_("UART timeout"), CS_TYPE_WORD},
    [CS_REG_UART_FORMAT] = {"uart_format", N_("UART format"), CS_TYPE_WORD},
    [CS_REG_MULTIPLIER] = {"multiplier", N_("Input multiplier"), CS_TYPE_FLOAT},
    [CS_REG_MULTIPLIER_5A] = {"multiplier_5a", N_("Input multiplier, 5 A"), CS_TYPE_FLOAT},
    [CS_REG_OUTPUT_A] = {"output_a", N_("Output gain A"), CS_TYPE_FLOAT},
    [CS_REG_OUTPUT_B] = {"output_b", N_("Output offset B"), CS_TYPE_FLOAT},
};

static const char *const command_names[CS_COMMAND_COUNT] = {
    "unlock", "lock", "save_parameters", "save_nameplate", "save_module",
};

const char *const cs_encoding_names[] = {"float", "uint16", "int16", "uint32", "int32", NULL};

const CsRegisterInfo *cs_register_info(CsRegister reg)
{
    return &registers[reg];
}

guint cs_register_words(const CsRegisterMap *map, CsRegister reg)
{
    CsRegisterType type = registers[reg].type;
    if (CS_SET(reg) & CS_SET_CONSTANTS)
        return map->address[reg] == CS_UNKNOWN ? 0 : cs_encoding_words(map->encoding[reg]);
    if (type == CS_TYPE_TEXT)
        return CS_SERIAL_WORDS;
    return type == CS_TYPE_WORD ? 1 : 2;
}

CsRegisterSet cs_register_map_known(const CsRegisterMap *map)
{
    CsRegisterSet known = 0;
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++)
        known |= map->address[reg] == CS_UNKNOWN ? 0 : CS_SET(reg);
    return known;
}

/* Each section of the file is read into a whole map of its own, and the three are then joined. */
typedef struct {
    CsRegisterMap *registers;
    CsRegisterMap *commands;
    CsRegisterMap *not_in_manual;
} MapFile;

#define CODE(member) CS_FIELD(INTEGER, CsRegisterMap, member), .required = TRUE, .max = 15
#define OUTPUT_TYPE(member)                                                                        \
    CS_FIELD(INTEGER, CsRegisterMap, member), .max = 15, .fallback = CS_UNKNOWN
#define BOUND(member) CS_FIELD(NUMBER, CsRegisterMap, member), .required = TRUE, .max = 1e9

static CsField word_field(const char *key, gsize array_offset, guint index)
{
    return (CsField){.key = key,
                     .kind = CS_FIELD_INTEGER,
                     .offset = array_offset + index * sizeof(int),
                     .required = TRUE,
                     .max = 0xFFFF};
}

#define OF_CONSTANT(key_, kind_, member)                                                           \
    .key = (key_), .kind = CS_FIELD_##kind_, .offset = offsetof(CsRegisterMap, member)
#define CONSTANT(name, reg)                                                                        \
    {OF_CONSTANT(name, INTEGER, address[reg]), .max = 0xFFFF, .fallback = CS_UNKNOWN},             \
        {OF_CONSTANT(name "_type", CHOICE, encoding[reg]), .choices = cs_encoding_names},          \
    {                                                                                              \
        OF_CONSTANT(name "_scale", NUMBER, scale[reg]), .min = 1e-9, .max = 1e10, .fallback = 1    \
    }

static const CsField unlisted_fields[] = {
    CONSTANT("multiplier", CS_REG_MULTIPLIER),
    CONSTANT("multiplier_5a", CS_REG_MULTIPLIER_5A),
    CONSTANT("output_a", CS_REG_OUTPUT_A),
    CONSTANT("output_b", CS_REG_OUTPUT_B),
    {BOUND(constant_min)},
    {BOUND(constant_max)},
    {OUTPUT_TYPE(output_type_current)},
    {OUTPUT_TYPE(output_type_voltage)},
    {CODE(source_none)},
    {CODE(source_rms)},
    {CODE(source_limiter)},
    {CODE(source_characteristic)},
    {0},
};

/* The file's keys are the registers' names, so its shape is made when it is first needed. */
static gpointer make_file_shape(gpointer unused)
{
    static CsField documented[CS_REG_MULTIPLIER + 1];
    static CsField commands[CS_COMMAND_COUNT + 1];
    for (guint reg = 0; reg < CS_REG_MULTIPLIER; reg++)
        documented[reg] = word_field(registers[reg].name, offsetof(CsRegisterMap, address), reg);
    for (guint i = 0; i < CS_COMMAND_COUNT; i++)
        commands[i] = word_field(command_names[i], offsetof(CsRegisterMap, command), i);
    static const CsShape sections[] = {{sizeof(CsRegisterMap), documented},
                                       {sizeof(CsRegisterMap), commands},
                                       {sizeof(CsRegisterMap), unlisted_fields}};
    static const CsField file_fields[] = {
        {CS_FIELD(OBJECT, MapFile, registers), .shape = &sections[0], .required = TRUE},
        {CS_FIELD(OBJECT, MapFile, commands), .shape = &sections[1], .required = TRUE},
        {CS_FIELD(OBJECT, MapFile, not_in_manual), .shape = &sections[2], .required = TRUE},
        {0},
    };
    static CsShape shape = {sizeof(MapFile), file_fields};
    return &shape;
}

static const CsShape *file_shape(void)
{
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, make_file_shape, NULL);
}

char *cs_register_map_to_text(const CsRegisterMap *map)
{
    CsRegisterMap copy = *map;
    return cs_shape_to_text(file_shape(), &(MapFile){&copy, &copy, &copy}, MAP_FORMAT);
}

/* The manual writes addresses and commands in hexadecimal. */
static void write_in_hexadecimal(json_object *section, const char *key)
{
    json_object *value = json_object_object_get(section, key);
    g_autofree char *text = g_strdup_printf("0x%04X", json_object_get_int(value));
    if (value)
        json_object_object_add(section, key, cs_json_text(text));
}

char *cs_register_map_to_file_text(const CsRegisterMap *map)
{
    g_autofree char *line = cs_register_map_to_text(map);
    g_autoptr(json_object) json = cs_json_parse(line, "map", NULL);
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++)
        write_in_hexadecimal(
            json_object_object_get(json, reg < CS_REG_MULTIPLIER ? "registers" : "not_in_manual"),
            registers[reg].name);
    for (CsCommand command = 0; command < CS_COMMAND_COUNT; command++)
        write_in_hexadecimal(json_object_object_get(json, "commands"), command_names[command]);
    return g_strconcat(
        json_object_to_json_string_ext(json, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED),
        "\n", NULL);
}

char *cs_register_map_path(const char *data_dir)
{
    return g_build_filename(data_dir, "profiles", "device", "register-map.json", NULL);
}

static CsRegisterMap *read_map(const char *path, GError **error)
{
    MapFile *file = cs_shape_load(file_shape(), path, MAP_FORMAT, error);
    if (!file)
        return NULL;
    CsRegisterMap *map = g_steal_pointer(&file->not_in_manual);
    memcpy(map->address, file->registers->address, CS_REG_MULTIPLIER * sizeof(int));
    memcpy(map->command, file->commands->command, sizeof map->command);
    map->scale[CS_REG_MODULE_VALUE] = 1;
    cs_shape_free(file_shape(), file);
    return map;
}

static gboolean covers(const CsRegisterMap *map, CsRegister reg, guint address)
{
    return address - (guint)map->address[reg] < cs_register_words(map, reg);
}

CsRegisterMap *cs_register_map_load(const char *data_dir, GError **error)
{
    g_autofree char *path =
        cs_paths_find(CS_CATALOG_PROFILES, "device/register-map", NULL, data_dir, error);
    g_autofree CsRegisterMap *map = path ? read_map(path, error) : NULL;
    for (CsRegister a = 0; map && a < CS_REG_COUNT; a++) {
        for (CsRegister b = 0; b < CS_REG_COUNT; b++) {
            if (a == b || map->address[b] == CS_UNKNOWN || !covers(map, a, map->address[b]))
                continue;
            cs_fail(error, CS_ERROR_INPUT,
                    _("%s: \"%s\" and \"%s\" overlap at 0x%04X. Give each its own registers; a "
                      "float takes two."),
                    path, registers[a].name, registers[b].name, map->address[b]);
            return NULL;
        }
    }
    return g_steal_pointer(&map);
}

CsRegister cs_register_map_find(const CsRegisterMap *map, guint address)
{
    CsRegister reg = 0;
    while (reg < CS_REG_COUNT && !covers(map, reg, address))
        reg++;
    return reg;
}
