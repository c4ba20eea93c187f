#include "commands/study.h"

#include <string.h>

#include "base/words.h"
#include "commands/commands.h"
#include "commands/policies.h"
#include "commands/sampling.h"
#include "commands/subset.h"
#include "config/alternatives.h"
#include "config/diffusion.h"
#include "config/scenario.h"
#include "config/scenario_file.h"
#include "model/demand.h"

static const struct setting settings[] = {
    {"runs", "N", SETTING_COUNT, offsetof(struct setup, runs),
     "runs, each with its own random draws (default: 10, and fewer past 20,000 blocks)", .least = 1,
     .most = MOST_RUNS},
    {"policy", "A,B,...", SETTING_LIST, offsetof(struct setup, policies), "the policies to compare",
     .fallback = "rank,delay,opass,balanced,spark,berth", .slash_marks_file = true},
};
static const struct setting_group group = {SETTING_GROUP("The comparison", settings),
                                           .explain = explain_policies};

static const struct setting vary_settings[] = {
    {"vary", "SETTING=A,B,...", SETTING_TEXTS, 0,
     .help = "run at each value of a setting, or over a range such as nodes=16..256:x2 or "
             "nic=10Gb/s..40Gb/s:10Gb/s; repeat it for every combination, up to 10,000"},
};
static const struct setting_group vary_group = {SETTING_GROUP("Sweeps", vary_settings)};

static void bind_setup(struct command_line *line, struct setup *setup)
{
    line_bind(line, &group, setup);
    layout_bind(line, &setup->input);
    line_bind(line, &sampling_group, &setup->input);
    line_bind(line, &history_group, &setup->input);
    subset_bind(line, &setup->input, &setup->scenario);
    line_bind(line, &recipe_group, &setup->scenario);
    scenario_bind(line, &setup->scenario, TO_SIMULATE);
}

void study_bind(struct study *study, struct command_line *line)
{
    bind_setup(line, &study->asked);
    line_bind(line, &vary_group, &study->vary);
}

static void open_setup(struct setup *setup)
{
    setup->line.command = &simulate_command;
    bind_setup(&setup->line, setup);
    line_bind_operand(&setup->line);
}

static void choose_default_policies(struct study *study, const struct command_line *line)
{
    bool is_diffusion = false;
    for (size_t i = 0; i < line->slot_count; i++)
        is_diffusion |=
            line->slots[i].given && diffusion_is_implied_by(line->slots[i].setting->name);
    for (uint32_t i = 0; i < study->grid.dimension_count; i++)
        is_diffusion |= diffusion_is_implied_by(study->grid.dimensions[i].setting->name);
    bool ranks = line->scenario.alternatives.count > 0;
    if (line_given(line, "policy") || !(ranks || is_diffusion || study->has_first_defaults))
        return;
    texts_free(&study->asked.policies);
    split_list(ranks          ? "spark"
               : is_diffusion ? DIFFUSION_POLICIES
                              : FIRST_POLICIES,
               ",", &study->asked.policies);
}

static void find_policies(struct study *study, const struct command_line *line)
{
    const struct texts *names = &study->asked.policies;
    study->policies = NEW(struct policy, names->count);
    line_blame(line, "policy");
    for (uint32_t i = 0; i < names->count; i++) {
        study->policies[i] = find_policy(names->items[i]);
        for (uint32_t earlier = 0; earlier < i; earlier++)
            if (strcasecmp(names->items[earlier], names->items[i]) == 0)
                fail_usage("--policy names %s twice; name it once", names->items[i]);
    }
    message_context(NULL, 0);
}

/* An alternative may have another policy than the baseline. */
static void find_own_policies(struct study *study)
{
    uint32_t count = study->sweep.alternatives.count;
    study->policies = reallocate(study->policies, count, sizeof *study->policies);
    for (uint32_t point = 0; point < count; point++) {
        const struct setup *setup = &study->setups[point];
        line_blame(&setup->line, "policy");
        if (setup->policies.count != 1)
            fail_usage("alternatives run under one policy each; to compare policies, make them "
                       "alternatives");
        study->policies[point] = find_policy(setup->policies.items[0]);
    }
    message_context(NULL, 0);
}

