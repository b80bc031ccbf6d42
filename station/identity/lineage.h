/* Telling one board or module from another by its constants, which no two share once they are
 * adjusted. A `history` is the CsRecord of one serial number, oldest first. */
#pragma once

#include "station/records/record.h"

/* Whether the record's item can have left it with the `constants` that `state` has. */
gboolean cs_lineage_matches(const CsRecord *record, const CsState *state, CsRegisterSet constants,
                            const CsRegisterMap *map);

/* Whether `record`, which follows the first `count` of `history`, gave the number to another board.
 */
gboolean cs_lineage_is_new_board(const CsRecord *record, const GPtrArray *history, guint count,
                                 const CsRegisterMap *map);

typedef enum {
    CS_BOARD_PRESENT, /* or the number has had only one */
    CS_BOARD_OLD,
    CS_BOARD_EITHER, /* it has no constants to tell by */
} CsBoardAge;

/* Which of the number's boards `state` is of. `*replaced` gets the record of the last change. */
CsBoardAge cs_lineage_board_age(const GPtrArray *history, const CsState *state,
                                const CsRegisterMap *map, const CsRecord **replaced);
