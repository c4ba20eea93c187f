#include "commands/apply/report.h"

enum { MOST_SHOWN = 10 };

static const struct {
    const char *key, *words;
} states[MOVE_COUNT] = {
    [MOVE_READY] = {"ready", "ready"},
    [MOVE_COPIED] = {"copied", "copied, with the source yet to be dropped"},
    [MOVE_MOVED] = {"moved", "moved and verified"},
    [MOVE_DONE] = {"done", "done before"},
    [MOVE_REFUSED] = {"refused", "refused"},
    [MOVE_FAILED] = {"failed", "failed"},
};

struct total {
    uint32_t moves;
    double bytes;
};

static struct total total_of(const struct move_batch *batch, enum move_state state)
{
    struct total total = {0};
    for (uint32_t i = 0; i < batch->count; i++) {
        if (batch->moves[i].state != state)
            continue;
        total.moves++;
        total.bytes += (double)batch->moves[i].bytes;
    }
    return total;
}

static void describe_stopped(struct page *page, const struct move_batch *batch,
                             enum move_state state, const char *heading)
{
    uint32_t count = total_of(batch, state).moves, shown = 0;
    if (count > 0)
        page_heading(page, "%s", heading);
    for (uint32_t i = 0; i < batch->count && shown < MOST_SHOWN; i++) {
        const struct live_move *move = &batch->moves[i];
        if (move->state != state)
            continue;
        page_item(page, "%s from %s to %s: %s.", move->block_name, move->from_name, move->to_name,
                  move->reason);
        shown++;
    }
    if (count > shown)
        page_item(page, "%s more, which --csv lists.", show_count(count - shown).text);
}

static uint32_t count_one_way(const struct move_batch *batch)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < batch->count; i++)
        count += batch->moves[i].is_one_way;
    return count;
}

static void describe_one_way(struct page *page, const struct move_batch *batch)
{
    uint32_t count = count_one_way(batch), shown = 0;
    if (count == 0)
        return;
    page_heading(page, "One-way");
    page_paragraph(page,
                   "%s move%s cannot be undone: each puts its block on one more rack or upgrade "
                   "domain, which the NameNode will not give up. berth place --reversible avoids "
                   "new racks.",
                   show_count(count).text, plural(count));
    for (uint32_t i = 0; i < batch->count && shown < MOST_SHOWN; i++) {
        const struct live_move *move = &batch->moves[i];
        shown += move->is_one_way;
        if (move->is_one_way)
            page_item(page, "%s from %s to %s.", move->block_name, move->from_name, move->to_name);
    }
    if (count > shown)
        page_item(page, "%s more, which --csv lists.", show_count(count - shown).text);
}

void move_batch_describe(struct page *page, const struct move_batch *batch)
{
    if (batch->count == 0) {
        page_paragraph(page, "The file has no moves.");
        return;
    }
    struct table table = table_on_page(page);
    for (enum move_state state = 0; state < MOVE_COUNT; state++) {
        struct total total = total_of(batch, state);
        if (total.moves == 0)
            continue;
        table_row(&table);
        put_text(&table, "state", states[state].words);
        put_count(&table, "moves", total.moves);
        put_bytes(&table, "size", total.bytes);
    }
    describe_stopped(page, batch, MOVE_REFUSED, "Refused");
    describe_stopped(page, batch, MOVE_FAILED, "Failed");
    describe_one_way(page, batch);
    if (batch->is_executed && batch->undo_path)
        page_paragraph(page, "To undo %s, apply %s.",
                       count_one_way(batch) ? "the other moves" : "this", batch->undo_path);
    if (batch->is_executed)
        return;
    page_paragraph(page, "Nothing was changed.");
    if (total_of(batch, MOVE_READY).moves > 0)
        page_more(page, " Add --execute to make the moves that are ready.");
    if (batch->secured_pool)
        page_more(page,
                  " This cluster is secured, so that needs hadoop, a JDK and HDFS's superuser.");
}

void move_batch_put_json(yajl_gen json, const struct move_batch *batch)
{
    json_put_truth(json, "executed", batch->is_executed);
    for (enum move_state state = 0; state < MOVE_COUNT; state++)
        json_put_count(json, states[state].key, total_of(batch, state).moves);
    json_put_count(json, "moved_bytes", (uint64_t)total_of(batch, MOVE_MOVED).bytes);
    json_put_count(json, "one_way_moves", count_one_way(batch));
    json_put_text(json, "undo_file", batch->undo_path);
    struct table moves = table_in_json(json, "moves");
    move_batch_put_rows(&moves, batch);
    table_end(&moves);
}

void move_batch_put_rows(struct table *table, const struct move_batch *batch)
{
    table->empty_header = "block,from,to,bytes,file,state,cause,reason,one_way";
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct live_move *move = &batch->moves[i];
        table_row(table);
        put_text(table, "block", move->block_name);
        put_text(table, "from", move->from_name);
        put_text(table, "to", move->to_name);
        if (move->bytes > 0 || table->json)
            put_count(table, "bytes", move->bytes);
        else
            put_text(table, "bytes", NULL); /* a moves file leaves out a size that is not known */
        put_text(table, "file", move->file);
        put_text(table, "state", states[move->state].key);
        put_text(table, "cause", move->cause);
        put_text(table, "reason", move->reason);
        put_truth(table, "one_way", move->is_one_way);
    }
}
