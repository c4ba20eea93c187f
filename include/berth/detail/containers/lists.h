/* Internal: compressed lists of numbers, their transpose, and the classes of numbers that stand in
 * the same lists. After a failure of the scratch each function does nothing. */
#ifndef BERTH_DETAIL_CONTAINERS_LISTS_H
#define BERTH_DETAIL_CONTAINERS_LISTS_H

#include "../memory.h"

typedef struct berthi_lists {
    uint32_t count;
    const uint32_t *start; /* NULL: list i is item i alone */
    const uint32_t *item;
} berthi_lists;

static inline uint32_t berthi_list_start(berthi_lists lists, uint32_t list)
{
    return lists.start ? lists.start[list] : list;
}

/* For each number below `bound`, the lists that have it, in rising order. BERTH_NONE is skipped. */
static inline berthi_lists berthi_transpose(berthi_scratch *scratch, berthi_lists lists,
                                            uint32_t bound)
{
    uint32_t total = scratch->failed ? 0 : berthi_list_start(lists, lists.count);
    uint32_t *start = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)bound + 2);
    uint32_t *item = BERTHI_TAKE(scratch, uint32_t, total);
    berthi_lists turned = {bound, start, item};
    if (scratch->failed)
        return turned;
    for (uint32_t i = 0; i < total; i++)
        if (lists.item[i] != BERTH_NONE)
            start[(size_t)lists.item[i] + 2]++;
    for (size_t number = 0; number < bound; number++)
        start[number + 2] += start[number + 1];
    for (uint32_t list = 0; list < lists.count; list++)
        for (uint32_t i = berthi_list_start(lists, list); i < berthi_list_start(lists, list + 1);
             i++)
            if (lists.item[i] != BERTH_NONE)
                item[start[lists.item[i] + 1]++] = list;
    return turned;
}

typedef struct berthi_classes {
    uint32_t *class_of; /* by item; 0 for those in no list */
    uint32_t *number;   /* by class: BERTH_NONE until it is asked for */
    uint32_t count;     /* of the numbers given */
} berthi_classes;

/* Partition refinement: each list splits every class that it touches. */
static inline berthi_classes berthi_classify(berthi_scratch *scratch, berthi_lists lists,
                                             uint32_t bound)
{
    size_t most = (size_t)(scratch->failed ? 0 : berthi_list_start(lists, lists.count)) + 1;
    berthi_classes classes = {NULL, NULL, 0};
    classes.class_of = BERTHI_TAKE_ZEROED(scratch, uint32_t, bound);
    uint32_t *split = classes.number = BERTHI_TAKE_ZEROED(scratch, uint32_t, most), last = 0;
    if (scratch->failed)
        return classes;
    for (uint32_t list = 0; list < lists.count; list++) {
        uint32_t old = last;
        for (uint32_t i = berthi_list_start(lists, list); i < berthi_list_start(lists, list + 1);
             i++) {
            uint32_t *own = &classes.class_of[lists.item[i]];
            if (*own > old)
                continue;
            if (split[*own] <= old)
                split[*own] = ++last;
            *own = split[*own];
        }
    }
    memset(classes.number, 0xff, most * sizeof *classes.number);
    return classes;
}

/* Classes are numbered as they are asked for. BERTH_NONE for an item in no list. */
static inline uint32_t berthi_class_number(berthi_classes *classes, uint32_t item)
{
    if (item == BERTH_NONE || classes->class_of[item] == 0)
        return BERTH_NONE;
    uint32_t *number = &classes->number[classes->class_of[item]];
    if (*number == BERTH_NONE)
        *number = classes->count++;
    return *number;
}

/* The lists with each numbered class once, in place of its items. */
static inline berthi_lists berthi_lists_renamed(berthi_scratch *scratch, berthi_lists lists,
                                                const berthi_classes *classes)
{
    uint32_t *start = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)lists.count + 1);
    uint32_t *item = BERTHI_TAKE(scratch, uint32_t, berthi_list_start(lists, lists.count));
    uint32_t *after = BERTHI_TAKE_ZEROED(scratch, uint32_t, classes->count), count = 0;
    berthi_lists renamed = {lists.count, start, item};
    for (uint32_t list = 0; !scratch->failed && list < lists.count; list++) {
        for (uint32_t i = berthi_list_start(lists, list); i < berthi_list_start(lists, list + 1);
             i++) {
            uint32_t number = classes->number[classes->class_of[lists.item[i]]];
            if (number == BERTH_NONE || after[number] > list)
                continue;
            after[number] = list + 1;
            item[count++] = number;
        }
        start[list + 1] = count;
    }
    return renamed;
}

#endif
