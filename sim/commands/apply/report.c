#include "commands/apply/report.h"

#include <inttypes.h>

#include "base/units.h"
#include "output/csv.h"
#include "output/json_writer.h"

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

void campaign_describe(struct page *page, const struct campaign *campaign)
{
    if (campaign->count == 0) {
        page_paragraph(page, "The file has no moves.");
        return;
    }
    page_table(page);
    page_text_column(page, "state");
    page_number_column(page, "moves");
    page_number_column(page, "size");
    for (enum standing standing = 0; standing < STANDING_COUNT; standing++) {
        struct total total = total_of(campaign, standing);
        if (total.moves == 0)
            continue;
        page_cell(page, "%s", standings[standing].words);
        page_cell(page, "%s", show_count(total.moves).text);
        page_cell(page, "%s", show_bytes(total.bytes).text);
    }
    describe_stopped(page, campaign, STANDING_REFUSED, "Refused");
    describe_stopped(page, campaign, STANDING_FAILED, "Failed");
    if (campaign->is_executed)
        return;
    page_paragraph(page, "Nothing was changed.");
    if (total_of(campaign, STANDING_READY).moves > 0)
        page_more(page, " Add --execute to make the moves that are ready.");
}

void campaign_write_json(FILE *out, const struct campaign *campaign)
{
    yajl_gen json = json_begin(out);
    json_put_truth(json, "executed", campaign->is_executed);
    for (enum standing standing = 0; standing < STANDING_COUNT; standing++)
        json_put_count(json, standings[standing].key, total_of(campaign, standing).moves);
    json_put_count(json, "moved_bytes", (uint64_t)total_of(campaign, STANDING_MOVED).bytes);
    json_array(json, "moves");
    for (uint32_t i = 0; i < campaign->count; i++) {
        const struct live_move *move = &campaign->moves[i];
        json_object(json, NULL);
        json_put_text(json, "block", move->block_name);
        json_put_text(json, "from", move->from_name);
        json_put_text(json, "to", move->to_name);
        json_put_count(json, "bytes", move->bytes);
        json_put_text(json, "file", move->file);
        json_put_text(json, "state", standings[move->standing].key);
        json_put_text(json, "cause", move->cause);
        json_put_text(json, "reason", move->reason);
        json_end_object(json);
    }
    json_end_array(json);
    json_finish(json);
}

static void put_cell(FILE *out, const char *text, char end)
{
    csv_put_text(out, text ? text : "");
    putc(end, out);
}

void campaign_write_csv(FILE *out, const struct campaign *campaign)
{
    fputs("block,from,to,bytes,file,state,cause,reason\n", out);
    for (uint32_t i = 0; i < campaign->count; i++) {
        const struct live_move *move = &campaign->moves[i];
        put_cell(out, move->block_name, ',');
        put_cell(out, move->from_name, ',');
        put_cell(out, move->to_name, ',');
        if (move->bytes > 0)
            fprintf(out, "%" PRIu64, move->bytes);
        putc(',', out);
        put_cell(out, move->file, ',');
        put_cell(out, standings[move->standing].key, ',');
        put_cell(out, move->cause, ',');
        put_cell(out, move->reason, '\n');
    }
}
