#include "certificates/pdf-key.h"

#include "base/error.h"
#include "base/text.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <openssl/provider.h>
#include <openssl/x509v3.h>
#include <sys/file.h>
#include <unistd.h>

/* It needs pem.h first. */
#include <openssl/cms.h>

/* With the PDF's other parts, a longer chain would pass 250 kB. */
#define SIGNATURE_LIMIT 24000

G_DEFINE_AUTOPTR_CLEANUP_FUNC(BIO, BIO_free_all)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PKCS12, PKCS12_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CMS_ContentInfo, CMS_ContentInfo_free)

struct CsPdfKey {
    EVP_PKEY *secret;
    X509 *certificate;
    STACK_OF(X509) * chain;
    char *origin; /* a digest of what it was read from */
};

/* Opening a key can take longer than a document, so the last one is kept. */
static GMutex lock;
static CsPdfKey *last;

static void clear(gpointer data)
{
    CsPdfKey *key = data;
    EVP_PKEY_free(key->secret);
    X509_free(key->certificate);
    sk_X509_pop_free(key->chain, X509_free);
    g_free(key->origin);
}

void cs_pdf_key_unref(CsPdfKey *key)
{
    g_atomic_rc_box_release_full(key, clear);
}

static BIO *open_bytes(GBytes *bytes)
{
    gsize size = 0;
    const void *data = g_bytes_get_data(bytes, &size);
    return BIO_new_mem_buf(size ? data : "", (int)size);
}

static gboolean parse_pem(CsPdfKey *key, BIO *input, const char *password)
{
    key->secret = PEM_read_bio_PrivateKey(input, NULL, NULL, (void *)password);
    key->certificate = PEM_read_bio_X509(input, NULL, NULL, NULL);
    return TRUE;
}

static gboolean parse_pkcs12(CsPdfKey *key, BIO *input, const char *password)
{
    /* Windows exports keys with ciphers that OpenSSL 3 no longer loads by itself. */
    static OSSL_PROVIDER *legacy;
    if (!legacy)
        legacy = OSSL_PROVIDER_try_load(NULL, "legacy", TRUE);
    g_autoptr(PKCS12) file = d2i_PKCS12_bio(input, NULL);
    return file && PKCS12_parse(file, password, &key->secret, &key->certificate, &key->chain);
}

static CsPdfKey *parse(GBytes *bytes, const char *password,
                       gboolean (*read)(CsPdfKey *, BIO *, const char *))
{
    g_autofree char *origin =
        g_compute_hmac_for_data(G_CHECKSUM_SHA256, (const guchar *)password, strlen(password),
                                g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    if (!last || !g_str_equal(last->origin, origin)) {
        g_autoptr(CsPdfKey) key = g_atomic_rc_box_new0(CsPdfKey);
        g_autoptr(BIO) input = open_bytes(bytes);
        gboolean ok = read(key, input, password) && key->secret && key->certificate &&
                      X509_check_private_key(key->certificate, key->secret) == 1;
        ERR_clear_error();
        if (!ok)
            return NULL;
        key->origin = g_steal_pointer(&origin);
        g_clear_pointer(&last, cs_pdf_key_unref);
        last = g_steal_pointer(&key);
    }
    return g_atomic_rc_box_acquire(last);
}

static gboolean add_extension(X509 *certificate, int kind, const char *value)
{
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, NULL, kind, value);
    gboolean ok = extension && X509_add_ext(certificate, extension, -1);
    X509_EXTENSION_free(extension);
    return ok;
}

/* Its dates hold whatever the clock says on the day that it is made. */
static gboolean certify(CsPdfKey *key, const char *name)
{
    X509 *own = key->certificate = X509_new();
    X509_NAME *subject = X509_get_subject_name(own);
    return X509_set_version(own, X509_VERSION_3) &&
           ASN1_INTEGER_set_uint64(X509_get_serialNumber(own),
                                   (guint64)g_random_int() << 24 | g_random_int() | 1) &&
           ASN1_TIME_set_string_X509(X509_getm_notBefore(own), "20000101000000Z") &&
           ASN1_TIME_set_string_X509(X509_getm_notAfter(own), "99991231235959Z") &&
           X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_UTF8, (const guchar *)name, -1, -1,
                                      0) &&
           X509_set_issuer_name(own, subject) && X509_set_pubkey(own, key->secret) &&
           add_extension(own, NID_key_usage, "critical,digitalSignature,nonRepudiation") &&
           X509_sign(own, key->secret, EVP_sha256()) > 0;
}

