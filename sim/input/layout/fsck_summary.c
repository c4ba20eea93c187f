#include "input/layout/fsck_summary.h"

#include <inttypes.h>
#include <stdio.h>

#include "input/layout/fsck_lines.h"
#include "input/layout/readers.h"

/* The key may stand anywhere, as lines get prefixes and are run together. */
static bool take_count(struct span *line, const char *key, uint64_t *count)
{
    const char *at = span_find(*line, key);
    if (!at)
        return false;
    line->at = at + strlen(key);
    skip_blanks(line);
    return take_number(line, count);
}

/* Hadoop 3 has each total twice, for replicated files and for erasure-coded ones. */
static void read_total(struct span line, const char *key, struct fsck_total *total)
{
    for (uint64_t count; take_count(&line, key, &count); total->is_stated = true)
        total->stated += count;
}

static void read_counts(struct fsck_summary *summary, struct span line)
{
    read_total(line, "Total size:", &summary->bytes);
    read_total(line, "Total files:", &summary->files);
    read_total(line, "Total blocks (validated):", &summary->blocks);
    read_total(line, "Total blocks:", &summary->blocks);
    read_total(line, "Total block groups (validated):", &summary->blocks);
    uint64_t count;
    struct span rest = line;
    if (take_count(&rest, "Number of data-nodes:", &count) && count > summary->nodes)
        summary->nodes = count;
    while (take_count(&line, "(Files currently being written:", &count))
        summary->open_files_left_out += count;
}

static void read_trouble(struct fsck_summary *summary, struct span line)
{
    summary->is_standby |=
        span_find(line, "in state standby") || span_find(line, "StandbyException");
    summary->is_block_query |= span_starts(line, "Block Id: ");
    summary->is_corrupt_list |=
        span_starts(line, "The list of corrupt files") || span_find(line, " CORRUPT files");
    summary->is_dfsadmin |=
        span_starts(line, "Rack: /") || span_starts(line, "Configured Capacity:");
    if (span_find(line, "Exception") || span_find(line, "Permission denied") ||
        span_find(line, "Access denied") || span_find(line, "command not found"))
        snprintf(summary->cause, sizeof summary->cause, "%.*s", SHOWN(line));
}

void fsck_summary_read(struct fsck_summary *summary, const struct source *source, struct span line)
{
    /* These come once a block, and say nothing that the block lines do not. */
    if (span_starts(line, "Under replicated ") || span_starts(line, "Replica placement "))
        return;
    summary->without_path += span_starts(line, "Path '") && span_find(line, "' does not exist");
    summary->has_failed |= span_starts(line, "Fsck on path '") && span_find(line, "' FAILED");
    line = before_checked_path(line);
    if (span_is_empty(line))
        return;
    bool is_routers = span_find(line, "Federated FSCK started by ");
    summary->router_starts += is_routers;
    summary->router_ends += span_find(line, "Federated FSCK ended ") != NULL;
    summary->unreached += summary->router_starts && span_starts(line, "Cannot query ");
    summary->starts += !is_routers && span_find(line, "FSCK started by ");
    summary->statuses += span_find(line, "Status: HEALTHY") || span_find(line, "Status: CORRUPT");
    /* A number at the very end of the input may have lost digits. */
    if (*source->ending || !is_digit(line.end[-1]))
        read_counts(summary, line);
    read_trouble(summary, line);
}

/* Why a report that lists no block is no layout. NULL if there truly are no blocks. */
static const char *why_no_blocks(const struct fsck_summary *summary)
{
    bool lists_files = summary->closed_files ||
                       (summary->files.listed && summary->files.listed >= summary->files.stated);
    if (summary->is_standby)
        return "the standby NameNode answered, and it gives no layout; ask the active one: "
               "hdfs fsck -fs hdfs://ACTIVE_NAMENODE PATH -files -blocks -locations";
    if (summary->is_block_query)
        return "this is a -blockId report, not a layout; run: " FSCK_COMMAND;
    if (summary->is_corrupt_list)
        return "this is a -list-corruptfileblocks report, not a layout; run: " FSCK_COMMAND;
    if (summary->without_path && (!summary->router_starts || !summary->statuses))
        return "fsck says that the path does not exist; correct it, and run: " FSCK_COMMAND;
    if (summary->has_failed)
        return "fsck FAILED; mend the cause, and run: " FSCK_COMMAND;
    if (summary->damaged.count)
        return "no block line is whole, so the report is cut short or damaged; run: " FSCK_COMMAND
               " > fsck.txt";
    if (!lists_files && summary->files.stated)
        return "fsck was run without -files, so it lists no blocks; run: " FSCK_COMMAND;
    if (summary->promised_blocks && summary->starts > summary->statuses &&
        summary->files.listed == 1)
        return "the report is cut short before its first block, or fsck was run without -blocks; "
               "run: " FSCK_COMMAND;
    if (summary->promised_blocks)
        return "fsck was run without -blocks, so it lists only files; run: " FSCK_COMMAND;
    if (lists_files)
        return NULL;
    if (summary->open_files_left_out)
        return "all the files are open for writing, and fsck left them out; run: " FSCK_COMMAND
               " -openforwrite";
    if (summary->files.is_stated)
        return "fsck found no files under that path; choose another, and run: " FSCK_COMMAND;
    if (summary->starts || summary->statuses)
        return "the report is cut short before its first file, or fsck was run without -files; "
               "run: " FSCK_COMMAND;
    if (summary->is_dfsadmin)
        return "this is dfsadmin's output, which goes after --topology; for the layout, "
               "run: " FSCK_COMMAND;
    return "this is no layout; give a CSV file with the columns block,bytes,node, a Rumen trace, "
           "or the output of: " FSCK_COMMAND;
}

