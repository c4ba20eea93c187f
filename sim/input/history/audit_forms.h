/* An audit log's lines as they arrive: from the NameNode, through syslog or a shipper that wraps
 * them in JSON, or from Ranger. */
#ifndef SIM_INPUT_HISTORY_AUDIT_FORMS_H
#define SIM_INPUT_HISTORY_AUDIT_FORMS_H

#include "input/history/audit_line.h"

/* Where a line's parts lie once they are decoded. Zeroed, it is ready. */
struct audit_room {
    struct text line, parts[6];
};

/* As audit_line_split. The parts last until the next call. */
enum audit_fit audit_line_read(struct span text, struct audit_room *room, struct audit_line *line);

void audit_room_free(struct audit_room *room);

#endif
