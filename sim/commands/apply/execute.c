/* All the copies are made first, and then verified together: the NameNode takes a few heartbeats to
 * drop a replica, and a move need not hold its place meanwhile. */
#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/parallel.h"
#include "base/units.h"
#include "commands/apply/rules.h"
#include "commands/apply/undo.h"

/* While it copies, a DataNode speaks only every half minute. */
enum { MOST_PROBES = 3, COPY_TIMEOUT_FACTOR = 10 };

struct contact {
    struct data_port port;
    char *rewritten;
};

/* The only source of the addresses that are contacted. Free `rewritten`. */
static struct contact contact_of(const struct move_batch *batch, uint32_t node)
{
    const char *name = names_get(&batch->members.catalog.node_names, node);
    char *rewritten = webhdfs_rewrite(batch->client, batch->members.items[node].host);
    if (!rewritten)
        rewritten = webhdfs_rewrite(batch->client, name);
    return (struct contact){{.address = rewritten ? rewritten : name,
                             .name = name,
                             .mover = batch->mover,
                             .timeout = batch->options.timeout},
                            rewritten};
}

/* Gives the outcome, and unless it is done its cause. */
static enum transfer_outcome ask_checksum(const struct move_batch *batch, uint32_t node,
                                          const struct look *look, struct checksum *checksum,
                                          struct error *cause)
{
    struct contact contact = contact_of(batch, node);
    enum transfer_outcome outcome = transfer_checksum(&contact.port, look->block, checksum);
    error_at(cause, NULL, 0, "the DataNode %.200s gave no checksum: %s", contact.port.address,
             contact.port.cause);
    free(contact.rewritten);
    return outcome;
}

static bool get_checksum(const struct move_batch *batch, struct live_move *move, uint32_t node,
                         const struct look *look, struct checksum *checksum)
{
    struct error cause;
    return ask_checksum(batch, node, look, checksum, &cause) == TRANSFER_DONE ||
           move_stop(move, MOVE_FAILED, "data_node", "%s; check it, and run this again",
                     cause.text);
}

/* A DataNode that wants SASL or encryption just hangs up, so ask a few for something harmless. */
static bool probe(struct move_batch *batch, struct error *error)
{
    uint32_t asked[MOST_PROBES], count = 0;
    enum transfer_outcome outcome = TRANSFER_DONE;
    struct error cause;
    for (uint32_t i = 0; i < batch->count && count < MOST_PROBES; i++) {
        struct live_move *move = &batch->moves[i];
        bool is_new = move->state == MOVE_READY;
        for (uint32_t earlier = 0; earlier < count; earlier++)
            is_new &= asked[earlier] != move->from;
        struct look look = {0};
        if (is_new && look_at(batch, move, &look) && look.source) {
            asked[count++] = move->from;
            outcome = ask_checksum(batch, move->from, &look, &move->checksum, &cause);
        }
        look_free(&look);
        if (count > 0 && (outcome == TRANSFER_DONE || outcome == TRANSFER_DENIED))
            break;
    }
    return outcome == TRANSFER_DONE ||
           error_at(
               error, NULL, 0, "%s; nothing was changed. %s", cause.text,
               outcome == TRANSFER_UNREACHED
                   ? "Run this where the data ports can be reached, or give --hdfs-rewrite"
               : batch->mover
                   ? "Check that Hadoop's configuration here is the cluster's"
                   : "It may want SASL or encryption, though the NameNode gives no block tokens");
}

static void pause_for(double *seconds)
{
    usleep((useconds_t)(1e6 * *seconds));
    *seconds = fmin(*seconds * 1.5, 5);
}

/* True if the DataNodes are busy, and it is worth another try. */
static bool send_move(const struct move_batch *batch, struct live_move *move,
                      const struct look *look, double deadline)
{
    if (!get_checksum(batch, move, move->from, look, &move->checksum))
        return false;
    struct contact contact = contact_of(batch, move->to);
    contact.port.timeout *= COPY_TIMEOUT_FACTOR;
    enum transfer_outcome outcome = transfer_replace(&contact.port, look->block, look->source);
    bool is_retried = outcome == TRANSFER_BUSY && clock_seconds() < deadline;
    move->was_sent = outcome == TRANSFER_DONE;
    if (move->was_sent)
        move->state = MOVE_COPIED;
    else if (outcome == TRANSFER_PINNED)
        move_stop(move, MOVE_REFUSED, "pinned", "its writer pinned it there; leave it out");
    else if (!is_retried)
        move_stop(move, MOVE_FAILED, "data_node",
                  "the DataNode %.200s did not confirm the copy: %s; check it, and run this again",
                  contact.port.address, contact.port.cause);
    free(contact.rewritten);
    return is_retried;
}

