/* The register map that the findings make. */
#include "station/commission/experiment.h"

#include "station/records/log.h"

/* An earlier map of the owner's is of the same kind of unit if nothing that was proved contradicts
 * it. */
static gboolean old_map_holds(const CsExperiment *experiment, const char *path)
{
    const CsRegisterMap *old = experiment->old_map;
    for (CsRegister reg = CS_REG_MULTIPLIER; reg < CS_REG_COUNT; reg++) {
        int found = experiment->found.address[reg];
        if (old->address[reg] == CS_UNKNOWN)
            continue;
        if (found != CS_UNKNOWN
                ? found != old->address[reg]
                : cs_register_map_find(&experiment->found, old->address[reg]) != CS_REG_COUNT)
            return FALSE;
    }
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static void take_constants(CsExperiment *experiment, gboolean keep_old, CsRegisterMap *map)
{
    for (CsRegister reg = CS_REG_MULTIPLIER; reg < CS_REG_COUNT; reg++) {
        gboolean proved = experiment->found.address[reg] != CS_UNKNOWN;
        const CsRegisterMap *from = !proved && keep_old ? experiment->old_map : &experiment->found;
        map->address[reg] = from->address[reg];
        map->encoding[reg] = from->encoding[reg];
        map->scale[reg] = from->scale[reg];
        if (!proved)
            cs_experiment_report(
                experiment, cs_register_info(reg)->name, CS_EVIDENCE_NOT_SHOWN, "%s %s",
                reg == CS_REG_MULTIPLIER_5A ? _("Only a 1 A/5 A unit can show it.")
                                            : _("Only a bench with an output meter can show it."),
                map->address[reg] == CS_UNKNOWN ? _("A job that needs it is refused until then.")
                                                : _("The map keeps what it had."));
    }
}

static void take_output_type(CsExperiment *experiment, const CsRecord *record, gboolean is_certain,
                             CsRegisterMap *map)
{
    CsState arrival = cs_state_from_json(record->arrival);
    int type = (int)(cs_state_hardware_type(&arrival) >> 4 & 0xF);
    gboolean current = experiment->output == CS_QUANTITY_CURRENT;
    int *own = current ? &map->output_type_current : &map->output_type_voltage;
    int *other = current ? &map->output_type_voltage : &map->output_type_current;
    /* Where this kind's was assumed wrongly, so was the other's. */
    if (*other == type || (*own != type && *own != CS_UNKNOWN))
        *other = CS_UNKNOWN;
    *own = type;
    cs_experiment_report(
        experiment, current ? "output_type_current" : "output_type_voltage",
        is_certain ? CS_EVIDENCE_PROVED : CS_EVIDENCE_NOT_SHOWN,
        is_certain ? _("Its value is %d.")
                   : _("The nameplate has %d. That this is the kind of output was not measured."),
        type);
    cs_experiment_report(experiment, current ? "output_type_voltage" : "output_type_current",
                         CS_EVIDENCE_NOT_SHOWN, "%s %s",
                         _("Only a unit with that output can show it."),
                         *other == CS_UNKNOWN ? _("A job that needs it is refused until then.")
                                              : _("The map keeps what it had."));
}

char *cs_experiment_write_map(CsExperiment *experiment, const CsJobRequest *request,
                              const CsRecord *record, GError **error)
{
    const CsStation *station = request->station;
    g_autofree char *path = cs_register_map_path(station->data_dir);
    CsRegisterMap map = experiment->working;
    take_constants(experiment, old_map_holds(experiment, path), &map);
    take_output_type(experiment, record, experiment->found.address[CS_REG_OUTPUT_A] != CS_UNKNOWN,
                     &map);
    g_autofree char *line = cs_register_map_to_text(&map);
    g_autofree char *text = cs_register_map_to_file_text(&map);
    return cs_log_event(station->database, request->operator_name, "commission", line, error) &&
                   cs_station_write_text(path, text, error)
               ? g_steal_pointer(&path)
               : NULL;
}
