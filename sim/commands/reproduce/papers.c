#include "commands/reproduce/papers.h"

/* clang-format off */
const struct paper *const papers[] = {
    &opass_paper,
    &slam_paper,
    &dl_mpi_paper,
    &datanet_paper,
    &draw_paper,
    &diffusion_paper,
    &twomark_paper,
    &hadiofs_paper,
    NULL,
};
/* clang-format on */
