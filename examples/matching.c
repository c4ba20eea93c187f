/* A scheduler that gives each worker an equal share of a file, and as much as it can from its own
 * disk. Build it with: cc -I include examples/matching.c -lm */
#include <stdio.h>

#include <berth/match.h>

enum { NODES = 4, BLOCKS = 8 };

int main(void)
{
    /* Where the file system says each block is. The last host is new, and holds just one. */
    const char *const host[NODES] = {"ash", "birch", "cedar", "oak"};
    const uint32_t start[BLOCKS + 1] = {0, 2, 4, 6, 8, 10, 12, 14, 16};
    const uint32_t node[] = {0, 1, 0, 2, 0, 3, 1, 2, 0, 1, 0, 2, 1, 2, 0, 1};
    const berth_layout layout = {
        .block_count = BLOCKS, .node_count = NODES, .replica_start = start, .replica_node = node};

    /* NULL workers: one on each node. */
    uint32_t worker_of_block[BLOCKS];
    bool limiting[NODES];
    berth_match_result result;
    berth_status status = berth_match(&layout, NULL, &(berth_match_options){.limiting = limiting},
                                      worker_of_block, &result);
    if (status != BERTH_OK) {
        fprintf(stderr, "matching: %s\n", berth_status_text(status));
        return 1;
    }

    for (uint32_t worker = 0; worker < NODES; worker++) {
        printf("%s reads", host[worker]);
        for (uint32_t block = 0; block < BLOCKS; block++)
            if (worker_of_block[block] == worker)
                printf(" %u%s", block, berth_node_holds(&layout, worker, block) ? "" : "(remote)");
        printf("\n");
    }
    printf("%u of %d blocks are local\nhosts that hold more than they can read:",
           result.local_blocks, BLOCKS);
    for (uint32_t n = 0; n < NODES; n++)
        if (limiting[n])
            printf(" %s", host[n]);
    printf("\n");
    return 0;
}
