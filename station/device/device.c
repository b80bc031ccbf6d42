/* Reading and writing registers. Commands and the restart are in control.c. */
#include "station/device/device.h"

#include "base/wait.h"
#include "fixtures/bench/switching.h"
#include "station/device/describe.h"

/* What the unit's buffer of 37 bytes holds. */
#define MAX_READ 16
#define MAX_WRITE 14
/* Seven tries outlast a line that spoils one frame in ten, and still fail within a second. */
#define TRIES 7
#define WRITE_TRIES 2
#define READ_ALL_PASSES 5

/* Neighbouring registers that travel in one frame. */
typedef struct {
    guint first;
    guint count;
    CsRegisterSet members;
} Block;

CsDevice cs_device_make(CsModbusLine *line, const CsRegisterMap *map, CsLineSettings settings,
                        gint64 timeout, gboolean alone)
{
    return (CsDevice){line, map, {settings.address, settings.format, timeout, TRIES}, alone};
}

CsDevice cs_device_for_slot(CsRig *rig, guint index, const CsRegisterMap *map)
{
    const GPtrArray *slots = rig->bench->slots;
    const CsBenchSlot *slot = slots->pdata[index];
    CsModbusLine *line = cs_rig_line(rig, &slot->place);
    gboolean alone = !cs_bench_slot_shares_line(rig->bench, index);
    const CsLineSettings settings = {slot->place.address, cs_modbus_place_format(&slot->place)};
    /* A gateway has to be left the time to find out for itself that a unit is silent, which may
     * take it a second. Requests that came sooner would pile up in its queue. */
    int usual_ms = slot->place.parsed_link->kind == CS_LINK_MODBUS_TCP ? 1200 : 100;
    return cs_device_make(line, map, settings,
                          CS_MS(slot->timeout_ms ? slot->timeout_ms : usual_ms), alone);
}

CsLineSettings cs_device_settings(const CsDevice *device)
{
    return (CsLineSettings){device->target.address, device->target.format};
}

void cs_device_move(CsDevice *device, CsLineSettings settings)
{
    device->target.address = settings.address;
    device->target.format = settings.format;
}

static CsRegister lowest(const CsRegisterMap *map, CsRegisterSet set)
{
    CsRegister found = CS_REG_COUNT;
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (set & CS_SET(reg) && (found == CS_REG_COUNT || map->address[reg] < map->address[found]))
            found = reg;
    }
    return found;
}

/* Takes whole registers only, so that no float is split between two frames. */
static Block take_block(const CsRegisterMap *map, CsRegisterSet *set, guint limit, gboolean gaps)
{
    Block block = {.first = map->address[lowest(map, *set)]};
    while (*set) {
        CsRegister reg = lowest(map, *set);
        guint offset = map->address[reg] - block.first;
        if (offset + cs_register_words(map, reg) > limit || (!gaps && offset != block.count))
            break;
        block.count = offset + cs_register_words(map, reg);
        block.members |= CS_SET(reg);
        *set &= ~CS_SET(reg);
    }
    return block;
}

/* Reading a little more than is needed makes the reply unlike any that may still be under way.
 * Returns 0 if no size does. */
static guint unambiguous_count(CsDevice *device, guint first, guint needed)
{
    for (guint count = needed; count <= MAX_READ; count++) {
        CsRegister next = cs_register_map_find(device->map, first + count);
        gboolean splits = next != CS_REG_COUNT && cs_register_words(device->map, next) == 2 &&
                          (guint)device->map->address[next] != first + count;
        if ((count == needed || !splits) &&
            !cs_modbus_line_read_is_ambiguous(device->line, device->target.address, first, count))
            return count;
    }
    return 0;
}

/* Where a block cannot be widened, a shorter one may do. */
static Block take_readable_block(CsDevice *device, CsRegisterSet *set)
{
    for (guint limit = MAX_READ; limit >= CS_SERIAL_WORDS; limit--) {
        CsRegisterSet rest = *set;
        Block block = take_block(device->map, &rest, limit, TRUE);
        if (unambiguous_count(device, block.first, block.count)) {
            *set = rest;
            return block;
        }
    }
    return take_block(device->map, set, MAX_READ, TRUE);
}

gboolean cs_device_read_words(CsDevice *device, guint first, guint count, guint16 *words,
                              GCancellable *stop, GError **error)
{
    g_return_val_if_fail(count <= MAX_READ, FALSE);
    guint16 all[MAX_READ];
    guint widened = unambiguous_count(device, first, count);
    if (!cs_modbus_line_read(device->line, &device->target, first, widened ? widened : count, all,
                             stop, error))
        return FALSE;
    memcpy(words, all, count * sizeof *words);
    return TRUE;
}

