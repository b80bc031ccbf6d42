#include "station/orders/list.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) content = g_bytes_new(data, size);
    g_autoptr(CsMapping) mapping = cs_shape_new(&cs_mapping_shape);
    g_autoptr(CsOrderList) list =
        cs_order_list_parse(content, "fuzz.csv", &(CsListOptions){.mapping = mapping}, &error);
    g_assert(!list != !error);
    g_assert(!error || g_utf8_validate(error->message, -1, NULL));
    return 0;
}
