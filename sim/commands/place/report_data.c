#include "commands/place/report.h"

static const char *const side_names[SIDES] = {"before", "after"};

void moves_put_rows(struct table *table, const struct relayout *relayout)
{
    const struct dataset *data = relayout->data;
    const struct catalog *catalog = data->catalog;
    table->empty_header = "block,from,to,bytes";
    for (uint32_t i = 0; i < relayout_given_moves(relayout); i++) {
        berth_move move = relayout->moves[i];
        uint32_t from = catalog->replicas[relayout_replica(relayout, move)].node;
        table_row(table);
        put_text(table, "block", names_get(&catalog->block_names, data->block_origin[move.block]));
        put_text(table, "from", names_get(&catalog->node_names, from));
        put_text(table, "to", names_get(&catalog->node_names, data->node_origin[move.to]));
        put_count(table, "bytes", berth_block_bytes(&data->layout, move.block));
    }
}

static void put_outcome(yajl_gen json, struct outcome outcome)
{
    json_put_number(json, "seconds", outcome.seconds);
    json_put_number(json, "local_share", outcome.local_share);
}

static void put_trial(yajl_gen json, const struct relayout *relayout, const struct trial *trial,
                      const berth_move_result *result)
{
    json_put_count(json, "moved_replicas", result->move_count);
    json_put_count(json, "moved_bytes", result->moved_bytes);
    json_put_number(json, "gain", trial_gain(trial));
    json_put_count(json, "simulated_jobs", trial->simulated_jobs);
    json_put_count(json, "faster_jobs", trial->faster_jobs);
    json_put_count(json, "slower_jobs", trial->slower_jobs);
    json_put_text(json, "best_policy", relayout->policies[trial->best[AFTER]].name);
    json_array(json, "results");
    for (uint32_t policy = 0; policy < relayout->policy_count; policy++) {
        json_object(json, NULL);
        json_put_text(json, "policy", relayout->policies[policy].name);
        for (int side = BEFORE; side < SIDES; side++) {
            json_object(json, side_names[side]);
            put_outcome(json, trial->by_policy[policy][side]);
            json_end_object(json);
        }
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_held_out(yajl_gen json, const struct relayout *relayout)
{
    if (!relayout->learnt_jobs) {
        json_put_text(json, "held_out", NULL);
        return;
    }
    json_object(json, "held_out");
    json_put_count(json, "earlier_jobs", relayout->learnt_jobs);
    json_put_count(json, "later_jobs", relayout->held_out.job_count);
    json_put_count(json, "repeated_jobs", relayout->repeated_jobs);
    put_trial(json, relayout, &relayout->held_out, &relayout->early_result);
    json_end_object(json);
}

static void put_storage(yajl_gen json, const struct relayout *relayout)
{
    json_object(json, "stored");
    for (int side = BEFORE; side < SIDES; side++) {
        json_object(json, side_names[side]);
        json_put_number(json, "min_bytes", relayout->evenness[side].least);
        json_put_number(json, "mean_bytes", relayout->evenness[side].mean);
        json_put_number(json, "max_bytes", relayout->evenness[side].most);
        json_put_number(json, "deviation_bytes", relayout->evenness[side].deviation);
        json_end_object(json);
    }
    json_end_object(json);
}

static void put_jobs(yajl_gen json, const struct relayout *relayout)
{
    json_array(json, "jobs");
    for (uint32_t job = 0; job < relayout->grouping.job_count; job++) {
        uint32_t pattern = relayout->grouping.pattern_of_job[job];
        if (pattern == BERTH_NONE)
            continue;
        json_object(json, NULL);
        json_put_text(json, "job",
                      relayout->history ? names_get(&relayout->history->job_names, job) : NULL);
        json_put_count(json, "blocks", berth_grouping_pattern_size(&relayout->grouping, pattern));
        for (int side = BEFORE; side < SIDES; side++) {
            json_object(json, side_names[side]);
            json_put_count(json, "nodes", relayout->spread[pattern][side]);
            put_outcome(json, relayout->trial.by_pattern[pattern][side]);
            json_end_object(json);
        }
        json_end_object(json);
    }
    json_end_array(json);
}

void moves_put_json(yajl_gen json, const struct relayout *relayout,
                    const struct statement *settings)
{
    static const char *const verdicts[] = {"no_groups",       "no_need", "no_way", "no_gain",
                                           "no_lasting_gain", "move",    "harmful"};
    json_put_text(json, "method", method_name(relayout->method));
    json_put_text(json, "verdict", verdicts[relayout->verdict]);
    put_trial(json, relayout, &relayout->trial, &relayout->result);
    json_put_count(json, "one_way_moves", relayout_one_way_moves(relayout));
    put_held_out(json, relayout);
    put_storage(json, relayout);
    json_put_count(json, "forgone_moves", relayout->result.forgone);
    json_put_count(json, "skipped_jobs", relayout->result.skipped_jobs);
    json_put_count(json, "erasure_coded_groups", relayout->limits.coded_groups);
    json_put_count(json, "unsettled_blocks", relayout->limits.unsettled_blocks);
    json_put_settings(json, settings);
    put_jobs(json, relayout);
    struct table moves = table_in_json(json, "moves");
    moves_put_rows(&moves, relayout);
    table_end(&moves);
}
