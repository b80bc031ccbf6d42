#include "certificates/pades.h"

#include "base/error.h"

#define XREF_ROW 20
#define BYTE_RANGE_FORMAT "[0 %010zu %010zu %010zu]"

void cs_pdf_signature_clear(CsPdfSignature *signature)
{
    g_clear_pointer(&signature->at, g_free);
    g_clear_pointer(&signature->contents, g_free);
}

/* A dictionary of the original, up to but without its closing brackets. */
typedef struct {
    gsize number;
    const char *start;
    int length;
} Dictionary;

typedef struct {
    gsize xref;
    gsize size; /* the first free object number */
    gsize info;
    Dictionary catalog;
    Dictionary first_page;
} Original;

static gsize number_after(const char *text, const char *word)
{
    const char *at = text ? strstr(text, word) : NULL;
    return at ? g_ascii_strtoull(at + strlen(word), NULL, 10) : 0;
}

static void take_if(const char *object, const char *opening, gsize number, Dictionary *found)
{
    const char *start = strchr(object, '\n');
    const char *end =
        start && g_str_has_prefix(start + 1, opening) ? strstr(start, "endobj") : NULL;
    if (end && !found->start && (end = g_strrstr_len(start, end - start, ">>")))
        *found = (Dictionary){number, start + 1, (int)(end - start - 1)};
}

/* Objects are found by the cross-reference table, so that no text or stream can pass for one. */
static gboolean read_original(const GString *pdf, Original *original)
{
    original->xref = number_after(pdf->str + pdf->len - MIN(pdf->len, 32), "startxref");
    const char *table = original->xref < pdf->len ? pdf->str + original->xref : "";
    const char *trailer = g_str_has_prefix(table, "xref\n0 ") ? strstr(table, "trailer") : NULL;
    original->size = number_after(trailer, "/Size");
    original->info = number_after(trailer, "/Info");
    if (!trailer || (gsize)(trailer - table) < original->size * XREF_ROW)
        return FALSE;
    for (gsize number = 1; number < original->size; number++) {
        gsize offset = g_ascii_strtoull(trailer - (original->size - number) * XREF_ROW, NULL, 10);
        const char *object = pdf->str + MIN(offset, pdf->len);
        take_if(object, "<< /Type /Catalog", number, &original->catalog);
        take_if(object, "<< /Type /Page ", number, &original->first_page);
    }
    return original->catalog.start && original->first_page.start && original->info;
}

typedef struct {
    GString *file;
    GString *xref;
} Update;

G_GNUC_PRINTF(3, 4)
static void begin_object(Update *update, gsize number, const char *format, ...)
{
    va_list arguments;
    g_string_append_printf(update->xref, "%zu 1\n%010zu 00000 n \n", number, update->file->len);
    g_string_append_printf(update->file, "%zu 0 obj\n", number);
    va_start(arguments, format);
    g_string_append_vprintf(update->file, format, arguments);
    va_end(arguments);
}

static GBytes *deflate(GBytes *plain)
{
    g_autoptr(GZlibCompressor) zlib = g_zlib_compressor_new(G_ZLIB_COMPRESSOR_FORMAT_ZLIB, 4);
    gsize room = g_bytes_get_size(plain) + g_bytes_get_size(plain) / 100 + 256;
    gsize read = 0;
    gsize written = 0;
    char *packed = g_malloc(room);
    g_converter_convert(G_CONVERTER(zlib), g_bytes_get_data(plain, NULL), g_bytes_get_size(plain),
                        packed, room, G_CONVERTER_INPUT_AT_END, &read, &written, NULL);
    return g_bytes_new_take(packed, written);
}

enum {
    STREAM,
    FILE_SPEC,
    FIELD,
    SIGNATURE,
    ADDED_COUNT
};

static void add_objects(Update *update, const Original *old, const char *name, GBytes *xml)
{
    g_autoptr(GBytes) packed = deflate(xml);
    gsize first = old->size;
    begin_object(update, old->first_page.number, "%.*s   /Annots [%zu 0 R]\n>>\nendobj\n",
                 old->first_page.length, old->first_page.start, first + FIELD);
    begin_object(update, old->catalog.number,
                 "%.*s   /Version /1.7\n"
                 "   /Extensions << /ESIC << /BaseVersion /1.7 /ExtensionLevel 2 >> >>\n"
                 "   /Names << /EmbeddedFiles << /Names [(%s) %zu 0 R] >> >>\n"
                 "   /AcroForm << /Fields [%zu 0 R] /SigFlags 3 >>\n>>\nendobj\n",
                 old->catalog.length, old->catalog.start, name, first + FILE_SPEC, first + FIELD);
    begin_object(update, first + STREAM,
                 "<< /Type /EmbeddedFile /Subtype /text#2Fxml /Filter /FlateDecode /Length %zu"
                 " /Params << /Size %zu >> >>\nstream\n",
                 g_bytes_get_size(packed), g_bytes_get_size(xml));
    g_string_append_len(update->file, g_bytes_get_data(packed, NULL),
                        (gssize)g_bytes_get_size(packed));
    g_string_append(update->file, "\nendstream\nendobj\n");
    begin_object(update, first + FILE_SPEC,
                 "<< /Type /Filespec /F (%s) /UF (%s) /Desc (Digital Calibration Certificate)"
                 " /EF << /F %zu 0 R >> >>\nendobj\n",
                 name, name, first + STREAM);
    begin_object(update, first + FIELD,
                 "<< /Type /Annot /Subtype /Widget /FT /Sig /T (Laboratory) /V %zu 0 R /F 132"
                 " /Rect [0 0 0 0] /P %zu 0 R >>\nendobj\n",
                 first + SIGNATURE, old->first_page.number);
}

