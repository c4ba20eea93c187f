/* A trace of requests: one id a line, or a table with a column of ids. */
#ifndef SIM_INPUT_TRACE_REQUESTS_H
#define SIM_INPUT_TRACE_REQUESTS_H

#include "base/message.h"
#include "model/requests.h"

/* Fill empty requests. Free them whatever the result. `column` is the name or the number of the
 * ids' column, or NULL. */
bool read_requests(const char *path, const char *column, struct requests *requests,
                   struct error *error);

#endif