static gboolean write_pem(const char *path, BIO *text, int mode, GError **error)
{
    char *bytes = NULL;
    long size = BIO_get_mem_data(text, &bytes);
    g_autoptr(GError) failure = NULL;
    return g_file_set_contents_full(path, bytes, size,
                                    G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                    mode, &failure) ||
           cs_fail(error, CS_ERROR_STORAGE, "%s.", failure->message);
}

static gboolean make_own(const char *dir, const char *path, const char *name, GError **error)
{
    g_autofree char *public_path = g_build_filename(dir, "pdf.crt", NULL);
    g_autoptr(CsPdfKey) key = g_atomic_rc_box_new0(CsPdfKey);
    g_autoptr(BIO) both = BIO_new(BIO_s_secmem());
    g_autoptr(BIO) public = BIO_new(BIO_s_mem());
    key->secret = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    if (!key->secret || !certify(key, name) ||
        !PEM_write_bio_PrivateKey(both, key->secret, NULL, NULL, 0, NULL, NULL) ||
        !PEM_write_bio_X509(both, key->certificate) ||
        !PEM_write_bio_X509(public, key->certificate))
        return cs_fail(error, CS_ERROR_STORAGE, _("%s: OpenSSL cannot make the key."), path);
    return write_pem(path, both, 0600, error) && write_pem(public_path, public, 0644, error);
}

static gboolean ensure_own(const char *dir, const char *path, const char *name, GError **error)
{
    g_autofree char *public_path = g_build_filename(dir, "pdf.crt", NULL);
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return TRUE;
    /* Two programs may start on one folder at once. */
    int folder = open(dir, O_RDONLY | O_CLOEXEC);
    if (folder >= 0)
        flock(folder, LOCK_EX);
    gboolean ok = g_file_test(path, G_FILE_TEST_EXISTS);
    if (!ok && g_file_test(public_path, G_FILE_TEST_EXISTS))
        cs_fail(error, CS_ERROR_STORAGE,
                _("%s is gone. Restore it from a backup, or remove pdf.crt to begin a new key."),
                path);
    else if (!ok)
        ok = make_own(dir, path, name, error);
    if (folder >= 0)
        close(folder);
    return ok;
}

CsPdfKey *cs_pdf_key_open_own(const char *dir, const char *name, GError **error)
{
    g_autofree char *path = g_build_filename(dir, "pdf.key", NULL);
    g_autoptr(GBytes) bytes = ensure_own(dir, path, name, error)
                                  ? cs_text_read_bytes(path, CS_TEXT_FILE_LIMIT, error)
                                  : NULL;
    CsPdfKey *key = bytes ? parse(bytes, "", parse_pem) : NULL;
    if (bytes && !key)
        cs_fail(error, CS_ERROR_STORAGE, _("%s: the key is damaged. Restore it from a backup."),
                path);
    return key;
}

static char *date_of(const ASN1_TIME *time)
{
    struct tm parts = {0};
    ASN1_TIME_to_tm(time, &parts);
    return g_strdup_printf("%04d-%02d-%02d", parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday);
}

static gboolean check_fit(const CsPdfKey *key, const char *path, GError **error)
{
    const ASN1_TIME *from = X509_get0_notBefore(key->certificate);
    const ASN1_TIME *to = X509_get0_notAfter(key->certificate);
    g_autofree char *first = date_of(from);
    g_autofree char *final = date_of(to);
    if (X509_cmp_current_time(to) <= 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: the signing certificate expired on %s. Put a new one in its place, "
                         "or check the clock."),
                       path, final);
    if (X509_cmp_current_time(from) > 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: the signing certificate is not valid before %s. Use the present one, "
                         "or check the clock."),
                       path, first);
    if (!(X509_get_key_usage(key->certificate) & (KU_DIGITAL_SIGNATURE | KU_NON_REPUDIATION)) ||
        !(EVP_PKEY_is_a(key->secret, "RSA") || EVP_PKEY_is_a(key->secret, "EC")))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: this key cannot sign a PDF. Ask for an RSA or EC key whose "
                         "certificate allows digital signatures."),
                       path);
    return cs_pdf_key_signature_size(key) <= SIGNATURE_LIMIT ||
           cs_fail(
               error, CS_ERROR_INPUT,
               _("%s: its certificates are larger than 20 kB. Export only the key's own chain."),
               path);
}

