/* Most sets have two or three actions: too few to repay setting up a vector loop. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-vectorize")
#endif

#include "lab_sequences.h"

#include "lab/lab_strategy.h"

void lethe_lab_normalise(const int32_t *bounds, size_t runs, const double *weights,
                         double *strategy) {
    for (size_t i = 0; i < runs; i++)
        match_positive(weights + bounds[i], bounds[i + 1] - bounds[i], strategy + bounds[i]);
}

void lethe_lab_realise(lethe_lab_treeplex plex, const int32_t *offset, const double *strategy,
                       double *plan, double *average) {
    plan[0] = 1;
    for (size_t i = 0; i < plex.sets; i++) {
        double reach = plan[plex.parent[i]], *own = plan + plex.first[i];
        int actions = plex.first[i + 1] - plex.first[i];
        /* Most sets are out of reach, and skipping them saves a cache miss each. */
        if (reach == 0) {
            for (int a = 0; a < actions; a++)
                own[a] = reach;
            continue;
        }
        for (int a = 0; a < actions; a++) {
            own[a] = reach * strategy[offset[i] + a];
            if (average)
                average[offset[i] + a] += own[a];
        }
    }
}

double lethe_lab_add_regret(lethe_lab_treeplex plex, const int32_t *offset, const double *strategy,
                            double *gradient, double *regret) {
    for (size_t i = plex.sets; i-- > 0;) {
        const double *own = gradient + plex.first[i];
        int actions = plex.first[i + 1] - plex.first[i];
        double value = 0;
        for (int a = 0; a < actions; a++)
            value += strategy[offset[i] + a] * own[a];
        for (int a = 0; a < actions; a++)
            regret[offset[i] + a] += own[a] - value;
        gradient[plex.parent[i]] += value;
    }
    return gradient[0];
}

double lethe_lab_respond(lethe_lab_treeplex plex, double *gradient, double tie, int32_t *choice) {
    for (size_t i = plex.sets; i-- > 0;) {
        int32_t best = plex.first[i];
        for (int32_t s = best + 1; s < plex.first[i + 1]; s++)
            best = gradient[s] > gradient[best] + tie ? s : best;
        choice[i] = best;
        gradient[plex.parent[i]] += gradient[best];
    }
    return gradient[0];
}

size_t lethe_lab_follow(lethe_lab_treeplex plex, const int32_t *choice, uint8_t *played,
                        int32_t *visited) {
    size_t count = 0;
    played[0] = 1;
    for (size_t i = 0; i < plex.sets; i++)
        if (played[plex.parent[i]]) {
            played[choice[i]] = 1;
            visited[count++] = (int32_t)i;
        }
    return count;
}

void lethe_lab_gather(const int32_t *index, size_t rows, size_t columns, const double *values,
                      double *sums) {
    enum { LANES = 4 }; /* Separate sums, so that no addition waits for the one before. */
    for (size_t r = 0; r < rows; r++, index += columns) {
        double lane[LANES] = {0};
        size_t c = 0;
        for (; c + LANES <= columns; c += LANES)
            for (int l = 0; l < LANES; l++)
                lane[l] += values[index[c + l]];
        for (; c < columns; c++)
            lane[0] += values[index[c]];
        sums[r] = (lane[0] + lane[1]) + (lane[2] + lane[3]);
    }
}

void lethe_lab_scatter(const int32_t *index, size_t rows, size_t columns, const double *amounts,
                       double *values) {
    for (size_t r = 0; r < rows; r++, index += columns) {
        double amount = amounts[r];
        if (amount != 0)
            for (size_t c = 0; c < columns; c++)
                values[index[c]] += amount;
    }
}

void lethe_lab_show_down(const lethe_lab_showdown *showdowns, size_t count, const double *matrices,
                         int own_hands, int other_hands, const double *plan, double *gradient) {
    for (const lethe_lab_showdown *s = showdowns; s < showdowns + count; s++) {
        const double *row = matrices + (size_t)s->matrix * own_hands * other_hands;
        for (int other = 0; other < other_hands; other++, row += own_hands) {
            double reach = plan[s->other + other * s->other_step];
            if (reach != 0)
                for (int own = 0; own < own_hands; own++)
                    gradient[s->own + own * s->own_step] += reach * row[own];
        }
    }
}
