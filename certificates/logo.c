#include "certificates/logo.h"

#include "base/error.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <glib/gstdio.h>

#define FILE_LIMIT ((goffset)8 * 1024 * 1024)
#define PIXEL_LIMIT 40e6
/* The logo's box at 300 dots an inch. */
#define WIDTH 500
#define HEIGHT 134
/* A document may have 250 kB, and a PNG can grow when it is put into one. */
#define BYTE_LIMIT 30000

static GBytes *encode(GdkPixbuf *image, const char *type, const char *key, const char *value,
                      GError **error)
{
    char *bytes = NULL;
    gsize size = 0;
    return gdk_pixbuf_save_to_buffer(image, &bytes, &size, type, error, key, value, NULL)
               ? g_bytes_new_take(bytes, size)
               : NULL;
}

static GBytes *flatten(GdkPixbuf *image, GError **error)
{
    int width = gdk_pixbuf_get_width(image);
    int height = gdk_pixbuf_get_height(image);
    g_autoptr(GdkPixbuf) flat = gdk_pixbuf_new(GDK_COLORSPACE_RGB, FALSE, 8, width, height);
    gdk_pixbuf_fill(flat, 0xFFFFFFFF);
    gdk_pixbuf_composite(image, flat, 0, 0, width, height, 0, 0, 1, 1, GDK_INTERP_NEAREST, 255);
    GBytes *bytes = encode(flat, "png", "compression", "9", error);
    for (int quality = 90; bytes && g_bytes_get_size(bytes) > BYTE_LIMIT && quality > 0;
         quality -= 20) {
        g_autofree char *value = g_strdup_printf("%d", quality);
        g_bytes_unref(bytes);
        bytes = encode(flat, "jpeg", "quality", value, error);
    }
    return bytes;
}

/* A camera stores a picture as the sensor lay, and says in its EXIF data which way is up. */
static GdkPixbuf *load_upright(const char *path, GError **error)
{
    g_autoptr(GdkPixbuf) stored = gdk_pixbuf_new_from_file_at_size(path, WIDTH, WIDTH, error);
    g_autoptr(GdkPixbuf) upright = stored ? gdk_pixbuf_apply_embedded_orientation(stored) : NULL;
    if (!upright)
        return NULL;
    double scale = MIN(1, (double)HEIGHT / gdk_pixbuf_get_height(upright));
    return gdk_pixbuf_scale_simple(upright, MAX(1, (int)(gdk_pixbuf_get_width(upright) * scale)),
                                   MAX(1, (int)(gdk_pixbuf_get_height(upright) * scale)),
                                   GDK_INTERP_BILINEAR);
}

GBytes *cs_logo_load(const char *path, GError **error)
{
    GStatBuf status;
    int width = 0;
    int height = 0;
    g_autoptr(GError) failure = NULL;
    if (g_stat(path, &status) == 0 &&
        (status.st_size > FILE_LIMIT || (gdk_pixbuf_get_file_info(path, &width, &height) &&
                                         (double)width * height > PIXEL_LIMIT))) {
        cs_fail(error, CS_ERROR_INPUT,
                _("%s: the logo is larger than 8 MiB or 40 megapixels. Use a smaller one."), path);
        return NULL;
    }
    g_autoptr(GdkPixbuf) image = load_upright(path, &failure);
    GBytes *bytes = image ? flatten(image, &failure) : NULL;
    if (!bytes)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s: the logo cannot be read (%s). Give a PNG or JPEG file."), path,
                failure->message);
    return bytes;
}
