#include "shuffle.h"

#include <string.h>

enum { FRACTION_BITS = 58 };

void lethe_shuffle(const uint8_t *deck, int deck_size, const uint64_t *words, size_t count,
                   int size, uint8_t *deals) {
    for (size_t deal = 0; deal < count; deal++) {
        uint8_t cards[LETHE_DECK];
        memcpy(cards, deck, deck_size);
        uint64_t fraction = 0;
        for (int drawn = 0, left = deck_size; drawn < size; drawn++, left--) {
            if (drawn % LETHE_CARDS_PER_WORD == 0)
                fraction = *words++;
            fraction = (fraction & (((uint64_t)1 << FRACTION_BITS) - 1)) * left;
            *deals++ = cards[fraction >> FRACTION_BITS];
            cards[fraction >> FRACTION_BITS] = cards[left - 1];
        }
    }
}
