sim_sources += files('tell.c')