static uint32_t alternative_at(const struct sweep *sweep, uint32_t point)
{
    return sweep->alternatives.count ? point % sweep->alternatives.count : 0;
}

/* Take a step for each point, and let a failure say at which. */
static void at_each_point(struct study *study, void (*step)(struct study *study, uint32_t point))
{
    const struct sweep *sweep = &study->sweep;
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        char *where = NULL;
        for (uint32_t i = 0; i < sweep->varied_count; i++)
            text_extend(&where, "%s%s=%.100s", i ? ", " : "at ", sweep->varied[i].name,
                        sweep->points[point].values[i]);
        message_context(where, 0);
        step(study, point);
        message_context(NULL, 0);
        free(where);
    }
}

static bool shapes_input(const struct slot *slot)
{
    return slot->group == &topology_group || slot->group == &selection_group ||
           slot->group == &key_group || slot->group == &history_group ||
           slot->group == &sampling_group || !slot_has_flag(slot);
}

/* The last that is varied has no slot if it is the alternative, whose own settings then count. */
static bool varies_input(const struct study *study, uint32_t varied, uint32_t point)
{
    const struct command_line *line = &study->setups[point].line;
    const struct slot *slot = line_slot(line, study->sweep.varied[varied].name);
    bool varies = slot && shapes_input(slot);
    for (size_t i = 0; !slot && i < line->slot_count; i++)
        varies |= shapes_input(&line->slots[i]) &&
                  alternative_sets(study->line, alternative_at(&study->sweep, point),
                                   line->slots[i].setting->name);
    return varies;
}

/* The first point that has the same values for all that shapes the input. */
static uint32_t first_with_input(const struct study *study, uint32_t point)
{
    uint32_t first = 0, stride = 1;
    for (uint32_t i = study->sweep.varied_count; i-- > 0;) {
        const struct varied *varied = &study->sweep.varied[i];
        if (varies_input(study, i, point))
            first += point / stride % varied->value_count * stride;
        stride *= varied->value_count;
    }
    return first;
}

static void refuse_second_reading(const struct command_line *line)
{
    for (size_t i = 0; i < line->slot_count; i++) {
        const struct slot *slot = &line->slots[i];
        if (shapes_input(slot) && slot->text && strcmp(slot->text, "-") == 0)
            fail_usage("standard input cannot be read again for this point; save it to a file");
    }
}

static void settle_point(struct study *study, uint32_t point)
{
    struct setup *setup = &study->setups[point];
    struct point *points = study->sweep.points;
    uint32_t first = first_with_input(study, point);
    if (first == point && point > 0)
        refuse_second_reading(&setup->line);
    points[point].source =
        first == point ? layout_peek(&setup->input, setup->line.operand) : points[first].source;
    scenario_settle(&setup->line, &setup->scenario,
                    layout_is_given(&study->setups[first].input, points[point].source));
    for (uint32_t i = 0; i < study->asked.policies.count; i++) {
        const struct policy *policy = &study->policies[alternative_at(&study->sweep, point) + i];
        scenario_use_policy(&setup->line, policy);
        diffusion_use_policy(&setup->line, &setup->scenario, policy);
    }
}

static void open_point(struct study *study, uint32_t point)
{
    const struct grid *grid = &study->grid;
    struct sweep *sweep = &study->sweep;
    struct setup *setup = &study->setups[point];
    uint32_t alternative = alternative_at(sweep, point);
    uint32_t in_grid = point / (sweep->point_count / grid->point_count);
    open_setup(setup);
    grid_give(grid, in_grid, study->line, alternative, &setup->line);
    const char **values = sweep->points[point].values = NEW(const char *, sweep->varied_count);
    for (uint32_t i = 0; i < grid->dimension_count; i++)
        values[i] = grid_value(grid, in_grid, i);
    if (sweep->alternatives.count == 0)
        return;
    values[grid->dimension_count] = sweep->alternatives.items[alternative].name;
    if (!line_given(&setup->line, "policy"))
        slot_give(line_slot(&setup->line, "policy"), "spark", NULL);
}

