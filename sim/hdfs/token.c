#include "hdfs/token.h"

#include <errno.h>
#include <unistd.h>

#include "base/words.h"
#include "hdfs/address.h"
#include "hdfs/document.h"
#include "input/text/source.h"

#define ALPHABET "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_="

enum { MOST_TOKEN_BYTES = 1 << 16 };

static bool parse(const char *text, const char *origin, char **token, struct error *error)
{
    yajl_val document = document_parse(text);
    const char *inner = member_text(member(document, "Token"), "urlString");
    struct span word = span_trim(span_of(*inner ? inner : text));
    while (take_last(&word, "\n") || take_last(&word, "\r"))
        continue;
    if (!span_is_empty(word) && strspn(word.at, ALPHABET) == span_length(word))
        *token = text_format("%.*s", (int)span_length(word), word.at);
    yajl_tree_free(document);
    return *token || error_at(error, origin, 0,
                              "this is not a delegation token; give the reply to "
                              "op=GETDELEGATIONTOKEN, or only its urlString");
}

bool token_find(const char *path, char **token, struct error *error)
{
    if (!path) {
        const char *text = getenv(TOKEN_VARIABLE);
        return !text || !*text || parse(text, TOKEN_VARIABLE, token, error);
    }
    /* What was given for a path may be the token itself. */
    if (strcmp(path, "-") != 0 && access(path, R_OK) != 0)
        return error_at(error, NULL, 0,
                        "cannot read the file of --hdfs-token-file: %s; give the path of a file "
                        "that holds the token",
                        strerror(errno));
    struct source source;
    char *text = text_copy("");
    if (source_open(&source, path, error))
        for (struct span line; strlen(text) < MOST_TOKEN_BYTES && source_line(&source, &line);)
            text_extend(&text, "%.*s ", (int)span_length(line), line.at);
    bool done = !source.failed && parse(text, path, token, error);
    source_close(&source);
    free(text);
    return done;
}

char *without_tokens(const char *text, const char *token)
{
    char *clean = text_copy(text), *out = clean;
    for (struct span rest = span_of(text); !span_is_empty(rest);) {
        if (take(&rest, "delegation=") || (token && take(&rest, token))) {
            rest.at += strspn(rest.at, ALPHABET "%");
            *out++ = '*';
        } else {
            *out++ = *rest.at++;
        }
    }
    *out = '\0';
    return clean;
}
