#include "station/people/approvals.h"

#include "base/error.h"
#include "station/people/accounts.h"
#include "station/records/changes.h"
#include "station/records/ledger.h"

#define STANDING "standing"

static void unapproved_free(gpointer data)
{
    CsUnapproved *item = data;
    g_free(item->kind);
    g_free(item->name);
    g_free(item->text);
    g_free(item->difference);
    g_free(item);
}

static char *digest_of(const char *text)
{
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
}

/* `shipped` is the text that needs no approval until another has had one, or NULL. */
static gboolean consider(CsDatabase *database, const CsSetupPart *part, const char *shipped,
                         GPtrArray *list, GError **error)
{
    g_autofree char *digest = digest_of(part->text);
    g_autofree char *before = NULL;
    for (CsActsFrom from = CS_ACTS_ANYWHERE; from <= CS_ACTS_HERE; from++) {
        g_autoptr(CsAct) approval = NULL;
        if (!cs_acts_find(database, part->kind, part->name, from, &approval, error))
            return FALSE;
        if (approval && g_strcmp0(approval->digest, digest) == 0)
            return TRUE;
        if (approval && !before &&
            !cs_ledger_find_snapshot(database, approval->digest, &before, error))
            return FALSE;
    }
    if (!before && g_strcmp0(shipped, part->text) == 0)
        return TRUE;
    const CsUnapproved item = {g_strdup(part->kind), g_strdup(part->name), g_strdup(part->text),
                               cs_changes_describe(before ? before : shipped, part->text)};
    g_ptr_array_add(list, g_memdup2(&item, sizeof item));
    return TRUE;
}

static char *profile_text(const CsProfile *profile)
{
    return cs_shape_to_text(&cs_profile_shape, profile, CS_PROFILE_FORMAT);
}

static char *bench_text(const CsBench *bench)
{
    return cs_shape_to_text(&cs_bench_shape, bench, CS_BENCH_FORMAT);
}

static gboolean consider_station(const CsSetupInUse *setup, GPtrArray *list, GError **error)
{
    const CsStation *station = setup->station;
    CsSettings *defaults = cs_shape_new(&cs_settings_shape);
    g_autofree char *no_settings =
        cs_shape_to_text(&cs_settings_shape, defaults, CS_SETTINGS_FORMAT);
    cs_shape_free(&cs_settings_shape, defaults);
    g_autofree char *settings =
        cs_shape_to_text(&cs_settings_shape, station->settings, CS_SETTINGS_FORMAT);
    g_autofree CsRegisterMap *shipped = cs_register_map_load(NULL, NULL);
    g_autofree char *shipped_map = shipped ? cs_register_map_to_text(shipped) : NULL;
    g_autofree char *map = cs_register_map_to_text(station->map);
    return consider(station->database, &(CsSetupPart){"settings", "settings.json", settings},
                    no_settings, list, error) &&
           (setup->map_on_trial ||
            consider(station->database, &(CsSetupPart){"register-map", "register-map.json", map},
                     shipped_map, list, error));
}

static gboolean consider_instrument(CsDatabase *database, const CsBenchInstrument *instrument,
                                    GPtrArray *list, GError **error)
{
    if (!instrument)
        return TRUE;
    g_autoptr(CsDefinition) shipped =
        g_str_has_suffix(instrument->instrument, ".json")
            ? NULL
            : cs_definition_load(instrument->instrument, NULL, NULL, NULL);
    g_autofree char *original =
        shipped ? cs_shape_to_text(&cs_definition_shape, shipped, CS_DEFINITION_FORMAT) : NULL;
    g_autofree char *text =
        cs_shape_to_text(&cs_definition_shape, instrument->definition, CS_DEFINITION_FORMAT);
    return consider(database, &(CsSetupPart){"instrument", instrument->instrument, text}, original,
                    list, error);
}

static gboolean consider_bench(CsDatabase *database, const CsBench *bench, GPtrArray *list,
                               GError **error)
{
    g_autofree char *text = bench_text(bench);
    return consider(database, &(CsSetupPart){"bench", bench->name, text}, NULL, list, error) &&
           consider_instrument(database, bench->source, list, error) &&
           consider_instrument(database, bench->reference_meter, list, error) &&
           consider_instrument(database, bench->output_meter, list, error);
}

