/* Internal: the step that all heaps in plain arrays share. */
#ifndef BERTH_DETAIL_CONTAINERS_SIFT_DOWN_H
#define BERTH_DETAIL_CONTAINERS_SIFT_DOWN_H

#include "../../base.h"

/* Define name(heap, count, at, item): put item in the place of heap[at], and let it sink below all
 * that belong above it. A macro, so that the comparison is inlined in the solvers' inner loops. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `type` cannot stand in them */
#define BERTHI_DEFINE_SINK(name, type, is_above)                             \
    static inline void name(type *heap, size_t count, size_t at, type item)  \
    {                                                                        \
        for (size_t child = 2 * at + 1; child < count; child = 2 * at + 1) { \
            if (child + 1 < count)                                           \
                child += is_above(heap[child + 1], heap[child]);             \
            if (!is_above(heap[child], item))                                \
                break;                                                       \
            heap[at] = heap[child];                                          \
            at = child;                                                      \
        }                                                                    \
        heap[at] = item;                                                     \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
