#include "certificates/signature.h"

#include "base/error.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <sodium.h>
#include <unistd.h>

#define KEY_HEADER "calstation signing key, format 1\n"
#define TRUSTED_COMMENT "trusted comment: "
#define ID_SIZE 8

/* minisign's structures, before base64. */
typedef struct {
    char algorithm[2]; /* "Ed" */
    guint8 id[ID_SIZE];
    guint8 key[crypto_sign_PUBLICKEYBYTES];
} PublicKey;

typedef struct {
    char algorithm[2]; /* "ED": of the content's BLAKE2b-512 */
    guint8 id[ID_SIZE];
    guint8 signature[crypto_sign_BYTES];
} Signature;

typedef struct {
    guint8 id[ID_SIZE];
    guint8 seed[crypto_sign_SEEDBYTES];
} Secret;

struct CsSigningKey {
    PublicKey public_key;
    guint8 secret_key[crypto_sign_SECRETKEYBYTES];
    char *public_text;
};

static gboolean decode(const char *text, void *out, gsize size)
{
    gsize length = 0;
    return sodium_base642bin(out, size, text, strlen(text), " \r\n", &length, NULL,
                             sodium_base64_VARIANT_ORIGINAL) == 0 &&
           length == size;
}

/* link() refuses to replace, so of two processes that start at once, one key wins. */
static gboolean create_secret(const char *path, GError **error)
{
    Secret secret;
    randombytes_buf(&secret, sizeof secret);
    g_autofree char *encoded = g_base64_encode((const guchar *)&secret, sizeof secret);
    g_autofree char *text = g_strconcat(KEY_HEADER, encoded, "\n", NULL);
    g_autofree char *draft = g_strdup_printf("%s.%08x", path, randombytes_random());
    if (!g_file_set_contents_full(draft, text, -1, G_FILE_SET_CONTENTS_DURABLE, 0600, error))
        return FALSE;
    int failure = link(draft, path) == 0 ? 0 : errno;
    g_unlink(draft);
    return failure == 0 || failure == EEXIST ||
           cs_fail(error, CS_ERROR_STORAGE, "%s: %s", path, g_strerror(failure));
}

static gboolean read_secret(const char *dir, Secret *secret, GError **error)
{
    g_autofree char *path = g_build_filename(dir, "station.key", NULL);
    g_autofree char *text = NULL;
    if (g_mkdir_with_parents(dir, 0777) != 0)
        return cs_fail(error, CS_ERROR_STORAGE, "%s: %s", dir, g_strerror(errno));
    g_autofree char *public_path = g_build_filename(dir, "station.pub", NULL);
    if (g_file_test(public_path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_EXISTS))
        return cs_fail(error, CS_ERROR_STORAGE,
                       _("%s is gone; put its backup in its place, or move station.pub away to "
                         "start with a new key"),
                       path);
    if ((!g_file_test(path, G_FILE_TEST_EXISTS) && !create_secret(path, error)) ||
        !g_file_get_contents(path, &text, NULL, error))
        return FALSE;
    /* A copy or a restore may have opened it up. */
    g_chmod(path, 0600);
    return (g_str_has_prefix(text, KEY_HEADER) &&
            decode(text + strlen(KEY_HEADER), secret, sizeof *secret)) ||
           cs_fail(error, CS_ERROR_STORAGE, _("%s is damaged; put its backup in its place"), path);
}

static gboolean publish(const CsSigningKey *key, const char *dir, GError **error)
{
    g_autofree char *path = g_build_filename(dir, "station.pub", NULL);
    g_autofree char *text =
        g_strdup_printf("untrusted comment: calstation public key\n%s\n", key->public_text);
    g_autofree char *present = NULL;
    return (g_file_get_contents(path, &present, NULL, NULL) && g_str_equal(present, text)) ||
           g_file_set_contents(path, text, -1, error);
}

