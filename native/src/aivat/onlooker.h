/* What an onlooker knows of a hand: the betting, the board, and an unknown player's cards. */
#pragma once
#include "aivat/values.h"

typedef struct {
    const lethe_aivat *aivat;
    const lethe_game *game;
    const lethe_deck *deck;
    line now;

    const uint8_t *board;
    int size;       /* of the board so far */
    hand_list live; /* on it, from the weakest up */
    uint32_t strengths[LETHE_MAX_HANDS];

    /* By position, and then by hand number. */
    lethe_beliefs *beliefs[2], *spare;
    lethe_known_hands hands[2];
    float ranges[2][LETHE_MAX_HANDS]; /* 0 where the board blocks a hand */
    float met[2][LETHE_MAX_HANDS];    /* the weight of the other's range that a hand can meet */
    pair_source source;
    bool is_filled[2]; /* Whether the source's urn has the present range. */

    pair pairs[(DEEPEST_PLAY + 2) * LETHE_MAX_SAMPLES + 1];
    lethe_beliefs room[3];
} onlooker;

/* `held` has each position's hand, which is read only for an unknown player. */
void start_watching(onlooker *o, const lethe_aivat *aivat, const uint8_t *board, const int *held,
                    uint64_t seed);

/* Turns up the cards of the present round. `buckets` is [position], and then [round][hand]. */
void see_cards(onlooker *o, const uint32_t *const buckets[2]);

void see_action(onlooker *o, lethe_action action);

/* For drawing from the present ranges. */
pair_source *source_of(onlooker *o);

/* The actor's range if it took an action now, on the scale of its present one. */
void range_if(onlooker *o, lethe_action action, float *range);

/* The weight of all the pairs of hands, where one position has this range. */
double joint_weight(const onlooker *o, int position, const float *range);
