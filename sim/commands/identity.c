#include "commands/identity.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>

#include "base/words.h"
#include "config/diffusion.h"
#include "experiment/record.h"

/* A slot's values: the items of a list, or its one text. */
static uint32_t value_count(const struct slot *slot)
{
    return setting_repeats(slot->setting) ? ((const struct texts *)slot->field)->count
                                          : slot->text != NULL;
}

static const char *value_at(const struct slot *slot, uint32_t i)
{
    return setting_repeats(slot->setting) ? ((const struct texts *)slot->field)->items[i]
                                          : slot->text;
}

static bool is_fleeting(const char *path)
{
    struct stat file;
    return strcmp(path, "-") == 0 || strstr(path, "://") ||
           (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

const char *study_fleeting_input(const struct study *study)
{
    for (uint32_t point = 0; point < study->sweep.point_count; point++) {
        const struct command_line *line = &study->setups[point].line;
        for (const struct slot *slot = line->slots; slot < line->slots + line->slot_count; slot++)
            for (uint32_t i = 0; i < value_count(slot); i++)
                if (setting_names_file(slot->setting, value_at(slot, i)) &&
                    is_fleeting(value_at(slot, i)))
                    return value_at(slot, i);
    }
    return NULL;
}

static uint64_t digest_more(uint64_t digest, const char *bytes, size_t length)
{
    return berth_rng_derive(digest, name_hash(bytes, length));
}

static uint64_t digest_file(struct identity *identity, const char *path)
{
    uint32_t known = identity->paths.count,
             number = names_add(&identity->paths, path, strlen(path));
    if (number < known)
        return identity->digests[number];
    FILE *file = fopen(path, "re");
    uint64_t digest = 0;
    char bytes[1 << 16];
    for (size_t length; file && (length = fread(bytes, 1, sizeof bytes, file)) > 0;)
        digest = digest_more(digest, bytes, length);
    if (!file || ferror(file))
        fail("cannot read %s again: %s; keep it in place during the run", path, strerror(errno));
    fclose(file);
    RESERVE(identity->digests, identity->capacity, number + 1);
    return identity->digests[number] = digest;
}

/* A file counts by its contents and a quantity by its number, however they were written. */
static char *canonical_text(const struct slot *slot, struct identity *identity)
{
    struct shown number = setting_number(slot->setting, slot->field);
    if (*number.text)
        return text_copy(number.text);
    if (slot->setting->kind == SETTING_CHOICE)
        return text_copy(slot->setting->choices[*(const uint32_t *)slot->field]);
    const char *separator = slot->setting->kind == SETTING_LIST ? "," : "\n";
    char *text = text_copy("");
    for (uint32_t i = 0; i < value_count(slot); i++) {
        const char *value = value_at(slot, i);
        text_extend(&text, "%s", i ? separator : "");
        if (setting_names_file(slot->setting, value))
            text_extend(&text, "contents:%016" PRIx64, digest_file(identity, value));
        else
            text_extend(&text, "%s", value);
    }
    return text;
}

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}

/* What a record's header may have where ours has something else. */
static const char *const free_fields[] = {"version", "model", "defaults", "runs", "policy", NULL};

/* These have a value only while a policy uses them, and do nothing to the others. */
static const char *const policy_settings[] = {"node-wait", "rack-wait", "window", "threshold",
                                              NULL};

/* The header that this study would have had with a record's policies, runs and release. With no
 * record it is the study's own. */
struct header_form {
    const struct checkpoint *record;
    enum { OWN_RUNS, RECORDED_RUNS, DEFAULT_RUNS, RUN_RULE_COUNT } runs;
};

/* The policies that run, which are the study's and not a point's. The caller frees the list. */
static char *policy_list(struct identity *identity, const struct slot *slot)
{
    struct slot chosen = *slot;
    chosen.field = (void *)&identity->study->asked.policies;
    return canonical_text(&chosen, identity);
}

/* Whether a setting that a record lacks came with another policy, or with a later release. A
 * library's policy may read any that is given. */
static bool is_newer(const struct study *study, const struct slot *slot,
                     const struct checkpoint *record)
{
    const struct slot *first = line_slot(&study->setups->line, slot->setting->name);
    const char *recorded = checkpoint_text(record, "policy");
    if (!slot->given)
        return first->text;
    return first->given && is_among(slot->setting->name, policy_settings) && recorded &&
           !strstr(recorded, "contents:");
}

/* NULL if the slot has no field. The caller frees it. */
static char *field_text(struct identity *identity, const struct slot *slot,
                        const struct checkpoint *record)
{
    const char *name = slot->setting->name,
               *recorded = record ? checkpoint_text(record, name) : NULL;
    if (recorded &&
        (strcmp(name, "policy") == 0 || (!slot->text && is_among(name, policy_settings))))
        return text_copy(recorded);
    if (record && !recorded && is_newer(identity->study, slot, record))
        return NULL;
    if (strcmp(name, "policy") == 0)
        return policy_list(identity, slot);
    return slot->text ? canonical_text(slot, identity) : NULL;
}

static void put_point(struct checkpoint_draft *fields, struct identity *identity, uint32_t point,
                      struct header_form form)
{
    const struct setup *setup = &identity->study->setups[point];
    const struct comparison *comparison = &identity->study->sweep.points[point].comparison;
    uint32_t runs = form.runs == DEFAULT_RUNS ? default_runs(comparison->reads) : comparison->runs;
    if (form.runs == RECORDED_RUNS)
        checkpoint_count(form.record, "runs", &runs);
    checkpoint_put_number(fields, "runs", runs);
    const struct command_line *line = &setup->line;
    if (identity->study->sweep.alternatives.count > 0) {
        char *own = canonical_text(line_slot(line, "policy"), identity);
        checkpoint_put_text(fields, "own-policy", own);
        free(own);
        form.record = point > 0 ? NULL : form.record; /* whose policy is only the first point's */
    }
    for (const struct slot *slot = line->slots; slot < line->slots + line->slot_count; slot++) {
        if (slot->field == &setup->runs || slot->group == &hdfs_group ||
            slot->group == &hdfs_walk_group)
            continue;
        char *text = field_text(identity, slot, form.record);
        if (text)
            checkpoint_put_text(fields, slot->setting->name, text);
        free(text);
    }
}

static char *make_header(struct identity *identity, struct header_form form)
{
    const struct sweep *sweep = &identity->study->sweep;
    struct checkpoint_draft header;
    record_begin_header(&header);
    checkpoint_put_text(&header, "version", BERTH_VERSION);
    checkpoint_put_number(&header, "model", MODEL_NUMBER);
    if (identity->study->has_first_defaults)
        checkpoint_put_text(&header, "defaults", "0.1");
    char *varied = NULL;
    for (uint32_t i = 0; i < sweep->varied_count; i++)
        text_extend(&varied, "%s%s:%u", i ? "," : "", sweep->varied[i].name,
                    sweep->varied[i].value_count);
    if (varied)
        checkpoint_put_text(&header, "vary", varied);
    put_point(&header, identity, 0, form);

    uint64_t digest = 0;
    for (uint32_t point = 1; point < sweep->point_count; point++) {
        struct checkpoint_draft fields;
        checkpoint_begin(&fields, "point");
        put_point(&fields, identity, point, form);
        checkpoint_seal(&fields);
        digest = digest_more(digest, fields.bytes, fields.length);
        free(fields.bytes);
    }
    char digits[17];
    snprintf(digits, sizeof digits, "%016" PRIx64, digest);
    checkpoint_put_text(&header, "digest-of-later-points", digits);
    checkpoint_seal(&header);
    free(varied);
    return header.bytes;
}

char *identity_header(struct identity *identity)
{
    return make_header(identity, (struct header_form){0});
}

/* The name of a field of `one` that `other` lacks, or has with another value. */
static const char *first_difference(const struct checkpoint *one, const struct checkpoint *other)
{
    for (size_t i = 0; i < one->count; i++) {
        const char *name = one->fields[i].name, *value = checkpoint_text(other, name);
        if (!is_among(name, free_fields) && (!value || strcmp(value, one->fields[i].value) != 0))
            return name;
    }
    return NULL;
}

static bool agrees(struct identity *identity, struct header_form form, struct error *error)
{
    struct checkpoint ours = {0};
    char *header = make_header(identity, form);
    checkpoint_read(&ours, header, strlen(header));
    const char *name = first_difference(&ours, form.record);
    const char *extra = first_difference(form.record, &ours);
    if (extra && (!name || !checkpoint_text(&ours, extra)))
        name = extra;
    const char *was = name ? checkpoint_text(form.record, name) : NULL;
    const char *is = name ? checkpoint_text(&ours, name) : NULL;
    if (name)
        error_at(error, NULL, 0,
                 "these runs are of another study: its %.100s is %.200s, and here it is %.200s; "
                 "use the same settings and inputs, or another directory",
                 name, was ? was : "not set", is ? is : "not set");
    free(ours.fields);
    free(header);
    return !name;
}

static void match_policies(struct identity *identity, const struct checkpoint *header,
                           struct record_origin *origin)
{
    struct texts theirs = {0}, ours = {0};
    const char *recorded = checkpoint_text(header, "policy");
    /* Where those of data diffusion ran by default, release 0.1 still wrote its usual default.
     * Only they bring a threshold. */
    if (recorded && !checkpoint_text(header, "model") && strcmp(recorded, FIRST_POLICIES) == 0 &&
        checkpoint_text(header, "threshold") && identity->study->policies->has_one_queue)
        recorded = DIFFUSION_POLICIES;
    char *list = policy_list(identity, line_slot(&identity->study->setups->line, "policy"));
    split_list(list, ",", &ours);
    split_list(recorded ? recorded : "", ",", &theirs);
    origin->policy = reallocate(origin->policy, theirs.count + 1, sizeof *origin->policy);
    origin->policy_count = theirs.count;
    for (uint32_t i = 0; i < theirs.count; i++) {
        /* Two libraries can have the same contents, so a policy in its own place comes first. */
        origin->policy[i] = BERTH_NONE;
        for (uint32_t our = 0; our < ours.count && origin->policy[i] != i; our++)
            if (strcasecmp(theirs.items[i], ours.items[our]) == 0)
                origin->policy[i] = our;
    }
    texts_free(&theirs);
    texts_free(&ours);
    free(list);
}

bool identity_accepts(struct identity *identity, const struct checkpoint *header,
                      struct record_origin *origin, struct error *error)
{
    const char *version = checkpoint_text(header, "version");
    struct release release = {.model = 1};
    snprintf(release.version, sizeof release.version, "%s", version ? version : "unknown");
    if (checkpoint_text(header, "model") &&
        (!checkpoint_count(header, "model", &release.model) || release.model - 1 >= MODEL_NUMBER))
        return error_at(error, NULL, 0,
                        "these runs are of a later model, that of berth %s; read them with that",
                        release.version);
    bool is_ours = release.model == MODEL_NUMBER && strcmp(release.version, BERTH_VERSION) == 0;
    origin->release = is_ours ? (struct release){0} : release;
    match_policies(identity, header, origin);
    /* The header has only the first point's runs, but the digest has those of the others. */
    bool is_same = false;
    for (struct header_form form = {header, 0}; !is_same && form.runs < RUN_RULE_COUNT; form.runs++)
        is_same = agrees(identity, form, error);
    return is_same;
}

bool header_has_first_defaults(const struct checkpoint *header)
{
    return !checkpoint_text(header, "model") || checkpoint_text(header, "defaults");
}

void identity_free(struct identity *identity)
{
    free(identity->digests);
    names_free(&identity->paths);
}
