#include "input/history/audit_line.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

/* Move past the next KEY that starts a field. A path may hold anything but, since it is escaped, a
 * tab; so where the log has kept its tabs, only a tab parts fields. */
static const char *take_field(struct span *rest, const char *key, bool tabbed)
{
    for (struct span search = *rest; (search.at = span_find(search, key)); search.at++) {
        if (search.at == rest->at || (tabbed ? search.at[-1] != '\t' : !is_blank(search.at[-1])))
            continue;
        rest->at = search.at + strlen(key);
        return search.at - 1;
    }
    return NULL;
}

static struct span first_word(struct span text, bool tabbed)
{
    const char *end = text.at;
    while (end < text.end && (tabbed ? *end != '\t' : !is_blank(*end)))
        end++;
    return (struct span){text.at, end};
}

/* The path that starts the text, and ends where the next field does. */
static bool take_path(struct span *rest, const char *next, bool tabbed, struct span *path)
{
    path->at = rest->at;
    if (!(path->end = take_field(rest, next, tabbed)))
        return false;
    if (!tabbed)
        *path = span_trim(*path);
    return true;
}

enum audit_fit audit_line_split(struct span text, struct audit_line *line)
{
    const char *user = span_find(text, "ugi=");
    if (!user)
        return AUDIT_OTHER;
    struct span rest = {user + strlen("ugi="), text.end};
    bool tabbed = span_find(rest, "\tcmd=") && span_find(rest, "\tsrc=");
    *line = (struct audit_line){.prefix = {text.at, user}, .user = first_word(rest, false)};
    line->is_denied = span_find(line->prefix, "allowed=false");
    line->context = line->stamp = span_of("");
    if (!take_field(&rest, "cmd=", tabbed))
        return AUDIT_CUT;
    line->command = first_word(rest, false);
    if (!take_field(&rest, "src=", tabbed) || !take_path(&rest, "dst=", tabbed, &line->source) ||
        !take_path(&rest, "perm=", tabbed, &line->destination))
        return AUDIT_CUT;
    struct span tail = rest;
    line->is_webhdfs = take_field(&tail, "proto=", tabbed) && span_starts(tail, "webhdfs");
    if (take_field(&rest, "callerContext=", tabbed))
        line->context = span_trim(first_word(rest, tabbed));
    return AUDIT_WHOLE;
}

static bool take_digits(struct span *text, size_t digits, int most, int *number)
{
    struct span rest = *text;
    uint64_t value;
    if (!take_number(&rest, &value) || (size_t)(rest.at - text->at) != digits ||
        value > (uint64_t)most)
        return false;
    *number = (int)value;
    *text = rest;
    return true;
}

/* The second form is that of Hadoop's console pattern, yy/MM/dd. */
static bool take_date(struct span *text, struct tm *date)
{
    bool is_short = take_digits(text, 2, 99, &date->tm_year);
    const char *mark = is_short ? "/" : "-";
    if ((!is_short && !take_digits(text, 4, 9999, &date->tm_year)) || !take(text, mark) ||
        !take_digits(text, 2, 12, &date->tm_mon) || !take(text, mark) ||
        !take_digits(text, 2, 31, &date->tm_mday))
        return false;
    date->tm_year += is_short ? 100 : -1900;
    return date->tm_mon-- > 0 && date->tm_mday > 0;
}

bool take_log_time(struct span *text, double *seconds)
{
    struct tm date = {0};
    struct span rest = *text;
    if (!take_date(&rest, &date))
        return false;
    int milliseconds = 0, day = date.tm_mday;
    *text = rest;
    if ((take(&rest, " ") || take(&rest, "T")) && take_digits(&rest, 2, 23, &date.tm_hour) &&
        take(&rest, ":") && take_digits(&rest, 2, 59, &date.tm_min)) {
        if (take(&rest, ":") && take_digits(&rest, 2, 59, &date.tm_sec) &&
            (take(&rest, ",") || take(&rest, ".")))
            take_digits(&rest, 3, 999, &milliseconds);
        *text = rest;
    }
    *seconds = (double)timegm(&date) + milliseconds / 1e3;
    return date.tm_mday == day;
}

