#include <math.h>

#include "base/order.h"
#include "base/words.h"
#include "commands/place/report.h"
#include "output/sentences.h"

enum { MOST_JOB_ROWS = 10 };

/* "takes 12% less time", or more. */
static void extend_by_gain(char **text, double gain)
{
    if (fabs(gain) < 0.0005)
        text_extend(text, "the same time");
    else
        text_extend(text, "%s %s time", show_share(fabs(gain)).text, gain > 0 ? "less" : "more");
}

static char *stillness_in_words(const struct relayout *relayout)
{
    static const char *const causes[] = {[READS_SINGLY] = "no job reads more than one block",
                                         [READS_ALL] = "every job reads every block",
                                         [READS_AT_RANDOM] =
                                             "jobs share blocks no more than random choices would"};
    if (relayout->verdict == VERDICT_NO_GROUPS)
        return text_format("The history shows no groups: %s. Nothing is moved. Without --history, "
                           "berth place evens out the layout as a whole.",
                           causes[relayout->grouped]);
    if (relayout->verdict == VERDICT_NO_WAY)
        return text_copy("Nothing is moved, though the layout is uneven: the blocks have to stay, "
                         "or no DataNode with workers has room, or the budget is too small.");
    if (relayout->history)
        return text_copy("Moving nothing is right: the method finds no move that would spread "
                         "these jobs more evenly.");
    return text_format("Moving nothing is right: %s can already be read locally, and no worker "
                       "needs more than an even share, rounded up.",
                       relayout->limits.coded_groups
                           ? "erasure-coded groups have to stay, any other block"
                           : "every block");
}

static char *harm_in_words(const struct relayout *relayout)
{
    bool at_once = relayout_harmed_policy(relayout, &relayout->trial) != BERTH_NONE;
    const struct trial *trial = at_once ? &relayout->trial : &relayout->held_out;
    uint32_t policy = relayout_harmed_policy(relayout, trial), count = relayout->result.move_count;
    char *text = text_format("Nothing is moved. The method finds %s move%s, but under %s %s ",
                             show_count(count).text, plural(count), relayout->policies[policy].name,
                             !at_once            ? "jobs that it has not seen would take"
                             : relayout->history ? "the jobs would take"
                                                 : "the job would take");
    extend_by_gain(&text, trial_gain_under(trial, policy));
    text_extend(&text, relayout->policy_count > 1
                           ? ". If you do not run that, leave it out of --policy."
                           : ".");
    return text;
}

char *verdict_in_words(const struct relayout *relayout)
{
    uint32_t count = relayout->result.move_count;
    if (count == 0)
        return stillness_in_words(relayout);
    if (relayout->verdict == VERDICT_HARMFUL)
        return harm_in_words(relayout);
    char *text = text_format("%sWith %s replica%s moved (%s), %s ",
                             relayout->verdict == VERDICT_MOVE ? "" : "Moving nothing is right. ",
                             show_count(count).text, plural(count),
                             show_bytes((double)relayout->result.moved_bytes).text,
                             relayout->history ? "the history's jobs take" : "the job takes");
    extend_by_gain(&text, trial_gain(&relayout->trial));
    uint32_t usual = relayout_usual_policy(relayout);
    if (relayout->policy_count > 1 && strcmp(relayout->policies[usual].name, "spark") == 0) {
        text_extend(&text, " with the best scheduler, and under spark ");
        extend_by_gain(&text, trial_gain_under(&relayout->trial, usual));
    }
    if (relayout->learnt_jobs) {
        text_extend(&text, "; on jobs that it has not seen, the method gives ");
        extend_by_gain(&text, trial_gain(&relayout->held_out));
    }
    text_extend(&text, ".");
    if (relayout->verdict != VERDICT_MOVE)
        text_extend(&text, " A gain under %.0f%% does not repay the copying.", 100 * LEAST_GAIN);
    return text;
}

