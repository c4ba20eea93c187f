#include "commands/mount/errors.h"

#include <errno.h>
#include <string.h>

#include "base/memory.h"

/* The first match counts. Hadoop throws one class for several causes, and then only its words tell
 * them apart. A message also holds paths, which may spell anything, so a phrase must start it. */
static const struct {
    const char *exception, *opening;
    int number;
} meanings[] = {
    {"FileNotFoundException", "Path is not a file", EISDIR},
    {"FileNotFoundException", "", ENOENT},
    {"FileAlreadyExistsException", "", EEXIST},
    {"ParentNotDirectoryException", "", ENOTDIR},
    {"PathIsNotDirectoryException", "", ENOTDIR},
    {"PathIsDirectoryException", "", EISDIR},
    {"PathIsNotEmptyDirectoryException", "", ENOTEMPTY},
    {"AccessControlException", "Permission denied by sticky bit", EPERM},
    {"AccessControlException", "", EACCES},
    {"AuthorizationException", "", EACCES},
    {"SecurityException", "", EACCES},
    {"InvalidToken", "", EACCES},
    {"SnapshotAccessControlException", "", EROFS},
    {"SafeModeException", "", EROFS},
    {"NSQuotaExceededException", "", EDQUOT},
    {"DSQuotaExceededException", "", EDQUOT},
    {"QuotaByStorageTypeExceededException", "", EDQUOT},
    {"QuotaExceededException", "", EDQUOT},
    {"DiskOutOfSpaceException", "", ENOSPC},
    {"MaxDirectoryItemsExceededException", "", ENOSPC},
    {"PathComponentTooLongException", "", ENAMETOOLONG},
    {"AlreadyBeingCreatedException", "", EBUSY},
    {"RecoveryInProgressException", "", EBUSY},
    {"SnapshotException", "", EBUSY},
    {"LeaseExpiredException", "", ESTALE},
    {"StandbyException", "", EHOSTDOWN},
    {"RetriableException", "", EHOSTDOWN},
    {"UnresolvedLinkException", "", ELOOP},
    {"UnsupportedOperationException", "", ENOTSUP},
    {"InvalidPathException", "", EINVAL},
    {"IllegalArgumentException", "Invalid value for webhdfs parameter \"op\"", ENOTSUP},
    {"IllegalArgumentException", "", EINVAL},
    {"HadoopIllegalArgumentException", "", EINVAL},
    /* A DataNode passes these on without their class. */
    {"RemoteException", "The maximum path component name limit", ENAMETOOLONG},
    {"RemoteException", "The directory item limit", ENOSPC},
    {"IOException", "rename destination directory is not empty", ENOTEMPTY},
    {"IOException", "rename destination cannot be non-empty directory", ENOTEMPTY},
    {"IOException", "Rename destination", EINVAL},
    {"IOException", "File has reached the limit on maximum number of", EFBIG},
    {"IOException", "Pathname too long", ENAMETOOLONG},
    {"IOException", "mkdirs: Pathname too long", ENAMETOOLONG},
    {"IOException", "create: Pathname too long", ENAMETOOLONG},
    {"IOException", "rename: Pathname too long", ENAMETOOLONG},
};

/* These follow a path, in an exception whose class says too little. */
static const struct {
    const char *words;
    int number;
} sequels[] = {
    {" (is not a directory)", ENOTDIR},
    {" could only be written to ", ENOSPC},
    {" could only be replicated to ", ENOSPC},
    {" can't be moved from ", EXDEV},
    {" can't be moved into an encryption zone", EXDEV},
    {" no eligible destination in the same namespace", EXDEV},
    {" Name node is in safe mode.", EROFS},
};

static int errno_of_exception(const char *exception, const char *message)
{
    if (!strcmp(exception, "IOException") || !strcmp(exception, "RemoteException") ||
        !strcmp(exception, "AccessControlException"))
        for (size_t i = 0; i < COUNT_OF(sequels); i++)
            if (strstr(message, sequels[i].words))
                return sequels[i].number;
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (strcmp(exception, meanings[i].exception) == 0 &&
            strncmp(message, meanings[i].opening, strlen(meanings[i].opening)) == 0)
            return meanings[i].number;
    return EIO;
}

static int errno_of_http_status(int status)
{
    switch (status) {
    case 400:
        return EINVAL;
    case 401:
    case 403:
        return EACCES;
    case 414:
        return ENAMETOOLONG;
    case 503:
        return EHOSTDOWN;
    case 504:
        return ETIMEDOUT;
    default:
        return EIO;
    }
}

int errno_of_fault(const struct fault *fault)
{
    switch (fault->kind) {
    case FAULT_REMOTE:
        return errno_of_exception(fault->exception, fault->message);
    case FAULT_REFUSED:
    case FAULT_UNEXPECTED:
        return errno_of_http_status(fault->status);
    case FAULT_UNREACHED:
        return EHOSTDOWN;
    case FAULT_BROKEN:
        /* A server that dies says nothing. A DataNode that meets a bad block breaks off a reply. */
        return fault->status < 200 ? EHOSTDOWN : EIO;
    case FAULT_TIMED_OUT:
        return ETIMEDOUT;
    default:
        return EIO;
    }
}
