/* The table of settings that describe a cluster and its job. Each group fills a struct scenario. */
#ifndef SIM_CONFIG_SCENARIO_H
#define SIM_CONFIG_SCENARIO_H

#include "config/hardware.h"
#include "config/recipe.h"
#include "policy/policy.h"

extern const struct setting_group work_group, scheduling_group, seed_group;

/* Fills a struct compute. */
const char *parse_compute(const char *text, void *field);

/* What a command does with a cluster: describe it, simulate a job on it, or only plan one. */
enum purpose { TO_DESCRIBE, TO_SIMULATE, TO_PLAN };

/* Bind the groups that matter for the purpose, but not the recipe's. */
void scenario_bind(struct command_line *line, struct scenario *scenario, enum purpose purpose);

/* Fill in the settings that only this policy uses, so that only its reports state them. */
void scenario_use_policy(struct command_line *line, const struct policy *policy);

/* After parsing: fill in what follows from other settings, and refuse what cannot go together.
 * The recipe is used unless a layout was given. */
void scenario_settle(struct command_line *line, struct scenario *scenario, bool has_layout);

/* Add the settled settings that a result depends on. */
void scenario_state(const struct command_line *line, bool has_layout, struct statement *statement);

#endif
