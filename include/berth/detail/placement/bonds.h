/* Internal: the bonds of an affinity matrix. The bond of two columns is their dot product. */
#ifndef BERTH_DETAIL_PLACEMENT_BONDS_H
#define BERTH_DETAIL_PLACEMENT_BONDS_H

#include "../../affinity.h"
#include "../../rng.h"
#include "../memory.h"

/* A sum over the entries that changes sign when the matrix is transposed. It is 0 for a symmetric
 * one, and for another with a chance of about 2^-64. */
static inline uint64_t berthi_asymmetry(uint32_t row, uint32_t column, double value)
{
    if (row == column || value == 0)
        return 0;
    uint64_t bits, low = row < column ? row : column, high = row < column ? column : row;
    memcpy(&bits, &value, sizeof bits);
    uint64_t hash = berthi_mix(berthi_mix(low << 32 | high) ^ bits);
    return row < column ? hash : 0 - hash;
}

/* Past this, a sum of products could overflow. */
static inline bool berthi_affinity_fits(double value)
{
    return value >= 0 && value <= 1e140;
}

static inline berth_status berthi_affinity_check(const berth_affinity *affinity)
{
    if (!affinity || affinity->count >= BERTH_NONE - 1)
        return BERTH_INVALID;
    size_t count = affinity->count;
    const uint32_t *start = affinity->start;
    if (start ? !berthi_rises_from_zero(start, affinity->count) ||
                    (start[count] &&
                     (!affinity->index || !affinity->value ||
                      !berthi_all_below(affinity->index, start[count], affinity->count)))
              : count && !affinity->value)
        return BERTH_INVALID;
    uint64_t faults = 0, asymmetry = 0;
    for (uint32_t row = 0; row < count; row++) {
        for (uint32_t e = start ? start[row] : 0; start && e < start[row + 1]; e++) {
            faults |= !berthi_affinity_fits(affinity->value[e]);
            asymmetry += berthi_asymmetry(row, affinity->index[e], affinity->value[e]);
        }
        for (size_t column = 0; !start && column <= row; column++) {
            double value = affinity->value[row * count + column];
            faults |=
                !berthi_affinity_fits(value) || value != affinity->value[column * count + row];
        }
    }
    return faults || asymmetry ? BERTH_INVALID : BERTH_OK;
}

typedef struct berthi_bonds {
    berth_affinity matrix;
    size_t stride;     /* of `all` */
    double *all;       /* dense: every bond; else NULL */
    double *row;       /* sparse: the last column's bonds, and 0 elsewhere */
    double *spread;    /* sparse: zeros, into which one column is scattered for a moment */
    uint32_t *partner; /* the columns whose bond with the last one may not be 0 */
    uint32_t partner_count;
} berthi_bonds;

enum { BERTHI_TILE = 4 };

static inline void berthi_bonds_put(berthi_bonds *bonds, size_t i, size_t j, double bond)
{
    bonds->all[i * bonds->stride + j] = bonds->all[j * bonds->stride + i] = bond;
}

/* A column against four others at once, whose sums do not wait for each other. */
static inline void berthi_bonds_multiply(berthi_bonds *bonds)
{
    size_t count = bonds->matrix.count;
    for (size_t j = 0; j < count; j += BERTHI_TILE) {
        const double *right[BERTHI_TILE];
        for (size_t v = 0; v < BERTHI_TILE; v++)
            right[v] = bonds->matrix.value + (j + v < count ? j + v : j) * count;
        for (size_t i = j; i < count; i++) {
            const double *left = bonds->matrix.value + i * count;
            double sum[BERTHI_TILE] = {0};
            for (size_t k = 0; k < count; k++)
                for (size_t v = 0; v < BERTHI_TILE; v++)
                    sum[v] += left[k] * right[v][k];
            for (size_t v = 0; v < BERTHI_TILE; v++)
                berthi_bonds_put(bonds, i, j + v, sum[v]);
        }
    }
}

/* Affinities are mostly counts. As 16-bit integers they multiply several times faster, and give the
 * same bonds. False if a value is no such integer, or a bond could pass 31 bits. */
static inline bool berthi_bonds_narrow(const berthi_bonds *bonds, int16_t *narrow)
{
    size_t count = bonds->matrix.count;
    for (size_t i = 0; i < count; i++) {
        int64_t squares = 0;
        for (size_t k = 0; k < count; k++) {
            double value = bonds->matrix.value[i * count + k];
            if (value > INT16_MAX || value != (int16_t)value)
                return false;
            narrow[i * count + k] = (int16_t)value;
            squares += (int64_t)value * (int64_t)value;
        }
        if (squares > INT32_MAX)
            return false;
    }
    return true;
}

