#include "base/text.h"
#include "station/planning/plan.h"
#include "tests/fuzz/fuzz.h"

static const char bench_text[] =
    "{\"format\": 1, \"name\": \"Fuzz\", \"slots\": [{\"link\": \"/dev/null\"}],"
    " \"source\": {\"instrument\": \"fluke-5560a\", \"link\": \"/dev/null\","
    " \"asset\": \"A\", \"certificate\": \"C\", \"due\": \"2999-01-01\"}}";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static CsBench *bench;
    if (!bench)
        bench = cs_bench_parse(bench_text, "bench.json", NULL, NULL);
    g_autoptr(GError) error = NULL;
    g_autofree char *text = cs_text_decode((const char *)data, size, "fuzz.json", &error);
    g_autoptr(CsProfile) profile = text ? cs_profile_parse(text, "fuzz.json", NULL, &error) : NULL;
    g_autoptr(CsPlan) plan = profile ? cs_plan_new(profile, bench, &error) : NULL;
    g_assert((plan && cs_plan_check_fit(plan, NULL, &error)) == !error);
    return 0;
}