static gboolean consider_profile(CsDatabase *database, const CsProfile *profile, GPtrArray *list,
                                 GError **error)
{
    g_autoptr(CsProfile) shipped = NULL;
    if (!cs_profile_find_shipped(profile, &shipped, error))
        return FALSE;
    g_autofree char *original = shipped ? profile_text(shipped) : NULL;
    g_autofree char *text = profile_text(profile);
    return consider(database, &(CsSetupPart){"profile", profile->name, text}, original, list,
                    error);
}

GPtrArray *cs_approvals_list(const CsSetupInUse *setup, GError **error)
{
    CsDatabase *database = setup->station->database;
    g_autoptr(GPtrArray) list = g_ptr_array_new_with_free_func(unapproved_free);
    if (cs_accounts_in_force(database) &&
        (!consider_station(setup, list, error) ||
         (setup->bench && !consider_bench(database, setup->bench, list, error)) ||
         (setup->profile && !consider_profile(database, setup->profile, list, error))))
        return NULL;
    return g_steal_pointer(&list);
}

char *cs_approvals_describe(const GPtrArray *unapproved)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < unapproved->len; i++) {
        const CsUnapproved *item = unapproved->pdata[i];
        g_string_append_printf(text, "%s %s\n%s", item->kind, item->name, item->difference);
    }
    return g_string_free(text, FALSE);
}

gboolean cs_approvals_check(const CsSetupInUse *setup, GError **error)
{
    g_autoptr(GPtrArray) list = cs_approvals_list(setup, error);
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; list && i < list->len; i++) {
        const CsUnapproved *item = list->pdata[i];
        g_string_append_printf(names, "%s%s %s", i ? ", " : "", item->kind, item->name);
    }
    return list && (list->len == 0 ||
                    cs_fail(error, CS_ERROR_INPUT,
                            _("New or changed, and not approved: %s. Have an engineer see the "
                              "difference with \"calstation approve\", or on the People page."),
                            names->str));
}

static gboolean approve(CsDatabase *database, const CsUnapproved *item, const char *who,
                        GError **error)
{
    g_autoptr(CsAct) act = cs_act_new(item->kind, item->name);
    if (!(act->digest = cs_ledger_keep_snapshot(database, item->text, error)))
        return FALSE;
    g_autofree char *meaning =
        g_strdup_printf("saw the difference in %s %s and approved it for use; snapshot %s",
                        item->kind, item->name, act->digest);
    return cs_acts_add(database, act, who, "approved", meaning, error);
}

gboolean cs_approvals_give(CsDatabase *database, const GPtrArray *unapproved, const char *who,
                           GError **error)
{
    if (!cs_accounts_require(database, who, CS_ENGINEER, error) ||
        !cs_database_begin(database, error))
        return FALSE;
    gboolean ok = TRUE;
    for (guint i = 0; ok && i < unapproved->len; i++)
        ok = approve(database, unapproved->pdata[i], who, error);
    return cs_database_end(database, ok, error);
}

gboolean cs_approvals_set_standing(const CsSetupInUse *setup, gboolean given, const char *who,
                                   GError **error)
{
    CsDatabase *database = setup->station->database;
    if (!cs_accounts_require(database, who, CS_SIGNATORY, error) ||
        (given && !cs_approvals_check(setup, error)))
        return FALSE;
    g_autofree char *profile = profile_text(setup->profile);
    g_autofree char *bench = bench_text(setup->bench);
    g_autofree char *profile_digest = digest_of(profile);
    g_autofree char *bench_digest = digest_of(bench);
    g_autofree char *name = g_strjoin(" ", profile_digest, bench_digest, NULL);
    g_autoptr(CsAct) act = cs_act_new(STANDING, name);
    g_autofree char *meaning =
        g_strdup_printf("%s every document of procedure %s, revision %.8s, on bench %s",
                        given ? "authorised in advance" : "no longer authorises in advance",
                        setup->profile->name, profile_digest, setup->bench->name);
    act->in_force = given;
    return cs_acts_add(database, act, who,
                       given ? "standing-approval" : "standing-approval-withdrawn", meaning, error);
}

gboolean cs_approvals_find_standing(CsDatabase *database, const CsRecord *record, CsAct **standing,
                                    GError **error)
{
    g_autofree char *name = g_strjoin(" ", record->profile_digest, record->bench_digest, NULL);
    if (!cs_acts_find(database, STANDING, name, CS_ACTS_ANYWHERE, standing, error))
        return FALSE;
    if (*standing && !cs_accounts_require(database, (*standing)->who, CS_SIGNATORY, NULL))
        g_clear_pointer(standing, cs_act_free);
    return TRUE;
}
