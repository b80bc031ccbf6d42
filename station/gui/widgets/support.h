/* Small things that every page needs of GTK. Text given to these is never markup. */
#pragma once

#include "base/error.h"
#include "station/gui/model/setup.h"

#include <gtk/gtk.h>

/* For class_init(), whose parameter is `klass`. A member's name is its id in the .ui file. */
#define CS_TEMPLATE(path)                                                                          \
    gtk_widget_class_set_template_from_resource(GTK_WIDGET_CLASS(klass), "/calstation/gui/" path)
#define CS_CHILD(Type, member)                                                                     \
    gtk_widget_class_bind_template_child(GTK_WIDGET_CLASS(klass), Type, member)
#define CS_HANDLER(function)                                                                       \
    gtk_widget_class_bind_template_callback(GTK_WIDGET_CLASS(klass), function)

/* A signal without arguments. */
void cs_class_add_signal(gpointer klass, const char *name);

void cs_widget_set_class(gpointer widget, const char *name, gboolean wanted);

/* Gives the widget the style class `tone` (may be NULL) in place of the last one. */
void cs_widget_set_tone(gpointer widget, const char *tone);

/* The size of its font, in pixels. */
double cs_widget_em(GtkWidget *widget);

/* For a page that has just been mapped, after its stack has moved the focus as it sees fit. */
void cs_widget_focus_soon(GtkWidget *widget);

void cs_widget_describe(gpointer widget, const char *accessible_name);
void cs_container_clear(gpointer container);

/* Keeps Pango from putting a hyphen where it breaks a serial number. */
PangoAttrList *cs_no_hyphens(void);

/* A visible label that starts at the left and wraps. `style` may be NULL. */
GtkWidget *cs_label_new(const char *text, const char *style);

/* Hides the label while `text` is NULL or empty. */
void cs_label_show(GtkWidget *label, const char *text);
void cs_label_set(GtkWidget *label, const char *text);
void cs_label_printf(GtkWidget *label, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The entry's text without the space around it; NULL if that leaves nothing. */
char *cs_entry_dup(GtkWidget *entry);

/* Adds a row to a grid of names and values, unless `value` is NULL. */
void cs_facts_add(GtkWidget *grid, const char *name, const char *value);

void cs_combo_list_slots(GtkWidget *combo, const CsSetup *setup);

/* The slot that such a combo shows, from 1. */
guint cs_combo_slot(GtkWidget *combo);

typedef void (*CsChosenFunc)(gpointer owner, const char *path);

/* Asks for a file without holding up the window, so that Stop stays in reach. `name` is proposed
 * for saving, or is the pattern of what may be opened, or is NULL. */
void cs_choose_file(gpointer owner, const char *title, GtkFileChooserAction action,
                    const char *name, CsChosenFunc chosen);
