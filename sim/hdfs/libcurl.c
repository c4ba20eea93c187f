#include "hdfs/libcurl.h"

#include <dlfcn.h>
#include <pthread.h>

static struct libcurl functions;
static struct error failure;

#define FIND(name) (*(void **)&functions.name = dlsym(library, "curl_" #name))

static void load(void)
{
    void *library = dlopen("libcurl.so.4", RTLD_LAZY);
    if (!library || !FIND(global_init) || !FIND(easy_init) || !FIND(easy_reset) ||
        !FIND(easy_cleanup) || !FIND(easy_setopt) || !FIND(easy_getinfo) || !FIND(easy_perform) ||
        !FIND(easy_strerror))
        error_at(&failure, NULL, 0, "cannot load libcurl: %s; install libcurl4 on this machine",
                 dlerror());
    else if (functions.global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        error_at(&failure, NULL, 0, "libcurl cannot start; check that curl works on this machine");
}

const struct libcurl *libcurl_load(struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    if (!*failure.text)
        return &functions;
    *error = failure;
    return NULL;
}
