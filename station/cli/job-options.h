/* The options that every command which runs a job has. */
#pragma once

#include "station/cli/cli.h"

typedef struct {
    char *operator_name;
    char *profile;
    char *slots;
    char *temperature;
    char *humidity;
    gboolean yes;
    CsAmbient ambient;
} CsJobOptions;

void cs_job_options_clear(CsJobOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CsJobOptions, cs_job_options_clear)

/* As cs_cli_start(), with these options and then the command's `own`. */
CsCli *cs_job_options_parse(CsJobOptions *options, const char *name, const GOptionEntry *own,
                            GStrv arguments, GError **error);

/* The request borrows from `options` and `cli`. */
gboolean cs_job_options_make_request(CsJobOptions *options, const CsCli *cli, CsJobKind kind,
                                     CsJobRequest *request, GError **error);

/* A job that is refused before it begins must not leave the last batch's passes standing either. */
int cs_job_options_refuse(const CsCli *cli, const GError *error);
