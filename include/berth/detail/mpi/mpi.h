/* Internal: the code behind berth/mpi.h. */
#ifndef BERTH_DETAIL_MPI_MPI_H
#define BERTH_DETAIL_MPI_MPI_H

#include "../../mpi.h"
#include "host_lookup.h"
#include "share.h"

/* What is needed only while opening. All from `hosts` on is the root's. */
typedef struct berthi_mpi_opening {
    const berth_mpi_input *input;
    berthi_scratch scratch;
    berthi_shared shared;
    berth_mpi_strangers strangers;
    char *hosts;
    uint32_t *rank_node;
    berthi_host_lookup lookup;
    berth_locality index;
    berthi_ranges ranges;
} berthi_mpi_opening;

static inline berth_status berthi_mpi_elect(berth_mpi *job, bool has_input)
{
    int own[2] = {has_input, has_input ? job->rank_ : 0}, sum[2] = {0, 0};
    MPI_Allreduce(own, sum, 2, MPI_INT, MPI_SUM, job->comm_);
    job->root_ = sum[1];
    return sum[0] == 1 ? BERTH_OK : BERTH_INVALID;
}

static inline berth_status berthi_mpi_own_host(const char *given, char *host)
{
    char processor[MPI_MAX_PROCESSOR_NAME + 1] = "";
    int length = 0;
    if (!given)
        MPI_Get_processor_name(processor, &length);
    const char *name = given ? given : processor;
    size_t size = strlen(name) + 1;
    if (size > BERTH_MPI_HOST_SIZE)
        return BERTH_INVALID;
    memcpy(host, name, size);
    return BERTH_OK;
}

static inline berth_status berthi_mpi_check_names(const berth_mpi_input *input)
{
    for (uint32_t i = 0; i < input->name_count; i++) {
        if (!input->name || !input->name[i])
            return BERTH_INVALID;
        if ((input->name_node ? input->name_node[i] : i) >= input->layout.node_count)
            return BERTH_UNKNOWN_NODE;
    }
    return BERTH_OK;
}

static inline berth_status berthi_mpi_study(berthi_mpi_opening *opening, uint32_t ranks)
{
    const berth_mpi_input *input = opening->input;
    berth_locality_options options = {opening->scratch.allocator};
    berth_status status =
        berth_locality_init(&opening->index, &input->layout, &input->files, &options);
    if (status == BERTH_OK)
        status = berthi_locality_select(&opening->index, input->path, &opening->ranges);
    if (status == BERTH_OK)
        status = berthi_mpi_check_names(input);
    if (status != BERTH_OK)
        return status;
    if (input->layout.node_count >= BERTH_NONE - ranks)
        return BERTH_TOO_LARGE;
    berthi_shared_measure(&opening->shared, &input->layout, &input->files, opening->ranges);
    opening->hosts = BERTHI_TAKE(&opening->scratch, char, (size_t)ranks *BERTH_MPI_HOST_SIZE);
    opening->rank_node = BERTHI_TAKE(&opening->scratch, uint32_t, ranks);
    opening->lookup = berthi_host_lookup_make(&opening->scratch, input->layout.node_count,
                                              input->name_count, input->name, input->name_node);
    return opening->scratch.failed ? BERTH_NO_MEMORY : BERTH_OK;
}

static inline void berthi_mpi_find_hosts(berthi_mpi_opening *opening, uint32_t ranks)
{
    berth_mpi_strangers *strangers = &opening->strangers;
    uint32_t nodes = opening->input->layout.node_count, *node = opening->rank_node;
    for (uint32_t rank = 0; rank < ranks; rank++) {
        const char *host = opening->hosts + (size_t)rank * BERTH_MPI_HOST_SIZE;
        node[rank] = berthi_host_lookup_find(&opening->lookup, host);
        if (node[rank] == BERTH_NONE && strangers->first_rank == BERTH_NONE) {
            strangers->first_rank = rank;
            memcpy(strangers->first_host, host, BERTH_MPI_HOST_SIZE);
        }
    }
    for (uint32_t i = 0; i < nodes; i++)
        opening->lookup.machine[i] = berthi_host_lookup_machine(&opening->lookup, i);
    for (uint32_t rank = 0; rank < ranks; rank++)
        node[rank] = node[rank] == BERTH_NONE ? nodes + strangers->count++
                                              : opening->lookup.machine[node[rank]];
    opening->shared.count[BERTHI_SHARED_NODES] = nodes + strangers->count;
    opening->shared.count[BERTHI_SHARED_RANKS] = ranks;
}