CsPdfKey *cs_pdf_key_open_pkcs12(const char *path, const char *password_path, GError **error)
{
    g_autofree char *password =
        password_path ? cs_text_read_file(password_path, error) : g_strdup("");
    g_autoptr(GBytes) bytes = password ? cs_text_read_bytes(path, CS_TEXT_FILE_LIMIT, error) : NULL;
    if (!bytes)
        return NULL;
    password[strcspn(password, "\r\n")] = '\0';
    g_autoptr(CsPdfKey) key = parse(bytes, password, parse_pkcs12);
    if (!key)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s: the signing key cannot be read. It must be a PKCS#12 file with a key and "
                  "its certificate, and \"signing.password_file\" must hold its password."),
                path);
    return key && check_fit(key, path, error) ? g_steal_pointer(&key) : NULL;
}

int cs_pdf_key_days_left(const CsPdfKey *key)
{
    int days = 0;
    int seconds = 0;
    ASN1_TIME_diff(&days, &seconds, NULL, X509_get0_notAfter(key->certificate));
    return days;
}

gsize cs_pdf_key_signature_size(const CsPdfKey *key)
{
    /* The issuer's name stands twice more, and the signed attributes take the rest. */
    gsize size = 768 + EVP_PKEY_get_size(key->secret) + i2d_X509(key->certificate, NULL) +
                 2 * (gsize)i2d_X509_NAME(X509_get_issuer_name(key->certificate), NULL);
    for (int i = 0; i < sk_X509_num(key->chain); i++)
        size += i2d_X509(sk_X509_value(key->chain, i), NULL);
    return size;
}

/* PAdES keeps the time in the PDF and forbids it here, but OpenSSL 3.0 always adds it. */
static gboolean sign_without_time(const CsPdfKey *key, CMS_SignerInfo *signer)
{
    X509_ATTRIBUTE_free(CMS_signed_delete_attr(
        signer, CMS_signed_get_attr_by_NID(signer, NID_pkcs9_signingTime, -1)));
    STACK_OF(X509_ATTRIBUTE) *attributes = sk_X509_ATTRIBUTE_new_null();
    for (int i = 0; i < CMS_signed_get_attr_count(signer); i++)
        sk_X509_ATTRIBUTE_push(attributes, CMS_signed_get_attr(signer, i));
    unsigned char *der = NULL;
    int size = ASN1_item_i2d((ASN1_VALUE *)attributes, &der, ASN1_ITEM_rptr(PKCS7_ATTR_SIGN));
    gsize length = EVP_PKEY_get_size(key->secret);
    g_autofree guchar *value = g_malloc(length);
    EVP_MD_CTX *digest = EVP_MD_CTX_new();
    gboolean ok = size > 0 && EVP_DigestSignInit(digest, NULL, EVP_sha256(), NULL, key->secret) &&
                  EVP_DigestSign(digest, value, &length, der, size) &&
                  ASN1_STRING_set(CMS_SignerInfo_get0_signature(signer), value, (int)length);
    EVP_MD_CTX_free(digest);
    OPENSSL_free(der);
    sk_X509_ATTRIBUTE_free(attributes);
    return ok;
}

GBytes *cs_pdf_key_sign(const CsPdfKey *key, GBytes *content, GError **error)
{
    const unsigned flags = CMS_DETACHED | CMS_BINARY | CMS_NOSMIMECAP | CMS_CADES;
    g_autoptr(BIO) input = open_bytes(content);
    g_autoptr(CMS_ContentInfo) signature =
        CMS_sign(NULL, NULL, key->chain, NULL, flags | CMS_PARTIAL);
    unsigned char *der = NULL;
    CMS_SignerInfo *signer =
        signature ? CMS_add1_signer(signature, key->certificate, key->secret, EVP_sha256(), flags)
                  : NULL;
    int size = signer && CMS_final(signature, input, NULL, flags) && sign_without_time(key, signer)
                   ? i2d_CMS_ContentInfo(signature, &der)
                   : 0;
    GBytes *bytes = size > 0 ? g_bytes_new(der, size) : NULL;
    OPENSSL_free(der);
    if (!bytes)
        cs_fail(error, CS_ERROR_STORAGE, _("The PDF cannot be signed (%s)."),
                ERR_reason_error_string(ERR_get_error()));
    return bytes;
}
