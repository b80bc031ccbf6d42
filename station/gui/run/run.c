#include "station/gui/run/run.h"

static void point_free(gpointer point)
{
    cs_shape_free(&cs_point_shape, point);
}

CsRun *cs_run_new(guint slot_count)
{
    CsRun *run = g_rc_box_new0(CsRun);
    run->slot_count = slot_count;
    run->slots = g_new0(CsRunSlot, slot_count);
    for (guint i = 0; i < slot_count; i++) {
        run->slots[i].number = i + 1;
        run->slots[i].points = g_ptr_array_new_with_free_func(point_free);
        run->slots[i].notes = g_ptr_array_new_with_free_func(g_free);
    }
    return run;
}

CsRun *cs_run_ref(CsRun *run)
{
    return g_rc_box_acquire(run);
}

static void run_clear(gpointer data)
{
    CsRun *run = data;
    for (CsRunSlot *slot = run->slots; slot < run->slots + run->slot_count; slot++) {
        g_ptr_array_unref(slot->points);
        g_ptr_array_unref(slot->notes);
        g_free(slot->serial);
        g_free(slot->cause);
        g_free(slot->reason);
        g_free(slot->pdf);
    }
    g_free(run->slots);
    g_free(run->step);
}

void cs_run_unref(CsRun *run)
{
    g_rc_box_release_full(run, run_clear);
}

static void set_text(char **member, const char *text)
{
    g_free(*member);
    *member = g_strdup(text);
}

static void add_point(CsRunSlot *slot, const CsPoint *point)
{
    g_ptr_array_add(slot->points, cs_shape_copy(&cs_point_shape, point));
}

/* The record replaces what was seen on the way: it leaves out readings that did not count. */
static void conclude(CsRunSlot *slot, const CsRecord *record)
{
    slot->concluded = TRUE;
    slot->verdict = record->verdict;
    set_text(&slot->serial, record->serial);
    set_text(&slot->cause, record->cause);
    set_text(&slot->reason, record->reason);
    g_ptr_array_set_size(slot->points, 0);
    for (guint i = 0; i < record->points->len; i++)
        add_point(slot, record->points->pdata[i]);
}

static void take_slot_event(CsRunSlot *slot, const CsEvent *event)
{
    if (event->kind == CS_EVENT_SERIAL)
        set_text(&slot->serial, event->text);
    else if (event->kind == CS_EVENT_POINT)
        add_point(slot, event->point);
    else if (event->kind == CS_EVENT_NOTE)
        g_ptr_array_add(slot->notes, g_strdup(event->text));
    else if (event->kind == CS_EVENT_WARNING)
        g_ptr_array_add(slot->notes, g_strconcat("⚠ ", event->text, NULL));
    else if (event->kind == CS_EVENT_DROPPED)
        slot->dropped = TRUE;
    else if (event->kind == CS_EVENT_EMPTY)
        slot->empty = TRUE;
    else if (event->kind == CS_EVENT_VERDICT)
        conclude(slot, event->record);
}

void cs_run_take_event(CsRun *run, const CsEvent *event)
{
    if (event->kind == CS_EVENT_STEP)
        set_text(&run->step, event->text);
    if (event->kind == CS_EVENT_STEP || event->kind == CS_EVENT_PROGRESS)
        run->fraction = CLAMP(event->fraction, run->fraction, 1);
    if (event->kind == CS_EVENT_BENCH_FREE)
        run->running = FALSE;
    for (guint i = 0; i < run->slot_count; i++) {
        if (event->slot == 0 || event->slot == i + 1)
            take_slot_event(&run->slots[i], event);
    }
}
