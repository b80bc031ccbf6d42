/* The room's temperature and humidity. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "fixtures/bench/ambient.h"
#include "station/engine/stimulus.h"

static gboolean check_typed(const CsAmbient *ambient, GError **error)
{
    if (ambient->temperature_c < CS_AMBIENT_LOWEST_C ||
        ambient->temperature_c > CS_AMBIENT_HIGHEST_C)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s °C is no room's temperature. Give it in degrees Celsius."),
                       cs_number(ambient->temperature_c).text);
    return !(ambient->humidity_percent < 0 || ambient->humidity_percent > 100) ||
           cs_fail(error, CS_ERROR_INPUT, _("The relative humidity must be from 0 to 100 %%."));
}

static CsAmbient find_ambient(CsJob *job)
{
    CsAmbient ambient = {NAN, NAN, TRUE};
    g_autoptr(GError) error = NULL;
    if (job->bench->ambient_sensor) {
        if (cs_ambient_read(cs_rig_line(job->rig, &job->bench->ambient_sensor->place),
                            job->bench->ambient_sensor, &ambient.temperature_c,
                            &ambient.humidity_percent, job->halt, &error))
            return ambient;
        cs_job_remark(job, NULL, N_("The ambient sensor could not be read."));
        cs_job_note(job, NULL, "%s", error->message);
    }
    return job->request->ambient ? *job->request->ambient : (CsAmbient){NAN, NAN};
}

static gboolean check_window(CsJob *job, double value, const CsWindow *window, const char *unit,
                             GError **error)
{
    if (!window || !(value < window->min || value > window->max))
        return TRUE;
    cs_job_remark(job, NULL,
                  N_("The ambient %s %s is outside the profile's window of %s to %s %s."),
                  cs_number(value).text, unit, cs_number(window->min).text,
                  cs_number(window->max).text, unit);
    g_autofree char *question = g_strdup_printf(_("The room is at %s %s, outside the profile's "
                                                  "window. Go on, and say so on the certificate?"),
                                                cs_number(value).text, unit);
    return cs_stimulus_prompt(job, CS_WIRING_NONE, question, error);
}

static gboolean gives_results(const CsPlan *plan, CsRole role)
{
    const CsPlanRange *lowest = &plan->ranges[0];
    gboolean gives = role != CS_ROLE_SOURCE;
    for (guint i = 0; i < lowest->reachable; i++)
        gives |= !cs_chain_at(&plan->chain, cs_plan_point(lowest, i)->level).meter;
    return gives;
}

static gboolean has_coefficient(const CsDefinition *definition)
{
    const CsMeterFunction *function = !definition->meter ? NULL
                                      : definition->meter->dc_voltage
                                          ? definition->meter->dc_voltage
                                          : definition->meter->ac_voltage;
    return cs_definition_widening(definition, 1) > 1 ||
           (function &&
            ((const CsMeterRange *)function->ranges->pdata[0])->reading_percent_per_degree > 0);
}

static gboolean apply_temperature(CsJob *job, double temperature_c, GError **error)
{
    cs_plan_set_temperature(job->plan, temperature_c);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (!cs_plan_check_fit(job->plan, slot->host, error)) {
            g_prefix_error(error, _("The room is at %s °C, which widens the uncertainty. "),
                           cs_number(temperature_c).text);
            return FALSE;
        }
    }
    for (CsRole role = 0; role < CS_ROLE_COUNT; role++) {
        const CsBenchInstrument *instrument = cs_plan_instrument(job->plan, role);
        if (!instrument)
            continue;
        double degrees = cs_bench_degrees_beyond(instrument, temperature_c);
        if (degrees > 0 && gives_results(job->plan, role))
            cs_job_remark(
                job, NULL,
                has_coefficient(instrument->definition)
                    ? N_("%s was used %s °C outside the window of its specification. The "
                         "uncertainty is widened by its temperature coefficient.")
                    : N_("%s was used %s °C outside the window of its specification. No "
                         "temperature coefficient is known for it, so the uncertainty does "
                         "not include that."),
                instrument->definition->name, cs_number_digits(degrees, 3).text);
    }
    return TRUE;
}

gboolean cs_job_check_ambient(CsJob *job, GError **error)
{
    if (job->request->ambient && !check_typed(job->request->ambient, error))
        return FALSE;
    CsAmbient ambient = find_ambient(job);
    if (isnan(ambient.temperature_c) && isnan(ambient.humidity_percent))
        return TRUE;
    CS_FOR_SLOTS (slot, job)
        slot->record->ambient = g_memdup2(&ambient, sizeof ambient);
    return apply_temperature(job, ambient.temperature_c, error) &&
           check_window(job, ambient.temperature_c, job->profile->temperature_c, "°C", error) &&
           check_window(job, ambient.humidity_percent, job->profile->humidity_percent, "%", error);
}