gboolean cs_device_write_words(CsDevice *device, guint first, guint count, const guint16 *words,
                               GCancellable *stop, GError **error)
{
    g_return_val_if_fail(count <= MAX_WRITE, FALSE);
    return cs_modbus_line_write(device->line, &device->target, first, count, words, stop, error);
}

gboolean cs_device_read(CsDevice *device, CsRegisterSet set, CsState *state, GCancellable *stop,
                        GError **error)
{
    set &= cs_register_map_known(device->map);
    while (set) {
        guint16 words[MAX_READ];
        Block block = take_readable_block(device, &set);
        if (!cs_device_read_words(device, block.first, block.count, words, stop, error))
            return FALSE;
        for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
            if (block.members & CS_SET(reg))
                cs_state_decode(device->map, state, reg,
                                words + (device->map->address[reg] - block.first));
        }
    }
    return TRUE;
}

gboolean cs_device_read_surely(CsDevice *device, CsRegisterSet set, CsState *state,
                               GCancellable *stop, GError **error)
{
    const CsModbusCounts *counts = &device->target.counts;
    guint strays_before = counts->strays;
    for (int pass = 0; pass < READ_ALL_PASSES; pass++) {
        CsState before = *state;
        if (!cs_device_read(device, set, state, stop, error))
            return FALSE;
        if (pass == 0 ? counts->strays == strays_before
                      : !cs_state_compare(&before, state, CS_SET_STORED))
            return TRUE;
    }
    return cs_fail(error, CS_ERROR_GARBLED,
                   _("The registers read differently each time. Two units may be on address %d."),
                   device->target.address);
}

gboolean cs_device_write_unchecked(CsDevice *device, CsRegisterSet set, const CsState *state,
                                   GCancellable *stop, GError **error)
{
    set &= cs_register_map_known(device->map);
    while (set) {
        guint16 words[MAX_WRITE];
        Block block = take_block(device->map, &set, MAX_WRITE, FALSE);
        for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
            if (block.members & CS_SET(reg))
                cs_state_encode(device->map, state, reg,
                                words + (device->map->address[reg] - block.first));
        }
        if (!cs_device_write_words(device, block.first, block.count, words, stop, error))
            return FALSE;
    }
    return TRUE;
}

gboolean cs_device_write(CsDevice *device, CsRegisterSet set, const CsState *state,
                         GCancellable *stop, GError **error)
{
    CsState seen = *state;
    for (int try = 0; set && try < WRITE_TRIES; try++) {
        if (!cs_device_write_unchecked(device, set, state, stop, error) ||
            !cs_device_read(device, set, &seen, stop, error))
            return FALSE;
        set = cs_state_compare(&seen, state, set);
    }
    if (!set)
        return TRUE;
    CsRegister reg = lowest(device->map, set);
    g_autofree char *written = cs_describe_register(device->map, state, reg);
    g_autofree char *kept = cs_describe_register(device->map, &seen, reg);
    return cs_fail(error, CS_ERROR_UNIT,
                   _("The unit acknowledged a write and ignored it: %s (0x%04X) reads \"%s\", not "
                     "\"%s\". Check its power, and the register map."),
                   _(cs_register_info(reg)->label), device->map->address[reg], kept, written);
}

gboolean cs_device_fail_swapped(const CsState *seen, GError **error)
{
    CsSerialText serial = cs_state_raw_serial(seen);
    return cs_fail(error, CS_ERROR_SWAPPED,
                   _("The unit was swapped in mid-job: the slot now holds %s. Start again."),
                   serial.text[0] ? serial.text : _("a blank unit"));
}

gboolean cs_device_expect(CsDevice *device, CsRegisterSet set, const CsState *expected,
                          GCancellable *stop, GError **error)
{
    CsState seen = *expected;
    if (!cs_device_read(device, set, &seen, stop, error))
        return FALSE;
    /* One stray reply must not condemn a unit. */
    CsRegisterSet different = cs_state_compare(&seen, expected, set);
    if (different && !cs_device_read(device, different, &seen, stop, error))
        return FALSE;
    different = cs_state_compare(&seen, expected, set);
    if (different & CS_SET(CS_REG_SERIAL))
        return cs_device_fail_swapped(&seen, error);
    g_autofree char *lost = cs_describe_set(different);
    return !different ||
           cs_fail(error, CS_ERROR_UNIT,
                   _("The unit has lost what was written to it (%s): it restarted or lost power in "
                     "mid-job. Check its supply and start again."),
                   lost);
}
