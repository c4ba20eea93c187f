/* Internal: the code behind berth/diffusion_model.h. */
#ifndef BERTH_DETAIL_ANALYSIS_DIFFUSION_MODEL_H
#define BERTH_DETAIL_ANALYSIS_DIFFUSION_MODEL_H

#include "../../diffusion_model.h"

static inline bool berthi_diffusion_model_is_sound(const berth_diffusion_model *model)
{
    const double figures[] = {model->tasks,        model->processors,    model->compute,
                              model->local.share,  model->local.seconds, model->peer.share,
                              model->peer.seconds, model->storage.share, model->storage.seconds,
                              model->speed,        model->arrival_rate,  model->one_seconds};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        if (!isfinite(figures[i]) || figures[i] < 0)
            return false;
    return model->processors > 0 &&
           model->local.share + model->peer.share + model->storage.share > 0;
}

static inline berth_status berth_diffusion_predict(const berth_diffusion_model *model,
                                                   berth_diffusion_forecast *forecast)
{
    if (!model || !forecast || !berthi_diffusion_model_is_sound(model))
        return BERTH_INVALID;
    berth_diffusion_source local = model->local, peer = model->peer, storage = model->storage;
    double speed = model->speed > 0 ? model->speed : 1, processors = model->processors;
    double reading = (local.share * local.seconds + peer.share * peer.seconds +
                      storage.share * storage.seconds) /
                     (local.share + peer.share + storage.share);
    double task = (model->compute + reading) / speed;
    double other = model->fits ? local.seconds : storage.seconds;
    forecast->task_seconds = task;
    forecast->workload_seconds = model->tasks * task / processors;
    forecast->speedup =
        model->one_seconds > 0 ? model->one_seconds / forecast->workload_seconds : processors;
    forecast->efficiency = forecast->speedup / processors;
    forecast->sustained_rate = processors / task;
    forecast->utilisation = model->arrival_rate * task / processors;
    forecast->least_task_seconds = (model->compute + fmin(peer.seconds, other)) / speed;
    forecast->most_task_seconds = (model->compute + fmax(peer.seconds, other)) / speed;
    forecast->least_rate = processors / forecast->most_task_seconds;
    forecast->most_rate = processors / forecast->least_task_seconds;
    return BERTH_OK;
}

#endif