static void warn_of(const struct source *source, struct occurrences seen, const char *noun,
                    const char *rest)
{
    if (seen.count)
        warn("%s:%" PRIu64 ": %" PRIu64 " %s%s %s", source->name, seen.first_line, seen.count, noun,
             plural(seen.count), rest);
}

static bool disagrees(const struct source *source, struct fsck_total total, const char *unit)
{
    if (!total.is_stated || total.listed == total.stated)
        return false;
    warn("%s: the report disagrees with its own summary: it lists %" PRIu64
         " %s, and the summary says %" PRIu64 "; lines may be lost, so save it again",
         source->name, total.listed, unit, total.stated);
    return true;
}

static void warn_if_partial(const struct fsck_summary *summary, const struct source *source)
{
    /* A Router asks every nameservice, and most lack the path. */
    uint64_t passed_over = summary->router_starts ? summary->without_path : 0;
    if (summary->unreached) {
        warn("%s: the Router could not reach %" PRIu64
             " nameservice%s, whose blocks are missing; run fsck again",
             source->name, summary->unreached, plural(summary->unreached));
    } else if (summary->has_failed || summary->without_path > passed_over) {
        warn("%s: fsck FAILED part of the way, so the report is cut short; only what it lists is "
             "used",
             source->name);
    } else if (summary->starts > summary->statuses + passed_over ||
               summary->router_starts > summary->router_ends || !summary->blocks.is_stated) {
        warn("%s: the report has no summary at its end, so it may be cut short; only what it lists "
             "is used",
             source->name);
    } else {
        /* The totals may or may not count a block that is being written. */
        bool are_exact = !summary->open_files;
        if ((are_exact && disagrees(source, summary->blocks, "blocks")) ||
            disagrees(source, summary->files, "files") ||
            (are_exact && disagrees(source, summary->bytes, "bytes")))
            return;
        warn_of(source, summary->uneven_files, "file",
                "whose blocks do not add up to the stated size; lines may be lost, so save the "
                "report again");
    }
}

bool fsck_summary_judge(const struct fsck_summary *summary, struct source *source)
{
    if (summary->unlocated.count && !summary->located_blocks)
        return source_refuse(source,
                             "fsck was run without -locations or -racks, so it does not say "
                             "where the blocks are; run: " FSCK_COMMAND);
    const char *why = summary->blocks.listed ? NULL : why_no_blocks(summary);
    if (why && *summary->cause && !summary->is_standby)
        return source_refuse(source, "%s (the input says: %s)", why, summary->cause);
    if (why)
        return source_refuse(source, "%s", why);
    warn_if_partial(summary, source);
    warn_of(source, summary->damaged, "block line", "cut short or damaged, and left out");
    warn_of(source, summary->unlocated, "block line", "without locations, and left out");
    warn_of(source, summary->orphans, "block",
            "with no file line above, and read as part of no file");
    warn_of(source, summary->repeated, "block",
            "listed again, as in a snapshot or a second report; each counts once");
    warn_of(source, summary->not_all_live, "block",
            "with more replicas listed than are live; all are taken as readable, so add "
            "-replicaDetails -maintenance to tell them apart");
    if (summary->open_files_left_out)
        warn("%s: fsck left out %" PRIu64
             " file%s open for writing; add -openforwrite to have such files listed",
             source->name, summary->open_files_left_out, plural(summary->open_files_left_out));
    return true;
}
