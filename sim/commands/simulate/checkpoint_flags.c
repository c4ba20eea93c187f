#include "commands/simulate/checkpoint_flags.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/words.h"

#define AT(member) offsetof(struct checkpoints, member)
#define ENDING ".runs"

/* Read 1 to 7 digits, and give what follows them; NULL if there are none. */
static const char *read_number(const char *text, uint32_t *number)
{
    size_t digits = strspn(text, "0123456789");
    *number = (uint32_t)strtoul(text, NULL, 10);
    return digits > 0 && digits < 8 ? text + digits : NULL;
}

/* Shard 0 is shard N, so that an array of jobs may count from 0 or from 1. */
static const char *parse_shard(const char *text, void *field)
{
    uint32_t index, count = 0;
    text = read_number(text, &index);
    text = text && *text == '/' ? read_number(text + 1, &count) : NULL;
    if (!text || *text || count == 0 || index > count)
        return "give I/N, such as 3/8, with I from 1 to N or from 0 to N - 1";
    *(struct shard *)field = (struct shard){(index + count - 1) % count, count};
    return NULL;
}

static const struct setting settings[] = {
    {"record", "DIR", SETTING_TEXT, AT(directory),
     .help = "keep each finished run there, and skip those it has (default for a sweep: in "
             "~/.cache/berth, until it ends)"},
    {"shard", "I/N", SETTING_CUSTOM, AT(shard),
     "do only every Nth run, into --record, and show nothing", .parse = parse_shard},
    {"merge", "DIR", SETTING_TEXT, AT(merge),
     .help = "run nothing, and show the result of the shards that were recorded there"},
};
const struct setting_group checkpoints_group = {SETTING_GROUP("Sweeps", settings)};

void checkpoints_check(const struct checkpoints *checkpoints, const struct study *study,
                       const struct ranks *ranks)
{
    if (checkpoints->merge && checkpoints->shard.count > 0)
        fail_usage("--merge shows all the shards, and --shard runs one; choose one");
    if (checkpoints->shard.count > 0 && !checkpoints->directory)
        fail_usage("--shard needs a place for its runs; add --record DIR");
    const char *fleeting = study_fleeting_input(study);
    if (fleeting && (checkpoints->directory || checkpoints->merge || ranks->count > 1))
        fail_usage("%s can be read only once, so nothing could tell that runs share it; save it to "
                   "a file",
                   strcmp(fleeting, "-") == 0 ? "standard input" : fleeting);
}

static bool make_directories(const char *directory)
{
    char *path = text_format("%s/", directory);
    bool made = true;
    for (char *slash = path; made && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        made = mkdir(path, 0777) == 0 || errno == EEXIST;
        *slash = '/';
    }
    free(path);
    return made;
}

/* Nobody asked for this record, so it is of one build of the program, and not only of a version. */
static char *path_in_cache(const char *header)
{
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    bool has_cache = cache && *cache == '/';
    struct stat program;
    if ((!has_cache && !(home && *home)) || stat("/proc/self/exe", &program) != 0)
        return NULL;
    char *path = has_cache ? text_format("%s/berth", cache) : text_format("%s/.cache/berth", home);
    make_directories(path);
    uint64_t build = berth_rng_derive((uint64_t)program.st_mtime, (uint64_t)program.st_size);
    text_extend(&path, "/%016" PRIx64 ENDING,
                berth_rng_derive(build, name_hash(header, strlen(header))));
    return path;
}

static int is_record(const struct dirent *file)
{
    const char *ending = strrchr(file->d_name, '.');
    return *file->d_name != '.' && ending && strcmp(ending, ENDING) == 0;
}

