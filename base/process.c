#include "base/process.h"

#include "base/paths.h"

#include <libintl.h>
#include <locale.h>
#include <signal.h>

#define TEXT_DOMAIN "calstation"

void cs_process_start(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    setlocale(LC_ALL, "");
    g_autofree char *locale_dir = cs_paths_locale_dir();
    bindtextdomain(TEXT_DOMAIN, locale_dir);
    bind_textdomain_codeset(TEXT_DOMAIN, "UTF-8");
    textdomain(TEXT_DOMAIN);
}
