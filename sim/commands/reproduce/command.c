#include <string.h>

#include "base/clock.h"
#include "base/progress.h"
#include "base/words.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/verdicts.h"
#include "config/scenario.h"

struct flags {
    const char *out, *figure;
    bool list;
    struct scenario scenario; /* for its seed */
    struct display display;
    struct model_flags model;
};

static const struct setting settings[] = {
    {"out", "DIR", SETTING_TEXT, offsetof(struct flags, out),
     .help = "write index.html there, with the claims, the scenarios, and each figure as CSV, SVG "
             "and a gnuplot script"},
    {"figure", "NAME", SETTING_TEXT, offsetof(struct flags, figure),
     .help = "the figure of that paper that --plot draws (default: claims)"},
    {"list", NULL, SETTING_SWITCH, offsetof(struct flags, list),
     .help = "give the names, and run nothing"},
};
static const struct setting_group group = {SETTING_GROUP("Output", settings)};

static const struct paper *find_paper(const char *name)
{
    struct guess guess = {.typed = name};
    for (size_t i = 0; papers[i]; i++) {
        if (strcasecmp(papers[i]->name, name) == 0)
            return papers[i];
        guess_offer(&guess, papers[i]->name);
    }
    if (guess.nearest)
        fail_usage("there is no paper \"%.200s\"; did you mean %s?", name, guess.nearest);
    fail_usage("there is no paper \"%.200s\"; see berth reproduce --list", name);
}

static void list(const struct command_line *line, const struct flags *flags)
{
    if (line->operand_count > 0 || flags->out || flags->display.plot)
        fail_usage("--list runs nothing; drop it, or %s", flags->out            ? "--out"
                                                          : flags->display.plot ? "--plot"
                                                                                : "the name");
    struct report report = display_open(&flags->display);
    struct table in_json = report.json ? table_in_json(report.json, "papers") : (struct table){0};
    struct table *table = report.json ? &in_json : report.csv;
    for (size_t i = 0; papers[i]; i++) {
        if (!table) {
            fprintf(report.out, "%-11s%s\n", papers[i]->name, papers[i]->covers);
            continue;
        }
        table_row(table);
        put_text(table, "name", papers[i]->name);
        put_text(table, "covers", papers[i]->covers);
        if (report.json)
            put_text(table, "citation", papers[i]->citation);
    }
    table_end(&in_json);
    display_close(&report, NULL, NULL, NULL);
}

static struct chart *find_figure(const struct lab *lab, const char *name)
{
    char *names = NULL;
    for (size_t i = 0; i < lab->figure_count; i++) {
        if (strcmp(lab->figures[i].name, name) == 0) {
            free(names);
            return &lab->figures[i].chart;
        }
        text_extend(&names, "%s%s", i ? ", " : "", lab->figures[i].name);
    }
    fail_usage("%s has no figure \"%.200s\"; choose from %s", lab->papers[0]->name, name, names);
}

static void reproduce(const struct command_line *line, const struct flags *flags)
{
    const struct paper *only = line->operand_count > 0 ? find_paper(line->operands[0]) : NULL;
    if (flags->out && (!*flags->out || strcmp(flags->out, "-") == 0))
        fail_usage("--out gets many files; give it a directory");
    if (flags->figure && !flags->display.plot)
        fail_usage("--figure does nothing without --plot; add that, or drop it");
    if (flags->display.plot && !only)
        fail_usage("--plot draws one figure; name its paper, or give --out for all of them");
    if (flags->out)
        folder_prepare(flags->out);
    struct lab lab = {
        .seed = flags->scenario.seed, .threads = line->threads, .model = &flags->model};
    double began = clock_seconds();
    size_t count = 0;
    while (papers[count])
        count++;
    for (size_t i = 0; i < count; i++) {
        if (only && papers[i] != only)
            continue;
        char *title = only ? text_copy(only->name)
                           : text_format("%s (%zu of %zu)", papers[i]->name, i + 1, count);
        progress_title(title);
        lab_reproduce(&lab, papers[i]);
        progress_title(NULL);
        free(title);
        began = phase_end(papers[i]->name, began);
    }
    if (flags->out) {
        char *command = display_command(line);
        folder_write(flags->out, &lab, command);
        free(command);
        phase_end("folder", began);
    }
    struct chart *chart =
        flags->display.plot ? find_figure(&lab, flags->figure ? flags->figure : "claims") : NULL;
    struct report report = display_open(&flags->display);
    if (chart) {
        *report.chart = *chart;
        *chart = (struct chart){0};
    }
    if (report.json)
        verdicts_put_json(report.json, &lab);
    if (report.json && flags->display.samples) {
        struct table samples = table_in_json(report.json, "samples");
        verdicts_put_samples(&samples, &lab);
        table_end(&samples);
    }
    if (report.csv)
        (flags->display.samples ? verdicts_put_samples : verdicts_put_rows)(report.csv, &lab);
    if (report.page)
        verdicts_describe(report.page, &lab, false);
    display_close(&report, NULL, NULL, NULL);
    lab_free(&lab);
}

static void run(struct command_line *line)
{
    struct flags flags = {0};
    line_bind(line, &group, &flags);
    line_bind(line, &format_group, &flags.display);
    line_bind(line, &samples_group, &flags.display);
    line_bind(line, &plot_group, &flags.display);
    model_flags_bind(&flags.model, line);
    line_bind(line, &seed_group, &flags.scenario);
    line_parse(line);
    display_check(&flags.display);
    if (flags.list)
        list(line, &flags);
    else
        reproduce(line, &flags);
    line_close(line);
    model_flags_free(&flags.model);
}

const struct command reproduce_command = {
    .name = "reproduce",
    .operands = "[NAME]",
    .most_operands = 1,
    .summary = "set the papers' results beside ours, claim by claim",
    .description =
        "Run the experiments of one paper, or of all, and judge each number that it states. "
        "agrees: ours is within 15%. differs: it is not. Four verdicts are not counted. corrected: "
        "the paper's arithmetic is wrong, and ours is within 15% of the right value. fitted: a "
        "parameter was set from this number. given: it restates an input or other claims, or "
        "cannot "
        "fail. unsized: the paper says only which side wins. A comparison's direction is judged "
        "apart from its size.",
    .examples = "berth reproduce --out papers\n"
                "berth reproduce opass --seed 7 --json\n"
                "berth reproduce slam --disk-shared 0.7 --client-rate 30MB/s\n"
                "berth reproduce slam --figure blast --plot blast.pdf --plot-size 900x360\n"
                "berth reproduce --list",
    .run = run,
};