bool checkpoints_has_first_defaults(const struct checkpoints *checkpoints)
{
    const char *directory = checkpoints->merge ? checkpoints->merge : checkpoints->directory;
    struct dirent **files = NULL;
    int count = directory ? scandir(directory, &files, is_record, versionsort) : 0;
    char *line = NULL;
    for (int i = 0; i < count; i++) {
        char *path = text_format("%s/%s", directory, files[i]->d_name);
        line = line ? line : record_first_line(path);
        free(path);
        free(files[i]);
    }
    struct checkpoint header = {0};
    bool has =
        line && checkpoint_read(&header, line, strlen(line)) && header_has_first_defaults(&header);
    free(header.fields);
    free(line);
    free(files);
    return has;
}

/* Thousands of shards have one header, which is checked once. */
static bool accept_header(void *context, const struct checkpoint *header, struct error *error)
{
    struct checkpoints *checkpoints = context;
    const char *last = header->fields[header->count - 1].value;
    uint64_t hash = name_hash(header->kind, (size_t)(last - header->kind) + strlen(last));
    if (hash != checkpoints->accepted &&
        !identity_accepts(&checkpoints->identity, header, &checkpoints->origin, error))
        return false;
    checkpoints->accepted = hash;
    return true;
}

static void take_line(void *context, const struct checkpoint *line)
{
    struct checkpoints *checkpoints = context;
    sweep_take(checkpoints->sweep, line, &checkpoints->origin, &(struct piece){0});
}

/* Gives the N of the shards' names, or 0. */
static uint32_t read_directory(const struct checkpoints *checkpoints, const char *directory)
{
    struct dirent **files;
    int count = scandir(directory, &files, is_record, versionsort);
    if (count < 0)
        fail("cannot read %s: %s; give the directory that --record named", directory,
             strerror(errno));
    uint32_t shard_count = 0;
    for (int i = 0; i < count; i++) {
        const char *of = strstr(files[i]->d_name, "-of-");
        uint32_t named;
        if (of && read_number(of + strlen("-of-"), &named))
            shard_count = named;
        char *path = text_format("%s/%s", directory, files[i]->d_name);
        struct run_record record = checkpoints->record;
        struct error error;
        record.path = path;
        if (!(checkpoints->path && strcmp(path, checkpoints->path) == 0) &&
            !record_read(&record, &error))
            fail("%s", error.text);
        free(path);
        free(files[i]);
    }
    free(files);
    return shard_count;
}

/* Whether a run has some of its pieces, and not all. */
static bool lacks_policy(const struct sweep *sweep)
{
    uint32_t done = 0;
    for (uint32_t piece = 0; piece < sweep_piece_count(sweep); piece++)
        done += sweep->is_done[piece];
    return done > sweep_count_runs(sweep, 0, 1).done * sweep->run_pieces;
}

static void merge(const struct checkpoints *checkpoints, const struct sweep *sweep)
{
    enum { MOST_NAMED = 20 };
    uint32_t shard_count = read_directory(checkpoints, checkpoints->merge), unfinished = 0;
    struct run_counts all = sweep_count_runs(sweep, 0, 1);
    if (all.done == all.runs)
        return;
    char *advice = NULL;
    for (uint32_t shard = 0; shard < shard_count; shard++) {
        struct run_counts counts = sweep_count_runs(sweep, shard, shard_count);
        if (counts.done < counts.runs && ++unfinished <= MOST_NAMED)
            text_extend(&advice, "%s%u/%u, ", advice ? "" : "finish --shard ", shard + 1,
                        shard_count);
    }
    if (unfinished > MOST_NAMED)
        text_extend(&advice, "and %u more, ", unfinished - MOST_NAMED);
    fail("%s lacks %s of the %s runs%s; %s%sdo them here with --record in place of --merge",
         checkpoints->merge, show_count(all.runs - all.done).text, show_count(all.runs).text,
         sweep->unusable > 0   ? ", or a metric of them"
         : lacks_policy(sweep) ? ", or a policy of them"
                               : "",
         advice ? advice : "", advice ? "or " : "");
}

/* A file has one header, so runs with other policies, runs or release go into the next. Gives its
 * number, from 1. */
