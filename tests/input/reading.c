#include "reading.h"

#include <stdio.h>
#include <unistd.h>

#include "output/layout_csv.h"

const char *scratch_file(const void *bytes, size_t size)
{
    static FILE *files[2];
    static char paths[2][32];
    static unsigned turn;
    turn ^= 1;
    if (files[turn])
        fclose(files[turn]);
    files[turn] = tmpfile();
    REQUIRE(files[turn] && fwrite(bytes, 1, size, files[turn]) == size);
    rewind(files[turn]);
    snprintf(paths[turn], sizeof paths[turn], "/dev/fd/%d", fileno(files[turn]));
    return paths[turn];
}

char *csv_of(const struct catalog *catalog)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    REQUIRE(out);
    write_layout_csv(out, catalog);
    REQUIRE(fclose(out) == 0);
    return text;
}

struct listener listen_for_warnings(void)
{
    struct listener listener = {tmpfile(), dup(STDERR_FILENO)};
    REQUIRE(listener.heard && listener.terminal >= 0 &&
            dup2(fileno(listener.heard), STDERR_FILENO) >= 0);
    return listener;
}

void take_warnings(struct listener listener, char *warnings, size_t size)
{
    dup2(listener.terminal, STDERR_FILENO);
    close(listener.terminal);
    rewind(listener.heard);
    warnings[fread(warnings, 1, size - 1, listener.heard)] = '\0';
    fclose(listener.heard);
}

const struct reading *read_paths(const char *layout, const char *topology, const char *job_id)
{
    static struct reading last;
    catalog_free(&last.catalog);
    free(last.csv);
    struct listener listener = listen_for_warnings();
    last.done = read_layout(layout, job_id, &last.catalog, &last.error) &&
                (!topology || read_topology(topology, &last.catalog, &last.error));
    take_warnings(listener, last.warnings, sizeof last.warnings);
    last.csv = last.done ? csv_of(&last.catalog) : text_copy(last.error.text);
    return &last;
}

const struct reading *read_bytes(const void *bytes, size_t size)
{
    return read_paths(scratch_file(bytes, size), NULL, NULL);
}

const struct reading *read_text(const char *layout)
{
    return read_bytes(layout, strlen(layout));
}

const struct reading *read_texts(const char *layout, const char *topology)
{
    const char *layout_path = scratch_file(layout, strlen(layout));
    return read_paths(layout_path, scratch_file(topology, strlen(topology)), NULL);
}
