/* Preloaded, it makes every folder seem to be on NFS, which a test cannot mount. */
#include <linux/magic.h>
#include <sys/vfs.h>

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int statfs(const char *path, struct statfs *disk)
{
    *disk = (struct statfs){.f_type = NFS_SUPER_MAGIC};
    return 0;
}