void study_settle(struct study *study, const struct command_line *line)
{
    struct setup model = {0};
    open_setup(&model);
    grid_read(&study->grid, line, &study->vary, &model.line);
    struct alternatives alternatives = alternatives_read(line, &model.line);
    line_close(&model.line);
    study->line = line;
    choose_default_policies(study, line);
    find_policies(study, line);

    const struct grid *grid = &study->grid;
    struct sweep *sweep = &study->sweep;
    uint32_t points = grid->point_count * (alternatives.count ? alternatives.count : 1);
    if (points > MOST_POINTS)
        fail_usage("with the alternatives, the sweep has more than 10,000 points; vary less");
    *sweep = (struct sweep){.points = NEW(struct point, points),
                            .varied = NEW(struct varied, grid->dimension_count + 1),
                            .point_count = points,
                            .varied_count = grid->dimension_count + (alternatives.count > 0),
                            .alternatives = alternatives};
    sweep->varied[grid->dimension_count] = (struct varied){"alternative", alternatives.count};
    for (uint32_t i = 0; i < grid->dimension_count; i++)
        sweep->varied[i] =
            (struct varied){grid->dimensions[i].setting->name, grid->dimensions[i].values.count};
    study->setups = NEW(struct setup, points);
    for (uint32_t point = 0; point < points; point++)
        open_point(study, point);
    if (alternatives.count > 0)
        find_own_policies(study);
    at_each_point(study, settle_point);
}

static void state_point(const struct study *study, uint32_t index, const struct layout_input *input)
{
    const struct command_line *line = &study->setups[index].line;
    struct point *point = &study->sweep.points[index];
    for (uint32_t i = 0; i < study->sweep.varied_count; i++) {
        const struct slot *slot = line_slot(line, study->sweep.varied[i].name);
        if (slot && !slot_has_flag(slot) && slot->text)
            state_slot(&point->settings, slot);
    }
    if (study->sweep.alternatives.count > 0)
        state_slot(&point->settings, line_slot(line, "policy"));
    if (alternative_sets(study->line, alternative_at(&study->sweep, index), "layout") &&
        line_given(line, "layout") && !statement_find(&point->settings, "layout"))
        state_slot(&point->settings, line_slot(line, "layout"));
    layout_state(line, &point->settings);
    scenario_state(line, layout_is_given(input, point->source), &point->settings);
    if (input->is_swim)
        statement_drop(&point->settings, "blocks");
    state_count(&point->settings, "runs", point->comparison.runs);
}

/* Points are compared, so either all are sampled or none. Alternatives also rank by storage. */
static const char *sampling_obstacle_of(const struct study *study)
{
    const char *flag = study->sweep.alternatives.count ? "scenario with alternatives" : NULL;
    for (uint32_t point = 0; !flag && point < study->sweep.point_count; point++)
        flag = sampling_obstacle(&study->setups[point].line, &study->setups[point].scenario);
    return flag;
}

