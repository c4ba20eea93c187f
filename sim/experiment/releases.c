#include "experiment/releases.h"

const struct model_change model_changes[] = {
    {2, "Where no input names the disks, each run deals the replicas onto them anew, as a DataNode "
        "does. A hash had fixed them."},
    {2, "Policies are no longer told those disks, drawn compute times, speeds, slow disks, or a "
        "key's true bytes. The earlier times of a policy that plans, above all balanced, can be "
        "too good."},
    {2, "balanced makes other plans where tasks compute and workers outnumber disks."},
    {2, "Past 20,000 reads, rates may lag where links are saturated, unless --exact is given."},
    {2, "A layout of over ten million blocks is sampled, unless --exact is given."},
    {2, "Among several jobs on over 1,024 workers, a small one shows its policy only the nodes "
        "near its data."},
    {0},
};
