/* Where one move stands, by a fresh look at its block. */
#ifndef SIM_COMMANDS_APPLY_RULES_H
#define SIM_COMMANDS_APPLY_RULES_H

#include "commands/apply/move_batch.h"

struct look {
    struct located_file located;
    const struct located_block *block;
    const struct location *source, *target; /* NULL for a node without a replica */
    uint64_t replication;
};

/* Give the move a state that is final, with its cause. Always false, for `return`. */
PRINTF_LIKE(4)
bool move_stop(struct live_move *move, enum move_state state, const char *cause, const char *format,
               ...);

static inline bool move_is_stopped(const struct live_move *move)
{
    return move->cause;
}

/* Ask the NameNode. False if that stops the move. Free the look whatever the result. */
bool look_at(struct move_batch *batch, struct live_move *move, struct look *look);
void look_free(struct look *look);

/* Set the state of a move that has not been sent. */
void judge(const struct move_batch *batch, struct live_move *move, const struct look *look);

/* BERTH_NONE if the NameNode does not list it as live. */
uint32_t member_at(const struct move_batch *batch, const struct location *location);

#endif
