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
        cs_job_warn(job, NULL, N_("The ambient sensor could not be read."));
        cs_job_note(job, NULL, "%s", error->message);
    }
    return job->request->ambient ? *job->request->ambient : (CsAmbient){NAN, NAN};
}

static gboolean check_window(CsJob *job, double value, const CsWindow *window, const char *unit,
                             GError **error)
{
    if (!window || !(value < window->min || value > window->max))
        return TRUE;
    cs_job_warn(job, NULL, N_("The ambient %s %s is outside the profile's window of %s to %s %s."),
                cs_number(value).text, unit, cs_number(window->min).text,
                cs_number(window->max).text, unit);
    g_autofree char *question = g_strdup_printf(_("The room is at %s %s, outside the profile's "
                                                  "window. Go on, and say so on the certificate?"),
                                                cs_number(value).text, unit);
    return cs_stimulus_prompt(job, CS_WIRING_NONE, question, error);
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
    return check_window(job, ambient.temperature_c, job->profile->temperature_c, "°C", error) &&
           check_window(job, ambient.humidity_percent, job->profile->humidity_percent, "%", error);
}