CsSigningKey *cs_signing_key_open(const char *dir, GError **error)
{
    g_autoptr(CsSigningKey) key = g_new0(CsSigningKey, 1);
    g_autoptr(GError) failure = NULL;
    Secret secret;
    if (sodium_init() < 0)
        g_error("libsodium does not start");
    if (read_secret(dir, &secret, &failure)) {
        key->public_key = (PublicKey){{'E', 'd'}};
        memcpy(key->public_key.id, secret.id, ID_SIZE);
        crypto_sign_seed_keypair(key->public_key.key, key->secret_key, secret.seed);
        key->public_text =
            g_base64_encode((const guchar *)&key->public_key, sizeof key->public_key);
        if (publish(key, dir, &failure))
            return g_steal_pointer(&key);
    }
    cs_fail(error, CS_ERROR_STORAGE, _("The signing key cannot be used: %s."), failure->message);
    return NULL;
}

void cs_signing_key_free(CsSigningKey *key)
{
    g_free(key->public_text);
    sodium_memzero(key, sizeof *key);
    g_free(key);
}

const char *cs_signing_key_public(const CsSigningKey *key)
{
    return key->public_text;
}

static void hash_content(GBytes *content, guint8 hash[crypto_generichash_BYTES_MAX])
{
    crypto_generichash(hash, crypto_generichash_BYTES_MAX, g_bytes_get_data(content, NULL),
                       g_bytes_get_size(content), NULL, 0);
}

static GByteArray *with_comment(const Signature *signature, const char *comment)
{
    GByteArray *bytes = g_byte_array_new();
    g_byte_array_append(bytes, signature->signature, sizeof signature->signature);
    return g_byte_array_append(bytes, (const guint8 *)comment, strlen(comment));
}

char *cs_signature_make(const CsSigningKey *key, GBytes *content, const char *comment)
{
    guint8 hash[crypto_generichash_BYTES_MAX];
    guint8 seal[crypto_sign_BYTES];
    Signature signature = {{'E', 'D'}};
    memcpy(signature.id, key->public_key.id, ID_SIZE);
    hash_content(content, hash);
    crypto_sign_detached(signature.signature, NULL, hash, sizeof hash, key->secret_key);
    g_autoptr(GByteArray) sealed = with_comment(&signature, comment);
    crypto_sign_detached(seal, NULL, sealed->data, sealed->len, key->secret_key);
    g_autofree char *first = g_base64_encode((const guchar *)&signature, sizeof signature);
    g_autofree char *second = g_base64_encode(seal, sizeof seal);
    return g_strdup_printf("untrusted comment: signature from calstation\n%s\n" TRUSTED_COMMENT
                           "%s\n%s\n",
                           first, comment, second);
}

CsSignatureState cs_signature_check(const char *public_key, GBytes *content,
                                    const char *signature_text)
{
    g_auto(GStrv) lines = g_strsplit(signature_text, "\n", 5);
    PublicKey key;
    Signature signature;
    if (sodium_init() < 0 || g_strv_length(lines) < 4 || !decode(public_key, &key, sizeof key) ||
        !decode(lines[1], &signature, sizeof signature) ||
        memcmp(key.id, signature.id, ID_SIZE) != 0)
        return CS_SIGNATURE_FOREIGN;
    guint8 hash[crypto_generichash_BYTES_MAX];
    guint8 seal[crypto_sign_BYTES];
    hash_content(content, hash);
    if (!g_str_has_prefix(lines[2], TRUSTED_COMMENT) || !decode(lines[3], seal, sizeof seal))
        return CS_SIGNATURE_BAD;
    g_autoptr(GByteArray) sealed =
        with_comment(&signature, g_strchomp(lines[2]) + strlen(TRUSTED_COMMENT));
    return crypto_sign_verify_detached(signature.signature, hash, sizeof hash, key.key) == 0 &&
                   crypto_sign_verify_detached(seal, sealed->data, sealed->len, key.key) == 0
               ? CS_SIGNATURE_GOOD
               : CS_SIGNATURE_BAD;
}
