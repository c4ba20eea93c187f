/* The settings of a generated layout. The group fills a struct scenario. */
#ifndef SIM_CONFIG_RECIPE_H
#define SIM_CONFIG_RECIPE_H

#include "config/command.h"
#include "model/scenario.h"

extern const struct setting_group recipe_group;

/* What a generated layout has unless --replicas says otherwise. */
uint32_t recipe_usual_replicas(const struct recipe *recipe);

/* Fill in what follows from other settings. Beside a layout, refuse all but --replicas. */
void recipe_settle(struct command_line *line, struct recipe *recipe, bool has_layout);

#endif
