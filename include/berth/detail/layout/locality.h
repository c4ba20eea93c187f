/* Internal: the code behind berth/locality.h. */
#ifndef BERTH_DETAIL_LAYOUT_LOCALITY_H
#define BERTH_DETAIL_LAYOUT_LOCALITY_H

#include "../../locality.h"

typedef struct berthi_named_file {
    const char *name;
    uint32_t file, first_range, end_range;
} berthi_named_file;

/* A slash sorts before any other character, which keeps all that is under a path together. */
static inline int berthi_path_weight(char c)
{
    return c == '\0' ? 0 : c == '/' ? 1 : (unsigned char)c + 1;
}

/* 0 if the name is the first `length` characters of the path, or lies under them. */
static inline int berthi_path_order(const char *name, const char *path, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (name[i] != path[i])
            return berthi_path_weight(name[i]) - berthi_path_weight(path[i]);
    return berthi_path_weight(name[length]) > 1;
}

static inline int berthi_compare_files(const void *left, const void *right)
{
    const char *a = ((const berthi_named_file *)left)->name;
    const char *b = ((const berthi_named_file *)right)->name;
    size_t length = strlen(b);
    int order = berthi_path_order(a, b, length);
    return order ? order : a[length] != '\0';
}

static inline int berthi_compare_ranges(const void *left, const void *right)
{
    uint64_t a = ((const berth_range *)left)->offset, b = ((const berth_range *)right)->offset;
    return (a > b) - (a < b);
}

static inline bool berthi_files_valid(const berth_layout *layout, const berth_files *files)
{
    if (!files || (files->count && !files->name) || (layout->block_count && !files->block_file))
        return false;
    for (uint32_t file = 0; file < files->count; file++)
        if (!files->name[file])
            return false;
    for (uint32_t block = 0; block < layout->block_count; block++)
        if (files->block_file[block] != BERTH_NONE && files->block_file[block] >= files->count)
            return false;
    return true;
}

static inline bool berthi_is_range(const berth_layout *layout, const berth_files *files,
                                   uint32_t block)
{
    return files->block_file[block] != BERTH_NONE && berth_block_bytes(layout, block) > 0;
}

/* Sort the files, leave each room for its ranges, and note each one's place. False for a name that
 * is there twice. */
static inline bool berthi_locality_sort_files(berth_locality *locality, const berth_files *files,
                                              uint32_t *place)
{
    berthi_named_file *sorted = locality->files_;
    for (uint32_t file = 0; file < files->count; file++) {
        berthi_named_file entry = {files->name[file], file, 0, 0};
        sorted[file] = entry;
    }
    for (uint32_t block = 0; block < locality->layout_.block_count; block++)
        if (berthi_is_range(&locality->layout_, files, block))
            sorted[files->block_file[block]].end_range++;
    qsort(sorted, files->count, sizeof *sorted, berthi_compare_files);
    for (uint32_t i = 0, first = 0; i < files->count; i++) {
        if (i > 0 && strcmp(sorted[i - 1].name, sorted[i].name) == 0)
            return false;
        place[sorted[i].file] = i;
        sorted[i].first_range = first;
        first += sorted[i].end_range;
        sorted[i].end_range = sorted[i].first_range;
    }
    return true;
}

static inline void berthi_locality_fill_ranges(berth_locality *locality, const berth_files *files,
                                               const uint32_t *place)
{
    for (uint32_t block = 0; block < locality->layout_.block_count; block++) {
        if (!berthi_is_range(&locality->layout_, files, block))
            continue;
        berthi_named_file *file = &locality->files_[place[files->block_file[block]]];
        berth_range range = {file->file, block, 0, berth_block_bytes(&locality->layout_, block)};
        berth_range *next = &locality->ranges_[file->end_range];
        if (files->block_offset)
            range.offset = files->block_offset[block];
        else if (file->end_range > file->first_range)
            range.offset = next[-1].offset + next[-1].bytes;
        *next = range;
        file->end_range++;
    }
}

/* False if two ranges of a file overlap, or one has no end. */
static inline bool berthi_locality_sort_ranges(berth_locality *locality)
{
    for (uint32_t i = 0; i < locality->file_count_; i++) {
        berth_range *ranges = locality->ranges_ + locality->files_[i].first_range;
        uint32_t count = locality->files_[i].end_range - locality->files_[i].first_range;
        qsort(ranges, count, sizeof *ranges, berthi_compare_ranges);
        for (uint32_t at = 0; at < count; at++)
            if (ranges[at].bytes >
                (at + 1 < count ? ranges[at + 1].offset : UINT64_MAX) - ranges[at].offset)
                return false;
    }
    return true;
}

static inline void berth_locality_free(berth_locality *locality)
{
    berthi_scratch_close(&locality->memory_);
    BERTHI_ZERO(*locality);
}

static inline berth_status berth_locality_init(berth_locality *locality, const berth_layout *layout,
                                               const berth_files *files,
                                               const berth_locality_options *options)
{
    berth_locality_options given;
    BERTHI_OPTIONS(given, options);
    berth_status status = berth_layout_check(layout);
    if (status != BERTH_OK)
        return status;
    if (!locality || !berthi_files_valid(layout, files))
        return BERTH_INVALID;
    berth_locality made = {*layout, NULL, NULL, files->count, berthi_scratch_open(given.allocator)};
    made.files_ = BERTHI_TAKE(&made.memory_, berthi_named_file, files->count);
    made.ranges_ = BERTHI_TAKE(&made.memory_, berth_range, layout->block_count);
    uint32_t *place = BERTHI_TAKE(&made.memory_, uint32_t, files->count);
    if (!made.memory_.failed && berthi_locality_sort_files(&made, files, place)) {
        berthi_locality_fill_ranges(&made, files, place);
        if (berthi_locality_sort_ranges(&made)) {
            *locality = made;
            return BERTH_OK;
        }
    }
    return berthi_scratch_close(&made.memory_) == BERTH_OK ? BERTH_INVALID : BERTH_NO_MEMORY;
}

