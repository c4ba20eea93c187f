/* Internal: the grouping matrix in compressed rows, over as many of the most read columns as the
 * bond energy algorithm can order in a few seconds. */
#ifndef BERTH_DETAIL_PLACEMENT_DRAW_MATRIX_H
#define BERTH_DETAIL_PLACEMENT_DRAW_MATRIX_H

#include "../../bea.h"
#include "../../history.h"
#include "../containers/heap.h"

#ifndef BERTHI_DRAW_MOST_STEPS
#define BERTHI_DRAW_MOST_STEPS 4e9
#endif
#define BERTHI_DRAW_MOST_ENTRIES 2e7

typedef struct berthi_dgm {
    const berth_grouping *grouping;
    uint32_t *heaviest; /* the columns, the most read first */
    uint32_t *width;    /* by pattern: its columns that are kept */
    uint32_t *row_of;   /* by column; BERTH_NONE if it is left out */
    uint32_t *column;   /* by row */
    berth_affinity affinity;
} berthi_dgm;

/* No fewer than the entries of a matrix of `kept` columns; or negative, if it costs too much. */
static inline double berthi_dgm_entries(berthi_dgm *dgm, uint32_t kept)
{
    const uint32_t *start = dgm->grouping->reader_start, *reader = dgm->grouping->reader_pattern;
    memset(dgm->width, 0, dgm->grouping->pattern_count * sizeof *dgm->width);
    for (uint32_t rank = 0; rank < kept; rank++)
        for (uint32_t i = start[dgm->heaviest[rank]]; i < start[dgm->heaviest[rank] + 1]; i++)
            dgm->width[reader[i]]++;
    double entries = 0, steps = 0;
    for (uint32_t rank = 0; rank < kept; rank++) {
        double visits = 0;
        for (uint32_t i = start[dgm->heaviest[rank]]; i < start[dgm->heaviest[rank] + 1]; i++)
            visits += dgm->width[reader[i]];
        double row = visits < kept ? visits : kept;
        entries += row;
        steps += visits + row * row;
    }
    bool fits = entries <= BERTHI_DRAW_MOST_ENTRIES && steps <= BERTHI_DRAW_MOST_STEPS;
    return fits || kept <= 1 ? entries : -1;
}

/* Choose the rows, and give a bound on their entries. */
static inline size_t berthi_dgm_choose(berthi_dgm *dgm, berthi_heap *heap)
{
    uint32_t columns = dgm->grouping->column_count, kept = columns;
    for (uint32_t column = 0; column < columns; column++)
        berthi_heap_set(heap, column,
                        -(double)berth_grouping_weight(dgm->grouping, column, column));
    for (uint32_t rank = 0; rank < columns; rank++)
        dgm->heaviest[rank] = berthi_heap_pop(heap);
    double entries;
    while ((entries = berthi_dgm_entries(dgm, kept)) < 0)
        kept -= (kept - 1) / 4 + 1;
    for (uint32_t rank = 0; rank < columns; rank++)
        dgm->row_of[dgm->heaviest[rank]] = rank < kept ? 0 : BERTH_NONE;
    for (uint32_t column = 0; column < columns; column++)
        if (dgm->row_of[column] != BERTH_NONE)
            dgm->column[dgm->row_of[column] = dgm->affinity.count++] = column;
    return (size_t)entries;
}

/* Each pattern's rows. */
static inline berthi_lists berthi_dgm_rows(const berthi_dgm *dgm, berthi_scratch *scratch)
{
    const berth_grouping *grouping = dgm->grouping;
    uint32_t patterns = grouping->pattern_count, count = 0;
    uint32_t *start = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)patterns + 1);
    uint32_t *row = BERTHI_TAKE(scratch, uint32_t, grouping->pattern_start[patterns]);
    for (uint32_t p = 0; !scratch->failed && p < patterns; p++) {
        for (uint32_t i = grouping->pattern_start[p]; i < grouping->pattern_start[p + 1]; i++)
            if (dgm->row_of[grouping->pattern_column[i]] != BERTH_NONE)
                row[count++] = dgm->row_of[grouping->pattern_column[i]];
        start[p + 1] = count;
    }
    berthi_lists rows = {patterns, start, row};
    return rows;
}

static inline int berthi_dgm_rising(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static inline void berthi_dgm_fill(berthi_dgm *dgm, berthi_scratch *scratch, size_t entries)
{
    const berth_grouping *grouping = dgm->grouping;
    uint32_t count = dgm->affinity.count, end = 0;
    berthi_lists rows = berthi_dgm_rows(dgm, scratch);
    uint32_t *start = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)count + 1);
    uint32_t *index = BERTHI_TAKE(scratch, uint32_t, entries);
    uint32_t *shared = BERTHI_TAKE_ZEROED(scratch, uint32_t, count);
    double *value = BERTHI_TAKE(scratch, double, entries);
    for (uint32_t row = 0; !scratch->failed && row < count; start[++row] = end) {
        const uint32_t *readers = &grouping->reader_start[dgm->column[row]];
        for (uint32_t i = readers[0]; i < readers[1]; i++) {
            uint32_t pattern = grouping->reader_pattern[i];
            for (uint32_t k = rows.start[pattern]; k < rows.start[pattern + 1]; k++) {
                if (!shared[rows.item[k]])
                    index[end++] = rows.item[k];
                shared[rows.item[k]] += grouping->pattern_jobs[pattern];
            }
        }
        qsort(index + start[row], end - start[row], sizeof *index, berthi_dgm_rising);
        for (uint32_t at = start[row]; at < end; at++) {
            value[at] = shared[index[at]];
            shared[index[at]] = 0;
        }
    }
    dgm->affinity.start = start;
    dgm->affinity.index = index;
    dgm->affinity.value = value;
}

/* Usable unless scratch->failed. */
static inline berthi_dgm berthi_dgm_make(berthi_scratch *scratch, const berth_grouping *grouping)
{
    berthi_dgm dgm;
    BERTHI_ZERO(dgm);
    dgm.grouping = grouping;
    dgm.heaviest = BERTHI_TAKE(scratch, uint32_t, grouping->column_count);
    dgm.width = BERTHI_TAKE(scratch, uint32_t, grouping->pattern_count);
    dgm.row_of = BERTHI_TAKE(scratch, uint32_t, grouping->column_count);
    dgm.column = BERTHI_TAKE(scratch, uint32_t, grouping->column_count);
    berthi_heap heap = berthi_heap_make(scratch, grouping->column_count);
    if (!scratch->failed)
        berthi_dgm_fill(&dgm, scratch, berthi_dgm_choose(&dgm, &heap));
    return dgm;
}

#endif