static void describe_trial(struct page *page, const struct relayout *relayout,
                           const struct trial *trial)
{
    struct table table = table_on_page(page);
    for (uint32_t policy = 0; policy < relayout->policy_count; policy++) {
        const struct outcome *sides = trial->by_policy[policy];
        table_row(&table);
        put_text(&table, "policy", relayout->policies[policy].name);
        put_seconds(&table, relayout->history ? "mean time before" : "time before",
                    sides[BEFORE].seconds);
        put_seconds(&table, "after", sides[AFTER].seconds);
        put_share(&table, "local before", sides[BEFORE].local_share);
        put_share(&table, "after", sides[AFTER].local_share);
    }
    if (!relayout->history || relayout->result.move_count == 0)
        return;
    page_paragraph(page, "Faster under %s: %s of %s", relayout->policies[trial->best[AFTER]].name,
                   show_count(trial->faster_jobs).text, show_count(trial->simulated_jobs).text);
    if (trial->simulated_jobs < trial->job_count)
        page_more(page, " drawn at random from the %s", show_count(trial->job_count).text);
    page_more(page, " job%s. Slower: %s.", plural(trial->job_count),
              show_count(trial->slower_jobs).text);
}

static void describe_held_out(struct page *page, const struct relayout *relayout)
{
    if (!relayout->history || relayout->result.move_count == 0)
        return;
    if (!relayout->learnt_jobs) {
        page_paragraph(page,
                       "The history is too short to judge the method on jobs that it has not seen; "
                       "that takes %d.",
                       FEWEST_JOBS_TO_HOLD_OUT);
        return;
    }
    page_heading(page, "Jobs that the method has not seen");
    page_paragraph(page,
                   "Learning from the first %s jobs moves %s. These are the other %s, of which %s "
                   "read just what an earlier one did.",
                   show_count(relayout->learnt_jobs).text,
                   show_bytes((double)relayout->early_result.moved_bytes).text,
                   show_count(relayout->held_out.job_count).text,
                   show_count(relayout->repeated_jobs).text);
    describe_trial(page, relayout, &relayout->held_out);
}

static void describe_job(struct table *table, const struct relayout *relayout, uint32_t pattern)
{
    const berth_grouping *grouping = &relayout->grouping;
    uint32_t job = 0;
    while (grouping->pattern_of_job[job] != pattern)
        job++;
    table_row(table);
    put_text(table, "job", names_get(&relayout->history->job_names, job));
    put_count(table, "runs", grouping->pattern_jobs[pattern]);
    put_count(table, "blocks", berth_grouping_pattern_size(grouping, pattern));
    put_count(table, "nodes before", relayout->spread[pattern][BEFORE]);
    put_count(table, "after", relayout->spread[pattern][AFTER]);
    put_seconds(table, "time before", relayout->trial.by_pattern[pattern][BEFORE].seconds);
    put_seconds(table, "after", relayout->trial.by_pattern[pattern][AFTER].seconds);
}

static void describe_jobs(struct page *page, const struct relayout *relayout)
{
    const berth_grouping *grouping = &relayout->grouping;
    uint32_t count = grouping->pattern_count;
    double *reads = NEW(double, count);
    for (uint32_t pattern = 0; count > MOST_JOB_ROWS && pattern < count; pattern++)
        reads[pattern] = (double)grouping->pattern_jobs[pattern] *
                         berth_grouping_pattern_size(grouping, pattern);
    uint32_t *order = falling_order(reads, count);
    page_heading(page, "Each job's spread over the %s nodes",
                 show_count(relayout->data->layout.node_count).text);
    struct table table = table_on_page(page);
    for (uint32_t row = 0; row < count && row < MOST_JOB_ROWS; row++)
        describe_job(&table, relayout, order[row]);
    if (count > MOST_JOB_ROWS)
        page_paragraph(page, "These read the most of %s different jobs; --json has all.",
                       show_count(count).text);
    free(order);
    free(reads);
}