/* How many files have an order below `bound` against the path. */
static inline uint32_t berthi_files_before(const berth_locality *locality, const char *path,
                                           size_t length, int bound)
{
    uint32_t low = 0, high = locality->file_count_;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (berthi_path_order(locality->files_[middle].name, path, length) < bound)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

typedef struct berthi_ranges {
    const berth_range *first, *end;
} berthi_ranges;

static inline berth_status berthi_locality_select(const berth_locality *locality, const char *path,
                                                  berthi_ranges *ranges)
{
    if (!locality || !locality->ranges_)
        return BERTH_INVALID;
    uint32_t first = 0, end = locality->file_count_;
    if (path) {
        size_t length = strlen(path);
        while (length > 0 && path[length - 1] == '/')
            length--;
        first = berthi_files_before(locality, path, length, 0);
        end = berthi_files_before(locality, path, length, 1);
        if (first == end || !*path)
            return BERTH_UNKNOWN_FILE;
    }
    ranges->first = locality->ranges_ + (end ? locality->files_[first].first_range : 0);
    ranges->end = locality->ranges_ + (end ? locality->files_[end - 1].end_range : 0);
    return BERTH_OK;
}

static inline berth_status berth_locality_amount(const berth_locality *locality, const char *path,
                                                 uint32_t node, berth_local_amount *amount)
{
    berthi_ranges all;
    berth_status status = amount ? berthi_locality_select(locality, path, &all) : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    if (node >= locality->layout_.node_count)
        return BERTH_UNKNOWN_NODE;
    BERTHI_ZERO(*amount);
    for (const berth_range *range = all.first; range < all.end; range++) {
        bool local = berth_node_holds(&locality->layout_, node, range->block);
        amount->local_blocks += local;
        amount->local_bytes += local ? range->bytes : 0;
        amount->total_blocks++;
        amount->total_bytes += range->bytes;
    }
    if (amount->total_bytes)
        amount->share = (double)amount->local_bytes / (double)amount->total_bytes;
    return BERTH_OK;
}

static inline berth_status berth_locality_list(const berth_locality *locality, const char *path,
                                               uint32_t node, berth_range *ranges,
                                               uint32_t capacity, uint32_t *count)
{
    berthi_ranges all;
    berth_status status = count && (ranges || !capacity)
                              ? berthi_locality_select(locality, path, &all)
                              : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    if (node >= locality->layout_.node_count)
        return BERTH_UNKNOWN_NODE;
    uint32_t found = 0;
    for (const berth_range *range = all.first; range < all.end; range++) {
        if (!berth_node_holds(&locality->layout_, node, range->block))
            continue;
        if (found < capacity)
            ranges[found] = *range;
        found++;
    }
    *count = found;
    return BERTH_OK;
}

/* Give each range to the nodes that hold it, once each, at next[node]++. */
static inline void berthi_locality_deal(const berth_layout *layout, berthi_ranges all,
                                        uint32_t *next, berth_range *ranges, uint32_t capacity)
{
    for (const berth_range *range = all.first; range < all.end; range++) {
        const uint32_t *start = layout->replica_start + range->block;
        for (uint32_t r = start[0]; r < start[1]; r++) {
            uint32_t node = layout->replica_node[r], first = start[0];
            while (layout->replica_node[first] != node)
                first++;
            if (first == r && next[node] < capacity)
                ranges[next[node]] = *range;
            next[node] += first == r;
        }
    }
}

static inline berth_status berth_locality_map(const berth_locality *locality, const char *path,
                                              uint32_t *start, berth_range *ranges,
                                              uint32_t capacity)
{
    berthi_ranges all;
    berth_status status = start && (ranges || !capacity)
                              ? berthi_locality_select(locality, path, &all)
                              : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    const berth_layout *layout = &locality->layout_;
    memset(start, 0, ((size_t)layout->node_count + 1) * sizeof *start);
    uint32_t *next = start + 1;
    berthi_locality_deal(layout, all, next, ranges, 0);
    for (uint32_t node = 0, first = 0; node < layout->node_count; node++) {
        uint32_t count = next[node];
        next[node] = first;
        first += count;
    }
    berthi_locality_deal(layout, all, next, ranges, capacity);
    return BERTH_OK;
}

static inline berth_status berth_locality_holds(const berth_locality *locality, const char *file,
                                                uint64_t offset, uint32_t node, bool *local)
{
    if (!locality || !file || !local)
        return BERTH_INVALID;
    uint32_t place = berthi_files_before(locality, file, strlen(file), 0);
    if (place == locality->file_count_ || strcmp(locality->files_[place].name, file) != 0)
        return BERTH_UNKNOWN_FILE;
    if (node >= locality->layout_.node_count)
        return BERTH_UNKNOWN_NODE;
    uint32_t low = locality->files_[place].first_range, end = locality->files_[place].end_range;
    for (uint32_t high = end; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (locality->ranges_[middle].offset + locality->ranges_[middle].bytes <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    *local = low < end && locality->ranges_[low].offset <= offset &&
             berth_node_holds(&locality->layout_, node, locality->ranges_[low].block);
    return BERTH_OK;
}

#endif
