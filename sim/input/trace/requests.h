/* A trace of requests: one id a line, or CSV with `object` and optionally `store` and `bytes`. */
#ifndef SIM_INPUT_TRACE_REQUESTS_H
#define SIM_INPUT_TRACE_REQUESTS_H

#include "base/message.h"
#include "model/requests.h"

/* Fill empty requests. Free them whatever the result. */
bool read_requests(const char *path, struct requests *requests, struct error *error);

#endif