static uint32_t choose_file(struct checkpoints *checkpoints)
{
    const struct shard *shard = &checkpoints->shard;
    for (uint32_t number = 1;; number++) {
        checkpoints->path = shard->count > 0
                                ? text_format("%s/shard-%u-of-%u", checkpoints->directory,
                                              shard->index + 1, shard->count)
                                : text_format("%s/all", checkpoints->directory);
        text_extend(&checkpoints->path, number > 1 ? ".%u" ENDING : ENDING, number);
        char *header = record_first_line(checkpoints->path);
        bool is_ours = !header || strcmp(header, checkpoints->header) == 0;
        free(header);
        if (is_ours)
            return number;
        free(checkpoints->path);
    }
}

static struct run_counts count_own_runs(const struct checkpoints *checkpoints)
{
    const struct shard *shard = &checkpoints->shard;
    return sweep_count_runs(checkpoints->sweep, shard->index, shard->count ? shard->count : 1);
}

static void open_directory(struct checkpoints *checkpoints)
{
    if (!make_directories(checkpoints->directory))
        fail("cannot make the directory %s: %s; choose another", checkpoints->directory,
             strerror(errno));
    /* Thousands of shards must not each read all the others, unless the study has grown. */
    if (choose_file(checkpoints) > 1 || checkpoints->shard.count == 0)
        read_directory(checkpoints, checkpoints->directory);
    struct run_counts counts = count_own_runs(checkpoints);
    if (counts.done > 0 && counts.done == counts.runs)
        return;
    struct error error;
    checkpoints->record.path = checkpoints->path;
    if (!record_open(&checkpoints->record, &error))
        fail("%s", error.text);
}

static void resume(struct checkpoints *checkpoints, struct sweep *sweep)
{
    struct error error;
    if (checkpoints->directory) {
        open_directory(checkpoints);
    } else {
        checkpoints->record.path = checkpoints->path = path_in_cache(checkpoints->header);
        if (!checkpoints->path || !record_open(&checkpoints->record, &error))
            return;
    }
    struct run_counts counts = count_own_runs(checkpoints);
    if (sweep->unusable > 0 && counts.done < counts.runs)
        warn("some recorded runs lack a metric that this berth measures, and are done again");
    if (counts.done > 0)
        inform("resuming: %s of %s runs are already done", show_count(counts.done).text,
               show_count(counts.runs).text);
    else if (checkpoints->shard.count == 0 && lacks_policy(sweep))
        inform("resuming: only the policies that the record lacks are run");
    if (sweep->earlier.model > 0 && counts.done < counts.runs)
        warn("new runs will be mixed with those of berth %s; to make them all anew, stop, and give "
             "--record another directory",
             sweep->earlier.version);
}

void checkpoints_open(struct checkpoints *checkpoints, struct study *study,
                      const struct ranks *ranks)
{
    bool keeps =
        checkpoints->directory || (study->sweep.varied_count > 0 && !study_fleeting_input(study));
    if (!keeps && !checkpoints->merge && ranks->count == 1)
        return;
    checkpoints->sweep = &study->sweep;
    checkpoints->identity.study = study;
    checkpoints->header = identity_header(&checkpoints->identity);
    checkpoints->record = (struct run_record){.header = checkpoints->header,
                                              .accept = accept_header,
                                              .take = take_line,
                                              .context = checkpoints};
    if (ranks->rank > 0)
        return;
    if (checkpoints->merge)
        merge(checkpoints, &study->sweep);
    else if (keeps)
        resume(checkpoints, &study->sweep);
}

void checkpoints_close(struct checkpoints *checkpoints)
{
    if (checkpoints->record.file && !checkpoints->directory)
        unlink(checkpoints->path);
    record_close(&checkpoints->record);
    free(checkpoints->path);
    free(checkpoints->header);
    free(checkpoints->origin.policy);
    identity_free(&checkpoints->identity);
}
