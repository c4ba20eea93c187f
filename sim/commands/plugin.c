#include "commands/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/message.h"

#define QUOTED(name) #name
#define SYMBOL(name) QUOTED(name)

static const char build_advice[] = "build it with cc -shared -fPIC -I include mine.c -o mine.so";

static void *open_library(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        fail("%s: %s; give the path of a compiled policy", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        fail("%s: this is not a file; give the path of a compiled policy", path);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (library)
        return library;
    const char *why = dlerror();
    size_t length = strlen(path);
    if (strncmp(why, path, length) == 0 && strncmp(why + length, ": ", 2) == 0)
        why += length + 2;
    fail("%s: cannot load it as a policy (%s); %s", path, why, build_advice);
}

/* dispatch.h puts the interface's version into the function's name. */
static _Noreturn void refuse_library(void *library, const char *path)
{
    enum { LAST_VERSION_TRIED = 100 };
    for (int version = 0; version <= LAST_VERSION_TRIED; version++) {
        char name[32];
        snprintf(name, sizeof name, "berth_policy_open_v%d", version);
        if (dlsym(library, name))
            fail("%s: it was built for another version of the dispatch interface: it has %s, not "
                 "%s; build it again with the headers of Berth %s",
                 path, name, SYMBOL(berth_policy_open), BERTH_VERSION);
    }
    if (dlsym(library, "berth_policy_open"))
        fail("%s: it does not say which dispatch interface it was built for; include "
             "<berth/dispatch.h> before berth_policy_open, and build it again",
             path);
    fail("%s: it has no function berth_policy_open; define that, or berth_policy_start of "
         "<berth/policy.h>, without static",
         path);
}

struct policy load_policy(const char *path)
{
    void *library = open_library(path), *symbol = dlsym(library, SYMBOL(berth_policy_open));
    void *starter = dlsym(library, SYMBOL(berth_policy_start));
    if (!symbol && !starter)
        refuse_library(library, path);
    struct policy policy = {.name = path, .heeds_finishes = true};
    if (starter) { /* ISO C has no cast to a function's pointer */
        memcpy((void *)&policy.start, (const void *)&starter, sizeof starter);
        policy.schedule = open_long_lived;
        policy.knows_disks = true;
    } else {
        policy.takes_waits = true;
        memcpy((void *)&policy.open, (const void *)&symbol, sizeof symbol);
    }
    return policy;
}
