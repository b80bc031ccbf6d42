/* What each of the station's programs does first. */
#pragma once

/* Sets up the locale and translations, and turns a broken pipe or an oversize file from a fatal
 * signal into an error that can be handled. */
void cs_process_start(void);
