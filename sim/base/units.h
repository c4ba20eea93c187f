/* Quantities as people write them, to numbers and back.
 *
 * A parser returns NULL, or a phrase that says what to write instead. */
#ifndef SIM_BASE_UNITS_H
#define SIM_BASE_UNITS_H

#include <stdint.h>

/* A plain decimal number, finite and not negative. */
const char *parse_number(const char *text, double *value);

/* 64MB is decimal; 64MiB and Hadoop's 64m are binary; a bare number is bytes. */
const char *parse_size(const char *text, double *bytes);

/* 117MB/s, 10Gb/s, 10Gbps, or "unlimited" for INFINITY. */
const char *parse_rate(const char *text, double *bytes_per_second);

#define MOST_SECONDS 1e12

/* 10ms, 3s, 2min; a bare number is seconds. */
const char *parse_time(const char *text, double *seconds);

/* 0.25 or 25%. */
const char *parse_share(const char *text, double *share);

/* Returned by value, so that a call can stand in a printf: show_bytes(n).text. */
struct shown {
    char text[40];
};

struct shown show_count(uint64_t count); /* 1,545 */
struct shown show_bytes(double bytes);   /* 1.28 GB */
struct shown show_time(double seconds);  /* 3.60 s */
struct shown show_share(double share);   /* 99.9%, and 100% or 0% only when exact */
struct shown show_figure(double value);  /* three significant digits */
struct shown show_exact(double value);   /* enough digits to read back exactly */

#endif
