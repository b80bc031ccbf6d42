#include "station/gui/widgets/keys.h"

gboolean cs_key_is_enter(const GdkEventKey *event)
{
    return event->keyval == GDK_KEY_Return || event->keyval == GDK_KEY_KP_Enter ||
           event->keyval == GDK_KEY_ISO_Enter;
}

gboolean cs_key_is_text(const GdkEventKey *event)
{
    return g_unichar_isgraph(gdk_keyval_to_unicode(event->keyval)) &&
           !(event->state & (GDK_CONTROL_MASK | GDK_MOD1_MASK));
}

static gboolean repeats_enter(const GdkEvent *event)
{
    static gboolean down;
    /* The release goes elsewhere if another program takes the keyboard meanwhile. */
    if (event->type == GDK_FOCUS_CHANGE)
        down = FALSE;
    if ((event->type != GDK_KEY_PRESS && event->type != GDK_KEY_RELEASE) ||
        !cs_key_is_enter(&event->key))
        return FALSE;
    gboolean was_down = down;
    down = event->type == GDK_KEY_PRESS;
    return was_down && down;
}

static void handle_event(GdkEvent *event, gpointer desk)
{
    if (event->type == GDK_KEY_PRESS || event->type == GDK_BUTTON_PRESS ||
        event->type == GDK_TOUCH_BEGIN || event->type == GDK_SCROLL)
        CS_DESK(desk)->last_input = g_get_monotonic_time();
    if (event->type == GDK_KEY_PRESS && event->key.keyval == GDK_KEY_Escape)
        cs_desk_stop(desk);
    if (!repeats_enter(event))
        gtk_main_do_event(event);
}

void cs_keys_guard(CsDesk *desk)
{
    gdk_event_handler_set(handle_event, desk, NULL);
}
