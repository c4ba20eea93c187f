/* The flags that say how a command shows its result. */
#ifndef SIM_COMMANDS_DISPLAY_H
#define SIM_COMMANDS_DISPLAY_H

#include "config/command.h"
#include "output/findings.h"
#include "policy/policy.h"

struct display {
    bool json, csv;
    const char *plot, *report, *timeline, *jobs;
    const char *output; /* "-" unless given */
};

/* Each fills a struct display: --json, --csv and --output; --plot; --report; --timeline. */
extern const struct setting_group format_group, plot_group, report_group, timeline_group;
extern const struct setting_group jobs_group; /* --jobs-csv */

/* Refuse what cannot be shown, before any work is done. */
void display_check(const struct display *display);

/* Let another flag's file have standard output if it asks for it. The output is then NULL. */
void display_yield(struct display *display, const char *flag, const char *path);

/* Print a page as text, and free it. */
void display_page(FILE *out, struct page *page);

/* The line as a shell would take it again. The caller frees it. */
char *display_command(const struct command_line *line);

/* Write a page as the --report, and free it. The title is followed by the source's name, if any. */
void display_report(const struct command_line *line, const struct display *display,
                    struct page *page, const char *title, const char *source);

void display_findings(const struct command_line *line, const struct display *display,
                      const struct findings *findings);

/* Run the job again under each policy, and write the --timeline. */
void display_timeline(const struct display *display, const struct job *job,
                      const struct policy *chosen, uint32_t count);

#endif
