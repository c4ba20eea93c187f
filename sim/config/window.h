/* The settings that choose and time the jobs of a trace. */
#ifndef SIM_CONFIG_WINDOW_H
#define SIM_CONFIG_WINDOW_H

#include "config/setting.h"

/* It fills a struct scenario. */
extern const struct setting_group window_group;

#endif
