/* Searching a short text for a byte, without the cost of a call. */
#ifndef SIM_INPUT_TEXT_BYTE_MASK_H
#define SIM_INPUT_TEXT_BYTE_MASK_H

#include <stdint.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { SCAN_PADDING = 32 };

/* Bit i is set if at[i] is the byte. SCAN_PADDING bytes are read. */
static inline uint32_t byte_mask(const char *at, char byte)
{
#ifdef __SSE2__
    __m128i wanted = _mm_set1_epi8(byte);
    __m128i low = _mm_cmpeq_epi8(_mm_loadu_si128((const void *)at), wanted);
    __m128i high = _mm_cmpeq_epi8(_mm_loadu_si128((const void *)(at + 16)), wanted);
    return (uint32_t)_mm_movemask_epi8(low) | (uint32_t)_mm_movemask_epi8(high) << 16;
#else
    uint32_t mask = 0;
    for (unsigned i = 0; i < SCAN_PADDING; i++)
        mask |= (uint32_t)(at[i] == byte) << i;
    return mask;
#endif
}

#endif
