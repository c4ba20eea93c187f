/* Internal: circular lists in one array of links. A list is named by a link of its own, its head.
 * A link that is in no list, like the head of an empty one, points at itself. */
#ifndef BERTH_DETAIL_CONTAINERS_RING_H
#define BERTH_DETAIL_CONTAINERS_RING_H

#include "../../base.h"

typedef struct berthi_link {
    uint32_t previous, next;
} berthi_link;

static inline void berthi_ring_reset(berthi_link *links, uint32_t first, uint32_t end)
{
    for (uint32_t at = first; at < end; at++)
        links[at].previous = links[at].next = at;
}

static inline bool berthi_ring_is_alone(const berthi_link *links, uint32_t at)
{
    return links[at].next == at;
}

static inline void berthi_ring_put_after(berthi_link *links, uint32_t anchor, uint32_t at)
{
    uint32_t next = links[anchor].next;
    links[at].previous = anchor;
    links[at].next = next;
    links[anchor].next = links[next].previous = at;
}

static inline void berthi_ring_append(berthi_link *links, uint32_t head, uint32_t at)
{
    berthi_ring_put_after(links, links[head].previous, at);
}

static inline void berthi_ring_remove(berthi_link *links, uint32_t at)
{
    berthi_link link = links[at];
    links[link.previous].next = link.next;
    links[link.next].previous = link.previous;
    links[at].previous = links[at].next = at;
}

#endif