static void describe_storage(struct page *page, const struct relayout *relayout)
{
    page_heading(page, "Bytes stored on a node");
    struct table table = table_on_page(page);
    for (int side = BEFORE; side < SIDES; side++) {
        const struct evenness *even = &relayout->evenness[side];
        table_row(&table);
        put_text(&table, "", side == BEFORE ? "before" : "after");
        put_bytes(&table, "least", even->least);
        put_bytes(&table, "mean", even->mean);
        put_bytes(&table, "most", even->most);
        put_bytes(&table, "deviation", even->deviation);
    }
}

static void describe_limits(struct page *page, const struct relayout *relayout)
{
    const struct limits *limits = &relayout->limits;
    const berth_move_result *result = &relayout->result;
    if (limits->coded_groups || limits->unsettled_blocks || result->forgone || result->skipped_jobs)
        page_heading(page, "Left as it is");
    if (limits->coded_groups)
        page_item(page, "%s erasure-coded block group%s.", show_count(limits->coded_groups).text,
                  plural(limits->coded_groups));
    if (limits->unsettled_blocks)
        page_item(page, "%s block%s with a replica that is not live, or is in no known rack.",
                  show_count(limits->unsettled_blocks).text, plural(limits->unsettled_blocks));
    if (result->forgone)
        page_item(page,
                  "%s block%s that the method would move, but for the budget, a node's room, or "
                  "having to stay.",
                  show_count(result->forgone).text, plural(result->forgone));
    if (result->skipped_jobs)
        page_item(page, "%s of the rarest jobs, for which there was no memory.",
                  show_count(result->skipped_jobs).text);
}

static void conclude(struct page *page, const struct relayout *relayout)
{
    char *verdict = verdict_in_words(relayout);
    page_more(page, "%s", verdict);
    free(verdict);
    if (relayout->verdict != VERDICT_MOVE)
        return;
    page_more(page, " --csv lists the moves.");
    if (relayout_one_way_moves(relayout) > 0)
        page_more(page, " %s of them cannot be undone; --reversible avoids those.",
                  show_count(relayout_one_way_moves(relayout)).text);
}

void moves_describe(struct page *page, const struct relayout *relayout, const struct setrep *setrep,
                    const struct statement *settings)
{
    bool is_hot = setrep && setrep->hot_files > 0;
    bool moves_lead = !is_hot || relayout->verdict == VERDICT_MOVE;
    page_paragraph(page, "%s", "");
    page_mark_finding(page);
    if (is_hot)
        setrep_conclude(page, setrep);
    page_more(page, "%s", is_hot && moves_lead ? " " : "");
    if (moves_lead)
        conclude(page, relayout);
    if (is_hot) {
        setrep_describe(page, setrep);
        page_heading(page, "Moves");
    }
    if (!moves_lead) {
        page_paragraph(page, "%s", "");
        conclude(page, relayout);
    }
    describe_trial(page, relayout, &relayout->trial);
    describe_held_out(page, relayout);
    if (relayout->history)
        describe_jobs(page, relayout);
    else
        page_paragraph(page, "The job's %s blocks lie on %s of the %s nodes before, and %s after.",
                       show_count(berth_grouping_pattern_size(&relayout->grouping, 0)).text,
                       show_count(relayout->spread[0][BEFORE]).text,
                       show_count(relayout->data->layout.node_count).text,
                       show_count(relayout->spread[0][AFTER]).text);
    if (setrep && !is_hot)
        setrep_describe(page, setrep);
    describe_storage(page, relayout);
    describe_limits(page, relayout);
    page_assumptions(page, settings, relayout->data);
    page_disk_assumptions(page, settings, relayout->data);
    page_item(page, "A job has a task for each block, and the cluster to itself.%s",
              relayout->policy_count > 1 ? " A gain compares the best policy on each side." : "");
    if (relayout->limits.unlimited_nodes > 0 && relayout->result.move_count > 0)
        page_item(
            page,
            "The room on %s node%s is not known; give --max-fill, or hdfs dfsadmin -report as "
            "--topology.",
            show_count(relayout->limits.unlimited_nodes).text,
            plural(relayout->limits.unlimited_nodes));
}
