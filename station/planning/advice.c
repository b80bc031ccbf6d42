/* Tries changes to a bench, one at a time. */
#include "station/planning/estimate.h"

#include "base/error.h"

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsAdvice, change)},
    {CS_FIELD(TEXT, CsAdvice, text)},
    {CS_FIELD(NUMBER, CsAdvice, cycle_s)},
    {0},
};
const CsShape cs_advice_shape = {sizeof(CsAdvice), fields};

/* Each is offered only where it gains more than this share over the cheaper ones before it. */
#define WORTH_MORE 0.03

static void weigh(const CsPlan *plan, CsBenchModel model, CsAdvice advice, CsAdvice *best)
{
    advice.cycle_s = cs_estimate_cycle(plan, &model).cycle_s;
    if (advice.cycle_s < best->cycle_s * (1 - WORTH_MORE))
        *best = advice;
}

CsAdvice cs_estimate_advise(const CsPlan *plan, const CsBenchModel *model)
{
    CsAdvice best = {"none", _("No single change would shorten this cycle much."),
                     cs_estimate_cycle(plan, model).cycle_s};
    CsBenchModel warm = *model;
    CsBenchModel lines = *model;
    CsBenchModel relays = *model;
    CsBenchModel scanner = *model;
    CsBenchModel meter = *model;
    CsBenchModel source = *model;
    warm.warm_up_s = 0;
    lines.own_lines = TRUE;
    relays.routing = CS_ROUTING_RELAYS;
    scanner.routing = CS_ROUTING_SCANNER;
    meter.slowest_reference_s = 1;
    source.timing.settle_s /= 2;
    weigh(
        plan, warm,
        (CsAdvice){"warm-up",
                   _("Warm the units up off the bench, and take the warm-up out of the profile.")},
        &best);
    weigh(plan, lines, (CsAdvice){"own-lines", _("Give each slot an RS-485 line of its own.")},
          &best);
    weigh(plan, relays,
          (CsAdvice){"output-relays", _("Switch the output meter through a relay for each slot.")},
          &best);
    weigh(plan, scanner,
          (CsAdvice){"scanning-meter",
                     _("Read the outputs with a scanning meter, such as a 34970A.")},
          &best);
    weigh(plan, meter,
          (CsAdvice){"reference-meter",
                     _("Use a reference meter that reads as well within a second.")},
          &best);
    weigh(plan, source, (CsAdvice){"source", _("Use a source that settles in half the time.")},
          &best);
    return best;
}
