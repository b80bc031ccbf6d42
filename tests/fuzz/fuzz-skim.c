#include "station/records/record.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const keys[] = {"serial",  "verdict",    "slot",  "simulated", "points",
                                       "nominal", "references", "asset", "departure", NULL};
    g_autofree char *text = g_strndup((const char *)data, size);
    cs_shape_free(&cs_record_shape, cs_shape_skim(&cs_record_shape, text, keys));
    return 0;
}