/* Afterwards every rank knows the strangers, and how large the layout is. */
static inline berth_status berthi_mpi_meet(const berth_mpi *job, berthi_mpi_opening *opening,
                                           const char *given_host)
{
    char host[BERTH_MPI_HOST_SIZE] = "";
    berth_status status = berthi_mpi_own_host(given_host, host);
    if (status == BERTH_OK && opening->input)
        status = berthi_mpi_study(opening, job->ranks.count);
    status = berthi_mpi_agree(job->comm_, status);
    if (status != BERTH_OK)
        return status;
    MPI_Gather(host, BERTH_MPI_HOST_SIZE, MPI_CHAR, opening->hosts, BERTH_MPI_HOST_SIZE, MPI_CHAR,
               job->root_, job->comm_);
    if (opening->input)
        berthi_mpi_find_hosts(opening, job->ranks.count);
    berth_mpi_strangers *strangers = &opening->strangers;
    MPI_Bcast(&strangers->count, 1, MPI_UINT32_T, job->root_, job->comm_);
    MPI_Bcast(&strangers->first_rank, 1, MPI_UINT32_T, job->root_, job->comm_);
    MPI_Bcast(strangers->first_host, BERTH_MPI_HOST_SIZE, MPI_CHAR, job->root_, job->comm_);
    MPI_Bcast(opening->shared.count, BERTHI_SHARED_COUNTS, MPI_UINT64_T, job->root_, job->comm_);
    return BERTH_OK;
}

static inline berth_status berthi_mpi_share(berth_mpi *job, berthi_mpi_opening *opening)
{
    berthi_shared *shared = &opening->shared;
    const berth_mpi_input *input = opening->input;
    uint32_t blocks = (uint32_t)shared->count[BERTHI_SHARED_BLOCKS];
    berthi_shared_take(shared, &job->memory_);
    job->plan_ = BERTHI_TAKE(&job->memory_, uint32_t, blocks);
    berth_status status =
        berthi_mpi_agree(job->comm_, job->memory_.failed ? BERTH_NO_MEMORY : BERTH_OK);
    if (status != BERTH_OK)
        return status;
    if (input) {
        berthi_shared_fill(shared, &input->layout, &input->files, opening->ranges,
                           opening->lookup.machine);
        memcpy(shared->rank_node, opening->rank_node, job->ranks.count * sizeof(uint32_t));
    }
    berthi_shared_send(shared, job->root_, job->comm_);
    uint32_t nodes = (uint32_t)shared->count[BERTHI_SHARED_NODES];
    berth_layout layout = {blocks,         nodes,         shared->start,
                           shared->holder, shared->bytes, shared->rack};
    berth_files files = {(uint32_t)shared->count[BERTHI_SHARED_FILES], shared->name, shared->file,
                         shared->offset};
    berth_locality_options options = {job->memory_.allocator};
    job->layout = layout;
    job->files = files;
    job->ranks.node = shared->rank_node;
    return berthi_mpi_agree(job->comm_,
                            berth_locality_init(&job->locality, &layout, &files, &options));
}

