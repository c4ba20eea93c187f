#include "experiment/ranks.h"

#include <dlfcn.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"

#define MODULE "berth-mpi.so"
#ifndef BERTH_MODULE_DIR
#define BERTH_MODULE_DIR "/usr/local/lib/berth"
#endif

/* As Open MPI, MPICH and its kin, and srun --mpi=pmix tell it. */
static long launched_count(void)
{
    const char *count = getenv("OMPI_COMM_WORLD_SIZE");
    if (!count)
        count = getenv("PMI_SIZE");
    if (!count && getenv("PMIX_RANK"))
        count = getenv("SLURM_STEP_NUM_TASKS");
    return count ? strtol(count, NULL, 10) : 1;
}

/* Beside the program, or else where it is installed. */
static void find_module(char path[static PATH_MAX])
{
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof MODULE);
    char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
    if (slash)
        memcpy(slash + 1, MODULE, sizeof MODULE);
    if (!slash || access(path, F_OK) != 0)
        memcpy(path, BERTH_MODULE_DIR "/" MODULE, sizeof BERTH_MODULE_DIR "/" MODULE);
}

struct ranks ranks_join(void)
{
    struct ranks ranks = {.count = 1, .neighbours = 1};
    long launched = launched_count();
    if (launched <= 1)
        return ranks;
    char path[PATH_MAX];
    find_module(path);
    if (access(path, F_OK) != 0)
        fail("this berth has no MPI, so all %ld ranks would do the same runs; install "
             "libopenmpi-dev and build with scripts/setup --mpi, which puts " MODULE
             " beside the program, or use --shard",
             launched);
    /* MPI's own plug-ins need to see its symbols. */
    void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    ranks_start *start = NULL;
    if (module)
        *(void **)&start = dlsym(module, "berth_ranks_start");
    if (!start)
        fail("cannot load MPI: %s; install it on this machine, or use --shard", dlerror());
    if (!start(&ranks, BERTH_VERSION))
        fail("%s is of another berth, or its MPI allows no threads; build it again", path);
    if (ranks.count != launched)
        fail("%ld ranks were started, but MPI sees %u; use the mpirun of the MPI that berth was "
             "built with",
             launched, ranks.count);
    return ranks;
}

void ranks_leave(const struct ranks *ranks)
{
    if (ranks->leave)
        ranks->leave();
}