/* The move is checked again before each try, as the first check may be hours old. */
static void copy_move(void *context, uint32_t index)
{
    struct move_batch *batch = context;
    struct live_move *move = &batch->moves[index];
    double deadline = clock_seconds() + batch->patience, pause = 0.2;
    while (move->state == MOVE_READY) {
        struct look look;
        if (look_at(batch, move, &look))
            judge(batch, move, &look);
        bool is_busy = move->state == MOVE_READY && send_move(batch, move, &look, deadline);
        look_free(&look);
        if (is_busy)
            pause_for(&pause);
    }
}

/* For a copy that an earlier run made, another replica stands in for the source's. */
static bool has_same_checksum(const struct move_batch *batch, struct live_move *move,
                              const struct look *look)
{
    uint32_t witness = BERTH_NONE;
    for (size_t i = 0; i < look->block->location_count && !move->was_sent; i++) {
        uint32_t node = member_at(batch, &look->block->locations[i]);
        if (node != move->to && node < witness)
            witness = node;
    }
    struct checksum found;
    if (!get_checksum(batch, move, move->to, look, &found) ||
        (witness != BERTH_NONE && !get_checksum(batch, move, witness, look, &move->checksum)))
        return false;
    return (!move->was_sent && witness == BERTH_NONE) ||
           memcmp(found.md5, move->checksum.md5, sizeof found.md5) == 0 ||
           move_stop(move, MOVE_FAILED, "checksum",
                     "the new replica's checksum is not the block's; see hdfs fsck -blockId");
}

struct round {
    struct move_batch *batch;
    struct live_move **moves; /* each becomes NULL once it is verified or has failed */
    bool is_last;
};

/* True if the move needs no further look. */
static bool conclude(const struct round *round, struct live_move *move, const struct look *look)
{
    size_t replicas = look->block->location_count;
    bool has_moved = look->target && !look->source;
    if (has_moved && replicas == look->replication) {
        if (has_same_checksum(round->batch, move, look))
            move->state = move->was_sent ? MOVE_MOVED : MOVE_DONE;
        return true;
    }
    if (look->target && look->source && replicas <= look->replication)
        move_stop(move, MOVE_FAILED, "other_dropped",
                  "the NameNode kept the source's replica and dropped another; plan again");
    else if (round->is_last)
        move_stop(
            move, MOVE_FAILED, "unconfirmed",
            "after %s the NameNode lists %zu replica%s of %" PRIu64 ", %s the source's and %s "
            "the target's; run this again, or raise --wait",
            show_time(round->batch->patience).text, replicas, plural(replicas), look->replication,
            look->source ? "with" : "without", look->target ? "with" : "without");
    return move_is_stopped(move);
}

static void verify_move(void *context, uint32_t index)
{
    struct round *round = context;
    struct live_move *move = round->moves[index];
    struct look look;
    if (!look_at(round->batch, move, &look) || conclude(round, move, &look))
        round->moves[index] = NULL;
    look_free(&look);
}

static void verify(struct move_batch *batch)
{
    struct round round = {batch, NEW(struct live_move *, batch->count), false};
    uint32_t count = 0;
    for (uint32_t i = 0; i < batch->count; i++)
        if (!move_is_stopped(&batch->moves[i]))
            round.moves[count++] = &batch->moves[i];
    for (double deadline = clock_seconds() + batch->patience, pause = 0.3; count > 0;) {
        round.is_last = clock_seconds() >= deadline;
        parallel_for(count, batch->at_once, "verifications", verify_move, &round);
        uint32_t kept = 0;
        for (uint32_t i = 0; i < count; i++)
            if (round.moves[i])
                round.moves[kept++] = round.moves[i];
        count = kept;
        if (count > 0)
            pause_for(&pause);
    }
    free((void *)round.moves);
}

/* The way back is written first, for a run that is interrupted: to undo a move that was not made
 * does nothing. */
static void make_moves(struct move_batch *batch)
{
    if (batch->undo_path)
        undo_write(batch, batch->undo_path);
    double began = clock_seconds();
    parallel_for(batch->count, batch->at_once, "moves", copy_move, batch);
    began = phase_end("move", began);
    verify(batch);
    phase_end("verify", began);
}

bool move_batch_execute(struct move_batch *batch, struct error *error)
{
    if (batch->members.is_in_safe_mode)
        return error_at(error, NULL, 0,
                        "the NameNode is in safe mode, where it drops no replica; nothing was "
                        "changed. Run this again once it has left");
    if (batch->secured_pool && !(batch->mover = mover_open(batch->secured_pool, error)))
        return false;
    batch->is_executed = probe(batch, error);
    if (batch->is_executed)
        make_moves(batch);
    mover_close(batch->mover);
    return batch->is_executed;
}