static void load_point(struct study *study, uint32_t index)
{
    struct setup *setup = &study->setups[index];
    struct layout_input *input = &study->setups[first_with_input(study, index)].input;
    const char *path = study->sweep.points[index].source;
    if (input == &setup->input) {
        sampling_settle(input, sampling_obstacle_of(study),
                        (struct sampler){.most_whole = 10000000, .size = 2000000});
        layout_load(&setup->line, input, path);
        layout_load_history(&setup->line, input);
        layout_run_history(input);
        if (path)
            layout_require_work(input, path);
    }
    if (path && !study->has_first_defaults)
        hardware_fit_disks(&setup->line, &setup->scenario, &input->data);
    uint32_t reads =
        path ? layout_read_count(input, &setup->scenario) : setup->scenario.recipe.blocks;
    reads = demand_reads(&setup->scenario.diffusion.demand, reads);
    uint32_t alternative = alternative_at(&study->sweep, index);
    uint32_t runs = setup->runs ? setup->runs : default_runs(reads);
    /* Pairs need equal numbers, and a ranking needs intervals. */
    if (alternative > 0)
        runs = study->sweep.points[index - alternative].comparison.runs;
    else if (study->sweep.alternatives.count > 0 && !setup->runs && runs < FEWEST_RANKED_RUNS)
        runs = FEWEST_RANKED_RUNS;
    study->sweep.points[index].comparison =
        (struct comparison){.scenario = &setup->scenario,
                            .data = path ? &input->data : NULL,
                            .policies = study->policies + alternative,
                            .policy_count = study->asked.policies.count,
                            .runs = runs,
                            .reads = reads,
                            .is_detailed = study->sweep.varied_count == 0};
    if (path && !input->is_swim && index == 0)
        sampling_warn_of_cost(&setup->line, &setup->scenario, reads,
                              (uint64_t)study->asked.policies.count * study->sweep.point_count *
                                  study->sweep.points->comparison.runs);
    state_point(study, index, input);
}

void study_load(struct study *study)
{
    struct sweep *sweep = &study->sweep;
    at_each_point(study, load_point);
    uint64_t runs = 0;
    for (uint32_t i = 0; i < sweep->point_count; i++)
        runs += sweep->points[i].comparison.runs;
    if (runs > MOST_RUNS)
        fail_usage("the sweep has %s runs in all, over the limit of %s; lower --runs, or vary less",
                   show_count(runs).text, show_count(MOST_RUNS).text);
    for (uint32_t i = 0; i < sweep->point_count; i++)
        comparison_open(&sweep->points[i].comparison);
    sweep_open(sweep);
}

static void check_point(struct study *study, uint32_t point)
{
    const struct comparison *comparison = &study->sweep.points[point].comparison;
    scope_add(&study->scope, &comparison_first_stage(comparison)->job);
    comparison_drop_first_stage(comparison);
}

void study_check(struct study *study)
{
    if (study->sweep.varied_count > 0)
        at_each_point(study, check_point);
}

void study_open_scenario(struct study *study, const char *name, const char *text,
                         const char *overrides)
{
    struct command_line *line = &study->scenario_line;
    *line = (struct command_line){
        .command = &simulate_command, .built_in = text, .built_in_name = name};
    study_bind(study, line);
    line_bind_operand(line);
    scenario_file_apply(line);
    char *settings_text = text_copy(overrides ? overrides : ""), *rest;
    for (char *value = strtok_r(settings_text, " ", &rest); value;
         value = strtok_r(NULL, " ", &rest)) {
        const char *setting = strsep(&value, "=");
        if (!line_slot(line, setting) || !value)
            line_refuse_name(line, setting);
        slot_give(line_slot(line, setting), value, NULL);
    }
    free(settings_text);
    study_settle(study, line);
    study_load(study);
}

void study_free(struct study *study)
{
    struct sweep *sweep = &study->sweep;
    for (uint32_t i = sweep->point_count; i-- > 0;) {
        comparison_free(&sweep->points[i].comparison);
        statement_free(&sweep->points[i].settings);
        free(sweep->points[i].values);
        layout_free(&study->setups[i].input);
        line_close(&study->setups[i].line);
    }
    sweep_free(sweep);
    free(sweep->points);
    free(sweep->varied);
    free(sweep->alternatives.items);
    free(study->setups);
    free(study->policies);
    grid_free(&study->grid);
    line_close(&study->scenario_line);
}