/* `narrow` has as many columns as bonds->stride. */
static inline void berthi_bonds_multiply_narrow(berthi_bonds *bonds, const int16_t *narrow)
{
    size_t count = bonds->matrix.count;
    for (size_t j = 0; j < count; j += BERTHI_TILE) {
        const int16_t *right = narrow + j * count;
        for (size_t i = j; i < count; i++) {
            const int16_t *left = narrow + i * count;
            int32_t a = 0, b = 0, c = 0, d = 0;
            for (size_t k = 0; k < count; k++) {
                a += left[k] * right[k];
                b += left[k] * right[count + k];
                c += left[k] * right[2 * count + k];
                d += left[k] * right[3 * count + k];
            }
            berthi_bonds_put(bonds, i, j, a);
            berthi_bonds_put(bonds, i, j + 1, b);
            berthi_bonds_put(bonds, i, j + 2, c);
            berthi_bonds_put(bonds, i, j + 3, d);
        }
    }
}

/* Usable unless scratch->failed. */
static inline berthi_bonds berthi_bonds_make(berthi_scratch *scratch, const berth_affinity *matrix)
{
    berthi_bonds bonds;
    BERTHI_ZERO(bonds);
    bonds.matrix = *matrix;
    bonds.partner = BERTHI_TAKE(scratch, uint32_t, matrix->count);
    if (matrix->start) {
        bonds.row = BERTHI_TAKE_ZEROED(scratch, double, matrix->count);
        bonds.spread = BERTHI_TAKE_ZEROED(scratch, double, matrix->count);
        return bonds;
    }
    bonds.stride = ((size_t)matrix->count + BERTHI_TILE - 1) / BERTHI_TILE * BERTHI_TILE;
    bonds.all = BERTHI_TAKE(scratch, double, bonds.stride *bonds.stride);
    int16_t *narrow = BERTHI_TAKE_ZEROED(scratch, int16_t, bonds.stride * matrix->count);
    if (scratch->failed)
        return bonds;
    if (berthi_bonds_narrow(&bonds, narrow))
        berthi_bonds_multiply_narrow(&bonds, narrow);
    else
        berthi_bonds_multiply(&bonds);
    for (; bonds.partner_count < matrix->count; bonds.partner_count++)
        bonds.partner[bonds.partner_count] = bonds.partner_count;
    return bonds;
}

/* A column's bonds, by column, and its partners. Both last until the next call. */
static inline const double *berthi_bonds_of(berthi_bonds *bonds, uint32_t column)
{
    const berth_affinity *matrix = &bonds->matrix;
    if (!matrix->start)
        return bonds->all + column * bonds->stride;
    while (bonds->partner_count > 0)
        bonds->row[bonds->partner[--bonds->partner_count]] = 0;
    for (uint32_t e = matrix->start[column]; e < matrix->start[column + 1]; e++) {
        uint32_t k = matrix->index[e];
        for (uint32_t f = matrix->start[k]; f < matrix->start[k + 1]; f++) {
            double term = matrix->value[e] * matrix->value[f], *sum = &bonds->row[matrix->index[f]];
            if (*sum == 0 && term > 0)
                bonds->partner[bonds->partner_count++] = matrix->index[f];
            *sum += term;
        }
    }
    return bonds->row;
}

/* One bond from the matrix itself. `spread` is count zeros, and is needed only when it is sparse.
 */
static inline double berthi_dot(const berth_affinity *matrix, double *spread, uint32_t a,
                                uint32_t b)
{
    double sum = 0;
    size_t count = matrix->count;
    if (!matrix->start) {
        for (size_t k = 0; k < count; k++)
            sum += matrix->value[a * count + k] * matrix->value[b * count + k];
        return sum;
    }
    for (uint32_t e = matrix->start[a]; e < matrix->start[a + 1]; e++)
        spread[matrix->index[e]] = matrix->value[e];
    for (uint32_t e = matrix->start[b]; e < matrix->start[b + 1]; e++)
        sum += spread[matrix->index[e]] * matrix->value[e];
    for (uint32_t e = matrix->start[a]; e < matrix->start[a + 1]; e++)
        spread[matrix->index[e]] = 0;
    return sum;
}

/* The column numbered `count` is all zeros: it stands for both ends of an order. */
static inline double berthi_bond(berthi_bonds *bonds, uint32_t a, uint32_t b)
{
    if (a == bonds->matrix.count || b == bonds->matrix.count)
        return 0;
    if (!bonds->matrix.start)
        return bonds->all[a * bonds->stride + b];
    return berthi_dot(&bonds->matrix, bonds->spread, a < b ? a : b, a < b ? b : a);
}

#endif
