/* The settings of caches, provisioning and made-up demand. Each fills a struct scenario. */
#ifndef SIM_CONFIG_DIFFUSION_H
#define SIM_CONFIG_DIFFUSION_H

#include "config/command.h"
#include "model/scenario.h"
#include "policy/policy.h"

void diffusion_bind(struct command_line *line, struct scenario *scenario);

/* Before the storage and the recipe are settled, since these settings imply some of theirs. */
void diffusion_settle(struct command_line *line, struct scenario *scenario, bool has_layout);

/* Once all is settled: fill in what only this policy uses, and refuse what it cannot do. */
void diffusion_use_policy(struct command_line *line, const struct scenario *scenario,
                          const struct policy *policy);

/* Whether giving this setting makes the four policies of data diffusion the default. */
bool diffusion_is_implied_by(const char *setting);

#define DIFFUSION_POLICIES "first-available,max-cache-hit,max-compute-util,good-cache-compute"

void diffusion_state(const struct command_line *line, struct statement *statement);

#endif
