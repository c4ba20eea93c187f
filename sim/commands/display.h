/* The flags that say how a command shows its result. */
#ifndef SIM_COMMANDS_DISPLAY_H
#define SIM_COMMANDS_DISPLAY_H

#include "config/command.h"
#include "output/findings.h"

struct display {
    bool json, csv, samples;
    struct chart_style style;
    uint32_t metric; /* to plot: an enum metric plus 1, or 0 */
    const char *plot, *report, *timeline, *jobs, *question;
    const char *output; /* "-" unless given */
};

/* Each fills a struct display: --json, --csv and --output; --plot and its style; --report;
 * --timeline. */
extern const struct setting_group format_group, plot_group, report_group, timeline_group;
extern const struct setting_group jobs_group; /* --jobs-csv */
extern const struct setting_group metric_group, samples_group;

/* Refuse what cannot be shown, before any work is done. */
void display_check(const struct display *display);

/* Let another flag's file have standard output if it asks for it. The output is then NULL. */
void display_yield(struct display *display, const char *flag, const char *path);

/* What a command fills in, between display_open and display_close. Those that no flag asks for are
 * NULL. The JSON is an open object. */
struct report {
    yajl_gen json;
    struct table *csv;
    struct page *page;
    struct chart *chart;

    const struct display *display;
    FILE *out;
    double began;
};

struct report display_open(const struct display *display);

/* Write it all. The title, with the source's name if there is one, heads the --report; a command
 * that lacks that flag gives NULL for the three. */
void display_close(struct report *report, const struct command_line *line, const char *title,
                   const char *source);

/* The line as a shell would take it again. The caller frees it. */
char *display_command(const struct command_line *line);

void display_findings(const struct command_line *line, const struct display *display,
                      const struct findings *findings);

#endif
