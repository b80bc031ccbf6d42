#include "station/device/unlisted.h"

#define LONGEST_READ 16
/* Reads of one size would each have to wait until no earlier reply can be mistaken for theirs. */
#define READ_SIZES 5

gboolean cs_address_is_listed(const CsRegisterMap *map, guint address)
{
    gboolean unused = address == 0x0002 || address == 0x0004;
    return unused || cs_register_map_find(map, address) < CS_REG_MULTIPLIER;
}

gboolean cs_device_scan(CsDevice *device, guint first, guint end, GArray *found, GCancellable *stop,
                        GError **error)
{
    for (guint turn = 0; first < end; turn++) {
        guint16 words[LONGEST_READ];
        guint count = MIN(LONGEST_READ - turn % READ_SIZES, end - first);
        if (!cs_device_read_words(device, first, count, words, stop, error))
            return FALSE;
        for (guint i = 0; i < count; i++, first++) {
            const CsUnlisted one = {first, words[i]};
            if (one.word != CS_NO_REGISTER && !cs_address_is_listed(device->map, first))
                g_array_append_val(found, one);
        }
    }
    return TRUE;
}

guint16 cs_unlisted_word(const GArray *found, guint address)
{
    for (guint i = 0; i < found->len; i++) {
        if (g_array_index(found, CsUnlisted, i).address == address)
            return g_array_index(found, CsUnlisted, i).word;
    }
    return CS_NO_REGISTER;
}
