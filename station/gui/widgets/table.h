/* A tree view as a plain table of text. */
#pragma once

#include <gtk/gtk.h>

/* `titles` ends with NULL. */
void cs_table_set_up(GtkWidget *view, const char *const *titles);

/* Wraps a column's text at so many times the font's size. */
void cs_table_wrap_column(GtkWidget *view, int column, int ems);

void cs_table_clear(GtkWidget *view);

/* Adds a row. `key` (may be NULL) is not shown; a `marked` row stands out. */
void cs_table_add(GtkWidget *view, const char *key, gboolean marked, const char *const *cells);
void cs_table_set_cell(GtkWidget *view, int row, int column, const char *text);

/* NULL while no row is selected. */
char *cs_table_selected_key(GtkWidget *view);
void cs_table_select(GtkWidget *view, int row);
