/* Dealing from random words. */
#pragma once
#include "deck.h"

enum { LETHE_CARDS_PER_WORD = 3 };

/* Draws `count` deals of `size` cards, each from a fresh deck. A deal starts on a new random word.
 * A word's low 58 bits are a fraction: times the number of cards left, its whole part picks a card,
 * whose place the last card takes, and what remains serves for the next card. */
void lethe_shuffle(const uint8_t *deck, int deck_size, const uint64_t *words, size_t count,
                   int size, uint8_t *deals);