static inline berth_status berthi_mpi_join(berth_mpi *job, const berth_mpi_input *input,
                                           const berth_mpi_options *options)
{
    berthi_mpi_opening opening;
    BERTHI_ZERO(opening);
    opening.input = input;
    opening.scratch = berthi_scratch_open(options->allocator);
    opening.strangers.first_rank = BERTH_NONE;
    berth_status status = berthi_mpi_meet(job, &opening, options->host);
    if (status == BERTH_OK)
        status = berthi_mpi_share(job, &opening);
    berth_locality_free(&opening.index);
    berthi_scratch_close(&opening.scratch);
    if (status != BERTH_OK)
        return status;
    if (options->strangers)
        *options->strangers = opening.strangers;
    bool is_known = job->ranks.node[job->rank_] < job->layout.node_count - opening.strangers.count;
    return berthi_mpi_agree(job->comm_,
                            is_known || options->may_be_stranger ? BERTH_OK : BERTH_UNKNOWN_NODE);
}

static inline void berthi_mpi_release(berth_mpi *job)
{
    berth_locality_free(&job->locality);
    berthi_scratch_close(&job->memory_);
    MPI_Comm_free(&job->comm_);
    BERTHI_ZERO(*job);
}

static inline berth_status berth_mpi_open(berth_mpi *job, MPI_Comm comm,
                                          const berth_mpi_input *input,
                                          const berth_mpi_options *options)
{
    berth_mpi_options given;
    BERTHI_OPTIONS(given, options);
    berth_mpi made;
    BERTHI_ZERO(made);
    made.memory_ = berthi_scratch_open(given.allocator);
    if (comm == MPI_COMM_NULL || MPI_Comm_dup(comm, &made.comm_) != MPI_SUCCESS)
        return BERTH_INVALID;
    int size = 0;
    MPI_Comm_set_errhandler(made.comm_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(made.comm_, &made.rank_);
    MPI_Comm_size(made.comm_, &size);
    made.ranks.count = (uint32_t)size;
    berth_status status = berthi_mpi_elect(&made, input != NULL);
    status = berthi_mpi_agree(made.comm_, job ? status : BERTH_INVALID);
    if (status == BERTH_OK)
        status = berthi_mpi_join(&made, input, &given);
    if (status == BERTH_OK)
        *job = made;
    else
        berthi_mpi_release(&made);
    return status;
}

static inline void berthi_mpi_begin(berth_mpi *job, berthi_mpi_stage stage)
{
    job->stage_ = stage;
    job->next_ = 0;
    job->held_ = BERTH_NONE;
    BERTHI_ZERO(job->done_);
}

static inline berth_status berthi_mpi_choose(berth_mpi *job, const uint32_t *rank_of_block)
{
    berth_match_options options = {NULL, NULL, job->memory_.allocator};
    if (!rank_of_block)
        return berth_match(&job->layout, &job->ranks, &options, job->plan_, NULL);
    if (!berthi_all_below(rank_of_block, job->layout.block_count, job->ranks.count))
        return BERTH_INVALID;
    memcpy(job->plan_, rank_of_block, job->layout.block_count * sizeof *rank_of_block);
    return BERTH_OK;
}

static inline berth_status berth_mpi_plan(berth_mpi *job, const uint32_t *rank_of_block)
{
    berth_status status = job->stage_ == BERTHI_MPI_IDLE ? BERTH_OK : BERTH_INVALID;
    if (status == BERTH_OK && job->rank_ == job->root_)
        status = berthi_mpi_choose(job, rank_of_block);
    status = berthi_mpi_agree(job->comm_, status);
    if (status != BERTH_OK)
        return status;
    berthi_mpi_broadcast(job->plan_, job->layout.block_count, MPI_UINT32_T, job->root_, job->comm_);
    berthi_mpi_begin(job, BERTHI_MPI_PLANNED);
    return BERTH_OK;
}

static inline berth_status berth_mpi_dispatch(berth_mpi *job, berth_dispatch_open *open,
                                              const berth_dispatch_options *options)
{
    berth_dispatch_options given;
    BERTHI_OPTIONS(given, options);
    given.hold = false;
    bool is_root = job->rank_ == job->root_;
    bool is_valid = job->stage_ == BERTHI_MPI_IDLE && (open || !is_root);
    berth_status status = berthi_mpi_agree(job->comm_, is_valid ? BERTH_OK : BERTH_INVALID);
    if (status != BERTH_OK)
        return status;
    if (job->ranks.count == 1)
        return berth_mpi_plan(job, NULL);
    if (is_root) {
        BERTHI_ZERO(job->master_);
        job->master_.comm = job->comm_;
        job->master_.rank = (uint32_t)job->rank_;
        status = berthi_master_open(&job->master_, open, &job->layout, &job->ranks, &given);
    }
    status = berthi_mpi_agree(job->comm_, status);
    if (status == BERTH_OK)
        berthi_mpi_begin(job, is_root ? BERTHI_MPI_SERVING : BERTHI_MPI_ASKING);
    return status;
}

/* Let go of the block in hand, if any, as done or not, and get the next or BERTH_NONE. */
static inline uint32_t berthi_mpi_exchange(berth_mpi *job, int word)
{
    uint32_t block = BERTH_NONE;
    if (job->stage_ == BERTHI_MPI_PLANNED && word == BERTHI_MPI_DONE) {
        for (; block == BERTH_NONE && job->next_ < job->layout.block_count; job->next_++)
            if (job->plan_[job->next_] == (uint32_t)job->rank_)
                block = job->next_;
    } else if (job->stage_ == BERTHI_MPI_SERVING) {
        job->master_.is_stopping = word == BERTHI_MPI_QUIT;
        berthi_master_serve(&job->master_);
    } else if (job->stage_ == BERTHI_MPI_ASKING) {
        if (job->held_ != BERTH_NONE)
            MPI_Send(NULL, 0, MPI_BYTE, job->root_, word, job->comm_);
        MPI_Recv(&block, 1, MPI_UINT32_T, job->root_, BERTHI_MPI_ORDER, job->comm_,
                 MPI_STATUS_IGNORE);
    }
    if (block == BERTH_NONE)
        job->stage_ = BERTHI_MPI_DISMISSED;
    return job->held_ = block;
}

static inline bool berth_mpi_next(berth_mpi *job, berth_range *range)
{
    if (job->stage_ == BERTHI_MPI_IDLE)
        return false;
    if (job->held_ != BERTH_NONE) {
        bool local = berth_node_holds(&job->layout, job->ranks.node[job->rank_], job->held_);
        uint64_t bytes = berth_block_bytes(&job->layout, job->held_);
        job->done_[0] += local;
        job->done_[1]++;
        job->done_[2] += local ? bytes : 0;
        job->done_[3] += bytes;
    }
    uint32_t block = berthi_mpi_exchange(job, BERTHI_MPI_DONE);
    if (block != BERTH_NONE)
        *range = job->locality.ranges_[block];
    return block != BERTH_NONE;
}

static inline berth_status berth_mpi_finish(berth_mpi *job, berth_status status,
                                            berth_local_amount *amount)
{
    bool was_begun = job->stage_ != BERTHI_MPI_IDLE;
    while (berthi_mpi_exchange(job, BERTHI_MPI_QUIT) != BERTH_NONE)
        continue;
    job->stage_ = BERTHI_MPI_IDLE;
    uint64_t all[4] = {0, 0, 0, 0};
    MPI_Allreduce(job->done_, all, 4, MPI_UINT64_T, MPI_SUM, job->comm_);
    status = berthi_mpi_agree(job->comm_, status);
    if (status == BERTH_OK && (!was_begun || all[1] != job->layout.block_count))
        status = BERTH_INVALID;
    berth_local_amount total = {(uint32_t)all[0], (uint32_t)all[1], all[2], all[3],
                                all[3] ? (double)all[2] / (double)all[3] : 0};
    if (status == BERTH_OK && amount)
        *amount = total;
    return status;
}

static inline void berth_mpi_close(berth_mpi *job)
{
    if (job->stage_ != BERTHI_MPI_IDLE)
        berth_mpi_finish(job, BERTH_OK, NULL);
    berthi_mpi_release(job);
}

#endif
