#include "station/orders/mapping.h"

#include "base/error.h"

static const CsField pair_fields[] = {
    {CS_FIELD(TEXT, CsMappingPair, from), .required = TRUE},
    {CS_FIELD(TEXT, CsMappingPair, to), .required = TRUE, .max = 200},
    {0},
};
static const CsShape pair_shape = {sizeof(CsMappingPair), pair_fields};

static const CsField fields[] = {
    {CS_FIELD(LIST, CsMapping, columns), .shape = &pair_shape},
    {CS_FIELD(LIST, CsMapping, articles), .shape = &pair_shape},
    {0},
};
const CsShape cs_mapping_shape = {sizeof(CsMapping), fields};

CsMapping *cs_mapping_load(const char *data_dir, GError **error)
{
    g_autofree char *path = g_build_filename(data_dir, CS_MAPPING_FILE, NULL);
    return g_file_test(path, G_FILE_TEST_EXISTS)
               ? cs_shape_load(&cs_mapping_shape, path, CS_MAPPING_FORMAT, error)
               : cs_shape_new(&cs_mapping_shape);
}

gboolean cs_mapping_save(const CsMapping *mapping, const char *data_dir, GError **error)
{
    g_autofree char *path = g_build_filename(data_dir, CS_MAPPING_FILE, NULL);
    g_autofree char *line = cs_shape_to_text(&cs_mapping_shape, mapping, CS_MAPPING_FORMAT);
    g_autoptr(json_object) json = json_tokener_parse(line);
    g_autoptr(GError) failure = NULL;
    return g_file_set_contents(path,
                               json_object_to_json_string_ext(
                                   json, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_NOSLASHESCAPE),
                               -1, &failure) ||
           cs_fail(error, CS_ERROR_STORAGE, "%s.", failure->message);
}

void cs_mapping_free(CsMapping *mapping)
{
    cs_shape_free(&cs_mapping_shape, mapping);
}

static gboolean is_from(gconstpointer pair, gconstpointer from)
{
    return g_ascii_strcasecmp(((const CsMappingPair *)pair)->from, from) == 0;
}

const char *cs_mapping_find(const GPtrArray *pairs, const char *from)
{
    guint index = 0;
    return g_ptr_array_find_with_equal_func((GPtrArray *)pairs, from, is_from, &index)
               ? ((const CsMappingPair *)pairs->pdata[index])->to
               : NULL;
}

void cs_mapping_set(GPtrArray *pairs, const char *from, const char *to)
{
    guint index = 0;
    if (g_ptr_array_find_with_equal_func(pairs, from, is_from, &index))
        cs_shape_free(&pair_shape, g_ptr_array_steal_index(pairs, index));
    if (*to)
        *(CsMappingPair *)cs_shape_append(&pair_shape, pairs) =
            (CsMappingPair){g_strdup(from), g_strdup(to)};
}
