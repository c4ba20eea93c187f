#include "commands/reproduce/marmot.h"

#include "base/memory.h"

const struct sweep *run_on(struct lab *lab, const char *name, uint32_t nodes, const char *settings)
{
    char *all = text_format("nodes=%u%s%s", nodes, *settings ? " " : "", settings);
    const struct sweep *sweep = lab_run(lab, name, all);
    free(all);
    return sweep;
}

const struct sweep *run_on_pvfs(struct lab *lab, const char *name, uint32_t nodes,
                                const char *settings)
{
    char *all = text_format(PVFS_SETTINGS "%s%s", *settings ? " " : "", settings);
    const struct sweep *sweep = run_on(lab, name, nodes, all);
    free(all);
    return sweep;
}
