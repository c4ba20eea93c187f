/* The records that `index build` scans. The first byte chooses the flags. A refusal there ends the
 * run, so the linker sends fail and fail_usage here instead. */
#include <setjmp.h>

#include "commands/index/fields.h"
#include "commands/index/scanner.h"
#include "fuzz/targets.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the tools fix the names */
_Noreturn void __wrap_fail(const char *format, ...);
__attribute__((alias("__wrap_fail"))) _Noreturn void __wrap_fail_usage(const char *format, ...);
__attribute__((weak)) void __lsan_disable(void);
__attribute__((weak)) void __lsan_enable(void);

static jmp_buf refusal;
static bool may_refuse;

void __wrap_fail(const char *format, ...)
{
    if (may_refuse)
        longjmp(refusal, 1);
    printf("the run was ended with: %s\n", format);
    fflush(stdout);
    abort();
}

/* What ends the run need not free its memory. */
static void allow_refusal(bool allowed)
{
    may_refuse = allowed;
    if (__lsan_disable)
        (allowed ? __lsan_disable : __lsan_enable)();
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

struct digest {
    uint64_t end, sum;
};

static void take_record(void *context, struct span key, uint64_t offset, uint64_t bytes)
{
    struct digest *digest = context;
    CHECK(offset >= digest->end && bytes > 0);
    digest->end = offset + bytes;
    digest->sum = digest->sum * 31 + berth_bloom_hash(key.at, span_length(key)) + offset;
}

static uint64_t scan_in_steps(struct scanner *scanner, const struct data_file *file, uint64_t step)
{
    static struct digest digest;
    digest = (struct digest){0};
    scanner->context = &digest;
    for (uint64_t offset = file->dialect.start, size = file->stamp.bytes; offset < size;)
        scan_records(scanner, file, &offset, offset + step < size ? offset + step : size, false);
    CHECK(digest.end <= file->stamp.bytes);
    return digest.sum;
}

static void scan(struct scanner *scanner, struct sample sample, char *head)
{
    static const char *const keys[] = {"key", "1", "3", "a.b"};
    unsigned flags = (unsigned char)*sample.bytes;
    struct key_choice choice = {.key = keys[flags % 4],
                                .has_header = flags & 4,
                                .no_quotes = flags & 8,
                                .format = (flags >> 4) % (FORMAT_LOG + 1)};
    sample = (struct sample){sample.bytes + 1, sample.size - 1};
    memcpy(head, sample.bytes, sample.size);
    static struct data_file file;
    file = (struct data_file){.path = sample_path(sample), .stamp.bytes = sample.size};
    file.dialect = dialect_find(file.path, head, sample.size, &choice);
    uint64_t whole = scan_in_steps(scanner, &file, sample.size);
    CHECK(scan_in_steps(scanner, &file, 97) == whole);
    if (sample.size > 1)
        CHECK(guess_record_start(scanner, &file, sample.size / 2) >= sample.size / 2);
}

void fuzz_records(struct sample sample)
{
    if (sample.size == 0)
        return;
    static struct scanner scanner;
    scanner = (struct scanner){.use = take_record};
    char *head = NEW(char, sample.size - 1 + SCAN_PADDING);
    allow_refusal(true);
    if (!setjmp(refusal))
        scan(&scanner, sample, head);
    allow_refusal(false);
    scanner_free(&scanner);
    free(head);
}
