/* Replaying the actions of a hold'em hand in the Poker Hand History format (PHH). */
#pragma once
#include "rules.h"
#include <stddef.h>

typedef enum {
    LETHE_HISTORY_SOUND,
    LETHE_HISTORY_MALFORMED,   /* not an action of hold'em in whole chips */
    LETHE_HISTORY_OUT_OF_TURN, /* by the wrong player, or before the cards are dealt */
    LETHE_HISTORY_ILLEGAL,
    LETHE_HISTORY_MISDEALT, /* too many cards, or others shown than were dealt */
    LETHE_HISTORY_UNFINISHED
} lethe_history_fault;

typedef struct {
    uint8_t fault;
    uint32_t action;    /* the one that is at fault, from 0 */
    char betting[3072]; /* as in an ACPC log, up to the fault; 256 actions of 11 bytes fit */

    /* If there is no fault. */
    char cards[96]; /* as in an ACPC log. A better hand that was mucked is hidden. */
    bool hidden;    /* whether a hand at the showdown is */
    bool undecided; /* whether the actions leave open who won */
    int32_t spent[LETHE_MAX_PLAYERS];
    double due[LETHE_MAX_PLAYERS]; /* if hidden hands lose to known ones */
} lethe_history;

/* `actions` has one on each line, and may hold any bytes. Player pN is position N - 1. */
void lethe_read_history(const lethe_game *game, const char *actions, size_t size,
                        lethe_history *history);
