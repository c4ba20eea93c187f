#include "commands/apply/report.h"

enum { MOST_SHOWN = 10 };

static const struct {
    const char *key, *words;
} standings[STANDING_COUNT] = {
    [STANDING_READY] = {"ready", "ready"},
    [STANDING_COPIED] = {"copied", "copied, with the source yet to be dropped"},
    [STANDING_MOVED] = {"moved", "moved and verified"},
    [STANDING_DONE] = {"done", "done before"},
    [STANDING_REFUSED] = {"refused", "refused"},
    [STANDING_FAILED] = {"failed", "failed"},
};

struct total {
    uint32_t moves;
    double bytes;
};

static struct total total_of(const struct campaign *campaign, enum standing standing)
{
    struct total total = {0};
    for (uint32_t i = 0; i < campaign->count; i++) {
        if (campaign->moves[i].standing != standing)
            continue;
        total.moves++;
        total.bytes += (double)campaign->moves[i].bytes;
    }
    return total;
}

static void describe_stopped(struct page *page, const struct campaign *campaign,
                             enum standing standing, const char *heading)
{
    uint32_t count = total_of(campaign, standing).moves, shown = 0;
    if (count > 0)
        page_heading(page, "%s", heading);
    for (uint32_t i = 0; i < campaign->count && shown < MOST_SHOWN; i++) {
        const struct live_move *move = &campaign->moves[i];
        if (move->standing != standing)
            continue;
        page_item(page, "%s from %s to %s: %s.", move->block_name, move->from_name, move->to_name,
                  move->reason);
        shown++;
    }
    if (count > shown)
        page_item(page, "%s more, which --csv lists.", show_count(count - shown).text);
}

static uint32_t count_one_way(const struct campaign *campaign)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < campaign->count; i++)
        count += campaign->moves[i].is_one_way;
    return count;
}

static void describe_one_way(struct page *page, const struct campaign *campaign)
{
    uint32_t count = count_one_way(campaign), shown = 0;
    if (count == 0)
        return;
    page_heading(page, "One-way");
    page_paragraph(page,
                   "%s move%s cannot be undone: each puts its block on one more rack or upgrade "
                   "domain, which the NameNode will not give up. berth place --reversible avoids "
                   "new racks.",
                   show_count(count).text, plural(count));
    for (uint32_t i = 0; i < campaign->count && shown < MOST_SHOWN; i++) {
        const struct live_move *move = &campaign->moves[i];
        shown += move->is_one_way;
        if (move->is_one_way)
            page_item(page, "%s from %s to %s.", move->block_name, move->from_name, move->to_name);
    }
    if (count > shown)
        page_item(page, "%s more, which --csv lists.", show_count(count - shown).text);
}

void campaign_describe(struct page *page, const struct campaign *campaign)
{
    if (campaign->count == 0) {
        page_paragraph(page, "The file has no moves.");
        return;
    }
    struct table table = table_on_page(page);
    for (enum standing standing = 0; standing < STANDING_COUNT; standing++) {
        struct total total = total_of(campaign, standing);
        if (total.moves == 0)
            continue;
        table_row(&table);
        put_text(&table, "state", standings[standing].words);
        put_count(&table, "moves", total.moves);
        put_bytes(&table, "size", total.bytes);
    }
    describe_stopped(page, campaign, STANDING_REFUSED, "Refused");
    describe_stopped(page, campaign, STANDING_FAILED, "Failed");
    describe_one_way(page, campaign);
    if (campaign->is_executed && campaign->undo_path)
        page_paragraph(page, "To undo %s, apply %s.",
                       count_one_way(campaign) ? "the other moves" : "this", campaign->undo_path);
    if (campaign->is_executed)
        return;
    page_paragraph(page, "Nothing was changed.");
    if (total_of(campaign, STANDING_READY).moves > 0)
        page_more(page, " Add --execute to make the moves that are ready.");
    if (campaign->secured_pool)
        page_more(page,
                  " This cluster is secured, so that needs hadoop, a JDK and HDFS's superuser.");
}

void campaign_put_json(yajl_gen json, const struct campaign *campaign)
{
    json_put_truth(json, "executed", campaign->is_executed);
    for (enum standing standing = 0; standing < STANDING_COUNT; standing++)
        json_put_count(json, standings[standing].key, total_of(campaign, standing).moves);
    json_put_count(json, "moved_bytes", (uint64_t)total_of(campaign, STANDING_MOVED).bytes);
    json_put_count(json, "one_way_moves", count_one_way(campaign));
    json_put_text(json, "undo_file", campaign->undo_path);
    struct table moves = table_in_json(json, "moves");
    campaign_put_rows(&moves, campaign);
    table_end(&moves);
}

void campaign_put_rows(struct table *table, const struct campaign *campaign)
{
    table->empty_header = "block,from,to,bytes,file,state,cause,reason,one_way";
    for (uint32_t i = 0; i < campaign->count; i++) {
        const struct live_move *move = &campaign->moves[i];
        table_row(table);
        put_text(table, "block", move->block_name);
        put_text(table, "from", move->from_name);
        put_text(table, "to", move->to_name);
        if (move->bytes > 0 || table->json)
            put_count(table, "bytes", move->bytes);
        else
            put_text(table, "bytes", NULL); /* a moves file leaves out a size that is not known */
        put_text(table, "file", move->file);
        put_text(table, "state", standings[move->standing].key);
        put_text(table, "cause", move->cause);
        put_text(table, "reason", move->reason);
        put_truth(table, "one_way", move->is_one_way);
    }
}
