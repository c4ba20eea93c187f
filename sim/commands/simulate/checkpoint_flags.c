#include "commands/simulate/checkpoint_flags.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/words.h"
#include "commands/identity.h"

#define AT(member) offsetof(struct keeping, member)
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
const struct setting_group keeping_group = {SETTING_GROUP("Sweeps", settings)};

void keeping_check(const struct keeping *keeping, const struct study *study,
                   const struct ranks *ranks)
{
    if (keeping->merge && keeping->shard.count > 0)
        fail_usage("--merge shows all the shards, and --shard runs one; choose one");
    if (keeping->shard.count > 0 && !keeping->directory)
        fail_usage("--shard needs a place for its runs; add --record DIR");
    const char *fleeting = study_fleeting_input(study);
    if (fleeting && (keeping->directory || keeping->merge || ranks->count > 1))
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

/* Gives the N of the shards' names, or 0. */
static uint32_t read_directory(const struct keeping *keeping, const char *directory)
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
        struct run_record record = keeping->record;
        struct error error;
        record.path = path;
        if (!(keeping->path && strcmp(path, keeping->path) == 0) && !record_read(&record, &error))
            fail("%s", error.text);
        free(path);
        free(files[i]);
    }
    free(files);
    return shard_count;
}

static void merge(const struct keeping *keeping, const struct sweep *sweep)
{
    enum { MOST_NAMED = 20 };
    uint32_t shard_count = read_directory(keeping, keeping->merge), unfinished = 0;
    struct headway all = sweep_headway(sweep, 0, 1);
    if (all.done == all.runs)
        return;
    char *advice = NULL;
    for (uint32_t shard = 0; shard < shard_count; shard++) {
        struct headway headway = sweep_headway(sweep, shard, shard_count);
        if (headway.done < headway.runs && ++unfinished <= MOST_NAMED)
            text_extend(&advice, "%s%u/%u, ", advice ? "" : "finish --shard ", shard + 1,
                        shard_count);
    }
    if (unfinished > MOST_NAMED)
        text_extend(&advice, "and %u more, ", unfinished - MOST_NAMED);
    fail("%s lacks %s of the %s runs%s; %s%sdo them here with --record in place of --merge",
         keeping->merge, show_count(all.runs - all.done).text, show_count(all.runs).text,
         sweep->unusable > 0 ? ", or a metric of them" : "", advice ? advice : "",
         advice ? "or " : "");
}

static void open_directory(struct keeping *keeping)
{
    const struct shard *shard = &keeping->shard;
    if (!make_directories(keeping->directory))
        fail("cannot make the directory %s: %s; choose another", keeping->directory,
             strerror(errno));
    keeping->path = shard->count > 0 ? text_format("%s/shard-%u-of-%u" ENDING, keeping->directory,
                                                   shard->index + 1, shard->count)
                                     : text_format("%s/all" ENDING, keeping->directory);
    /* Thousands of shards must not each read all the others. */
    if (shard->count == 0)
        read_directory(keeping, keeping->directory);
    struct error error;
    keeping->record.path = keeping->path;
    if (!record_open(&keeping->record, &error))
        fail("%s", error.text);
}

static void resume(struct keeping *keeping, struct sweep *sweep)
{
    struct error error;
    if (keeping->directory) {
        open_directory(keeping);
    } else {
        keeping->record.path = keeping->path = path_in_cache(keeping->header);
        if (!keeping->path || !record_open(&keeping->record, &error))
            return;
    }
    const struct shard *shard = &keeping->shard;
    struct headway headway = sweep_headway(sweep, shard->index, shard->count ? shard->count : 1);
    if (sweep->unusable > 0 && headway.done < headway.runs)
        warn("some recorded runs lack a metric that this berth measures, and are done again");
    if (headway.done > 0)
        inform("resuming: %s of %s runs are already done", show_count(headway.done).text,
               show_count(headway.runs).text);
}

void keeping_open(struct keeping *keeping, struct study *study, const struct ranks *ranks)
{
    bool keeps =
        keeping->directory || (study->sweep.varied_count > 0 && !study_fleeting_input(study));
    if (!keeps && !keeping->merge && ranks->count == 1)
        return;
    keeping->header = study_header(study);
    keeping->record = (struct run_record){
        .header = keeping->header, .take = sweep_take, .context = &study->sweep};
    if (ranks->rank > 0)
        return;
    if (keeping->merge)
        merge(keeping, &study->sweep);
    else if (keeps)
        resume(keeping, &study->sweep);
}

void keeping_close(struct keeping *keeping)
{
    if (keeping->record.file && !keeping->directory)
        unlink(keeping->path);
    record_close(&keeping->record);
    free(keeping->path);
    free(keeping->header);
}
