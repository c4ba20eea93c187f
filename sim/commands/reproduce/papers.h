/* The papers that can be reproduced. Each has a file of its own, a table of its numbers in
 * data/papers, and a line in papers.c. */
#ifndef SIM_COMMANDS_REPRODUCE_PAPERS_H
#define SIM_COMMANDS_REPRODUCE_PAPERS_H

#include "commands/reproduce/lab.h"

#define DISSERTATION                                                                   \
    "Yin, Research on High-performance and Scalable Data Access in Parallel Big Data " \
    "Computing, 2015"
#define MANY_TASKS "Raicu et al., Towards Data Intensive Many-Task Computing"

extern const struct paper opass_paper;
extern const struct paper slam_paper;
extern const struct paper dl_mpi_paper;
extern const struct paper datanet_paper;
extern const struct paper draw_paper;
extern const struct paper diffusion_paper;
extern const struct paper twomark_paper;
extern const struct paper hadiofs_paper;

/* A part of draw_paper. */
void reproduce_draw_example(struct lab *lab);

/* Ends with NULL. */
extern const struct paper *const papers[];

#endif
