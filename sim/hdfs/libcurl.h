/* libcurl, loaded when it is first needed. It brings some thirty other libraries, and linking to it
 * would add several milliseconds to the start of every command. */
#ifndef SIM_HDFS_LIBCURL_H
#define SIM_HDFS_LIBCURL_H

#include <curl/curl.h>

#include "base/message.h"

struct libcurl {
    CURLcode (*global_init)(long flags);
    CURL *(*easy_init)(void);
    void (*easy_reset)(CURL *handle);
    void (*easy_cleanup)(CURL *handle);
    CURLcode (*easy_setopt)(CURL *handle, CURLoption option, ...);
    CURLcode (*easy_getinfo)(CURL *handle, CURLINFO info, ...);
    CURLcode (*easy_perform)(CURL *handle);
    const char *(*easy_strerror)(CURLcode code);
};

/* NULL if it cannot be loaded. Safe on any thread. */
const struct libcurl *libcurl_load(struct error *error);

#endif
