#include "base/claim.h"

GSocket *cs_claim_take(const char *name)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, name, -1);
    g_autofree char *path = g_strconcat("calstation-", digest, NULL);
    g_autoptr(GSocketAddress) address =
        g_unix_socket_address_new_with_type(path, -1, G_UNIX_SOCKET_ADDRESS_ABSTRACT);
    g_autoptr(GSocket) socket =
        g_socket_new(G_SOCKET_FAMILY_UNIX, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_DEFAULT, NULL);
    return socket && g_socket_bind(socket, address, FALSE, NULL) ? g_steal_pointer(&socket) : NULL;
}
