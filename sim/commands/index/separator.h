/* Telling from a file's first rows what parts its fields, and what escapes that. */
#ifndef SIM_COMMANDS_INDEX_SEPARATOR_H
#define SIM_COMMANDS_INDEX_SEPARATOR_H

#include "commands/index/dialect.h"

/* Each text ends at a newline, as in fields.h. */

struct separators {
    struct separator items[16];
    uint32_t count;
};

/* Such as a colon, which parts fields only where nothing else can. */
bool is_common_in_text(const struct separator *separator);

/* Those that the text may have, the usual ones first. */
struct separators list_separators(struct span text, char newline);

/* Set the dialect's escape if that is open and some rows make sense with one only, its width unless
 * a header has given that, and its count of wide rows.
 */
void fit_rows(struct span text, struct dialect *dialect);

enum table_verdict { NO_TABLE, TABLE, TABLE_OR_LOG, TWO_TABLES };

/* For rows without a header, and a dialect that has the key's column. Unless there is no table, set
 * the dialect's separator; `other` is the second of two. */
enum table_verdict find_separator(struct span text, const struct separators *separators,
                                  bool may_be_log, struct dialect *dialect,
                                  struct separator *other);

#endif
