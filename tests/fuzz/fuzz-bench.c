#include "base/text.h"
#include "station/planning/plan.h"
#include "tests/fuzz/fuzz.h"

/* Loading and planning open no link. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static CsProfile *profile;
    if (!profile)
        profile = cs_profile_load("host-ma", NULL, NULL);
    g_autoptr(GError) error = NULL;
    g_autofree char *text = cs_text_decode((const char *)data, size, "fuzz.json", &error);
    g_autoptr(CsBench) bench = text ? cs_bench_parse(text, "fuzz.json", NULL, &error) : NULL;
    g_autoptr(CsPlan) plan = bench ? cs_plan_new(profile, bench, &error) : NULL;
    g_assert((plan && cs_plan_check_fit(plan, NULL, &error)) == !error);
    return 0;
}
