"""Playing a dealer's whole match in tests, on the ACPC's cards."""

from itertools import islice

from lethe.game.dealing import acpc_deals


def deal_out(dealer, game, hands, seed=1):
    """The deals, and the payoffs as [hand][seat]."""
    deals = list(islice(acpc_deals(game, seed), hands))
    dealer.join()
    payoffs = dealer.deal(b"".join(map(bytes, deals)))
    dealer.play()
    dealer.finish()
    return deals, [payoffs[n : n + game.players] for n in range(0, len(payoffs), game.players)]
