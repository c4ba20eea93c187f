/* Internal: lists whose links lie inside their members, for objects that never move in memory.
 * Zeroed, a list is empty and a member is in none. */
#ifndef BERTH_DETAIL_CONTAINERS_LINKED_LIST_H
#define BERTH_DETAIL_CONTAINERS_LINKED_LIST_H

#include "../../base.h"

typedef struct berthi_member {
    struct berthi_member *previous, *next; /* the first's previous is the last */
} berthi_member;

typedef struct berthi_linked_list {
    berthi_member *first;
} berthi_linked_list;

/* The object whose `field` is this member. */
#define BERTHI_OWNER(member, type, field) ((type *)(void *)((char *)(member)-offsetof(type, field)))

/* Put a member last, unless it is in the list already. */
static inline void berthi_enlist(berthi_linked_list *list, berthi_member *member)
{
    if (member->previous)
        return;
    member->next = NULL;
    if (list->first) {
        member->previous = list->first->previous;
        member->previous->next = member;
    } else {
        list->first = member;
    }
    list->first->previous = member;
}

/* Take a member out, if it is in the list. */
static inline void berthi_unlist(berthi_linked_list *list, berthi_member *member)
{
    if (!member->previous || !list->first)
        return;
    (member->next ? member->next : list->first)->previous = member->previous;
    if (member == list->first)
        list->first = member->next;
    else
        member->previous->next = member->next;
    member->previous = member->next = NULL;
}

#endif