/* "Jun  1 10:05:00" or, from the journal, "Jun 01 10:05:00". */
static double syslog_time(struct span text, double near)
{
    static const char months[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const double half_year = 183 * 86400.0;
    for (; span_length(text) > 3; text.at++) {
        const char *month = memmem(months, sizeof months - 1, text.at, 3);
        struct span rest = span_trim((struct span){text.at + 3, text.end});
        struct tm date = {0}, year;
        if (!month || (month - months) % 3 != 0 ||
            !(take_digits(&rest, 1, 9, &date.tm_mday) ||
              take_digits(&rest, 2, 31, &date.tm_mday)) ||
            !take(&rest, " ") || !take_digits(&rest, 2, 23, &date.tm_hour) || !take(&rest, ":") ||
            !take_digits(&rest, 2, 59, &date.tm_min) || !take(&rest, ":") ||
            !take_digits(&rest, 2, 59, &date.tm_sec) ||
            !gmtime_r(&(time_t){(time_t)(near - half_year)}, &year))
            continue;
        date.tm_mon = (int)(month - months) / 3;
        date.tm_year = year.tm_year;
        struct tm later = date;
        later.tm_year++;
        double seconds = (double)timegm(&date);
        return seconds >= near - half_year ? seconds : (double)timegm(&later);
    }
    return NAN;
}

/* The last is the NameNode's: grep puts the dated name of a rotated file before it. */
static double last_time(struct span text)
{
    double found = NAN, seconds;
    while (!span_is_empty(text)) {
        uint64_t number;
        struct span time = text;
        if (is_digit(*text.at) && take_log_time(&time, &seconds)) {
            found = seconds;
            text = time;
        } else if (!take_number(&text, &number)) {
            text.at++;
        }
    }
    return found;
}

/* Seconds since 1970, or a thousandth or less of one. */
static double unix_time(struct span text)
{
    uint64_t number;
    if (!take_number(&text, &number) || number < 100000000)
        return NAN;
    double seconds = (double)number;
    while (seconds > 1e11)
        seconds /= 1000;
    return seconds;
}

double audit_line_time(const struct audit_line *line, double near)
{
    double seconds = last_time(line->prefix);
    seconds = isnan(seconds) ? last_time(line->stamp) : seconds;
    seconds = isnan(seconds) ? unix_time(line->stamp) : seconds;
    return isnan(seconds) ? syslog_time(line->prefix, near) : seconds;
}

/* A daemon has one context for as long as it runs, and every shell command calls itself CLI. */
static bool names_no_job(struct span item)
{
    static const char *const daemons[] = {
        "nodemanager",   "resourcemanager", "yarn_ats",   "timelineserver", "jobhistory",
        "historyserver", "spark_history",   "hiveserver", "metastore",      "regionserver",
        "hmaster",       "namenode",        "datanode"};
    for (size_t i = 0; i < COUNT_OF(daemons); i++)
        if ((*item.at | 0x20) == *daemons[i] && span_length(item) >= strlen(daemons[i]) &&
            strncasecmp(item.at, daemons[i], strlen(daemons[i])) == 0)
            return true;
    return span_equals(item, "CLI") || span_equals(item, "null");
}

/* Routers and the NameNode add these, and they change from call to call. */
static bool is_about_client(struct span item)
{
    static const char *const keys[] = {
        "clientIp:", "clientPort:", "clientId:", "clientCallId:", "realUser:", "isSpecialOp:"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (span_starts(item, keys[i]))
            return true;
    return false;
}

/* The CLUSTER_SERIAL that follows a word in the ids of YARN's applications and their attempts. */
static bool find_application(struct span text, const char *word, struct span *id)
{
    uint64_t number;
    if (!(text.at = span_find(text, word)))
        return false;
    id->at = text.at += strlen(word);
    bool found = take_number(&text, &number) && take(&text, "_") && take_number(&text, &number);
    id->end = text.at;
    return found;
}

/* MapReduce has a context for each attempt at a task, as have Tez, whose ids go on with the DAG,
 * and Spark, whose go on with the job. */
static void append_job(struct text *job, struct span item)
{
    struct span id;
    const char *stage = span_find(item, "_SId_");
    if (span_starts(item, "SPARK_") && stage) {
        text_append(job, (struct span){item.at, stage});
    } else if ((span_starts(item, "mr_") || span_starts(item, "tez_")) &&
               find_application(item, "attempt_", &id)) {
        struct span rest = {id.end, item.end};
        uint64_t dag;
        bool is_dag = span_starts(item, "tez_ta") && take(&rest, "_") && take_number(&rest, &dag);
        text_append(job, span_of(is_dag ? "dag_" : "job_"));
        text_append(job, (struct span){id.at, is_dag ? rest.at : id.end});
    } else {
        text_append(job, item);
    }
}

void audit_line_job(const struct audit_line *line, struct text *job)
{
    text_set(job, span_of(""));
    for (struct span rest = line->context; !span_is_empty(rest);) {
        const char *comma = span_find(rest, ",");
        struct span item = {rest.at, comma ? comma : rest.end};
        rest.at = comma ? comma + 1 : rest.end;
        if (is_about_client(item) || names_no_job(item))
            continue;
        if (job->length)
            text_append(job, span_of(","));
        append_job(job, item);
    }
}

static bool take_utf16(struct span *text, uint32_t *unit)
{
    char digits[5] = {0};
    if (span_length(*text) < 6 || !span_starts(*text, "\\u"))
        return false;
    memcpy(digits, text->at + 2, 4);
    if (strspn(digits, "0123456789abcdefABCDEF") != 4)
        return false;
    *unit = (uint32_t)strtoul(digits, NULL, 16);
    text->at += 6;
    return true;
}

static void append_character(struct text *text, uint32_t code)
{
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    char bytes[4] = {(char)(lead[more] | code >> 6 * more)};
    for (int i = 1; i <= more; i++)
        bytes[i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3f));
    text_append(text, (struct span){bytes, bytes + more + 1});
}

void unescape_java(struct text *path, struct span text)
{
    static const char letters[] = "btnfr\"'\\/", meanings[] = "\b\t\n\f\r\"'\\/";
    text_set(path, span_of(""));
    while (!span_is_empty(text)) {
        uint32_t code, low;
        const char *letter = *text.at == '\\' && span_length(text) > 1
                                 ? memchr(letters, text.at[1], sizeof letters - 1)
                                 : NULL;
        if (take_utf16(&text, &code)) {
            if (code >> 10 == 0xd800 >> 10 && take_utf16(&text, &low))
                code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
            append_character(path, code);
        } else {
            const char *byte = letter ? meanings + (letter - letters) : text.at;
            text_append(path, (struct span){byte, byte + 1});
            text.at += letter ? 2 : 1;
        }
    }
}