/* The signature covers the whole file but for the gap that holds it. */
typedef struct {
    gsize start;
    gsize end;
} Gap;

static Gap add_signature_and_trailer(Update *update, const Original *old, const char *at,
                                     gsize digits, const char *id)
{
    GString *file = update->file;
    g_autoptr(GDateTime) local = g_date_time_new_from_iso8601(at, NULL);
    g_autoptr(GDateTime) time =
        local ? g_date_time_to_utc(local) : g_date_time_new_from_unix_utc(0);
    g_autofree char *date = g_date_time_format(time, "D:%Y%m%d%H%M%SZ");
    begin_object(update, old->size + SIGNATURE,
                 "<< /Type /Sig /Filter /Adobe.PPKLite /SubFilter /ETSI.CAdES.detached /M (%s)\n"
                 "   /ByteRange ",
                 date);
    gsize range_at = file->len;
    g_string_append_printf(file, BYTE_RANGE_FORMAT "\n   /Contents ", range_at, range_at, range_at);
    Gap gap = {file->len, file->len + digits + 2};
    g_string_append_printf(file, "<%0*d> >>\nendobj\n", (int)digits, 0);
    gsize xref = file->len;
    g_string_append_printf(file,
                           "xref\n0 1\n0000000000 65535 f \n%strailer\n<< /Size %zu /Root %zu 0 R"
                           " /Info %zu 0 R /Prev %zu /ID [<%.32s> <%.32s>] >>\nstartxref\n%zu\n"
                           "%%%%EOF\n",
                           update->xref->str, old->size + ADDED_COUNT, old->catalog.number,
                           old->info, old->xref, id, id, xref);
    g_autofree char *range =
        g_strdup_printf(BYTE_RANGE_FORMAT, gap.start, gap.end, file->len - gap.end);
    g_string_overwrite(file, range_at, range);
    return gap;
}

static char *sign(const GString *file, Gap gap, const CsPdfKey *key, GError **error)
{
    GString *covered = g_string_new_len(file->str, (gssize)gap.start);
    g_string_append_len(covered, file->str + gap.end, (gssize)(file->len - gap.end));
    g_autoptr(GBytes) content = g_string_free_to_bytes(covered);
    g_autoptr(GBytes) der = cs_pdf_key_sign(key, content, error);
    if (!der)
        return NULL;
    gsize size = 0;
    const guint8 *bytes = g_bytes_get_data(der, &size);
    g_assert(size <= cs_pdf_key_signature_size(key));
    GString *hex = g_string_new(NULL);
    for (gsize i = 0; i < cs_pdf_key_signature_size(key); i++)
        g_string_append_printf(hex, "%02X", i < size ? bytes[i] : 0);
    return g_string_free(hex, FALSE);
}

GBytes *cs_pades_seal(GBytes *pdf, const char *name, GBytes *xml, const CsPdfKey *key,
                      CsPdfSignature *signature, GError **error)
{
    g_autoptr(GString) text =
        g_string_new_len(g_bytes_get_data(pdf, NULL), (gssize)g_bytes_get_size(pdf));
    Original old = {0};
    if (!read_original(text, &old)) {
        cs_fail(error, CS_ERROR_STORAGE, _("The PDF cannot be signed (%s)."),
                _("this version of cairo writes it in an unknown form"));
        return NULL;
    }
    g_autoptr(GString) file = g_string_new_len(text->str, (gssize)text->len);
    g_autoptr(GString) xref = g_string_new(NULL);
    g_autofree char *id = g_compute_checksum_for_bytes(G_CHECKSUM_MD5, xml);
    Update update = {file, xref};
    add_objects(&update, &old, name, xml);
    Gap gap = add_signature_and_trailer(
        &update, &old, signature->at,
        signature->contents ? strlen(signature->contents) : 2 * cs_pdf_key_signature_size(key), id);
    if (!signature->contents && !(signature->contents = sign(file, gap, key, error)))
        return NULL;
    g_string_overwrite(file, gap.start + 1, signature->contents);
    return g_string_free_to_bytes(g_steal_pointer(&file));
}
