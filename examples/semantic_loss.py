"""A network learns to rank four numbers from a few labels, and the rule that ranks are distinct.

The semantic loss is minus the logarithm of the probability that its outputs meet the rule.
Needs torch.
"""

import torch

import fptkc

ITEMS, LABELLED, STEPS = 4, 40, 600

rules = fptkc.System()
has_rank = rules.vars("has_rank", (ITEMS, ITEMS))
rules.add(has_rank.sum(axis=0) == 1, has_rank.sum(axis=1) == 1)
is_ranking = rules.prepare(weights=has_rank)


def ranks(numbers):
    return torch.nn.functional.one_hot(numbers.argsort().argsort(), ITEMS).double()


def trained(strength):
    """The share of new inputs that get a ranking, and the share that get the right one."""
    torch.manual_seed(1)
    layers = torch.nn.Linear(ITEMS, 64), torch.nn.Tanh(), torch.nn.Linear(64, ITEMS**2)
    network = torch.nn.Sequential(
        *layers, torch.nn.Sigmoid(), torch.nn.Unflatten(1, has_rank.shape)
    )
    optimizer = torch.optim.Adam(network.double().parameters(), lr=0.01)
    labelled, unseen = torch.randn(LABELLED, ITEMS).double(), torch.randn(2000, ITEMS).double()
    for _ in range(STEPS):
        unlabelled = torch.randn(128, ITEMS).double()
        loss = torch.nn.functional.binary_cross_entropy(network(labelled), ranks(labelled))
        loss = loss - strength * is_ranking.log_count(weights=network(unlabelled)).mean()
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
    guesses = network(unseen).detach().round()
    valid = is_ranking.weighted_count(weights=guesses).mean()
    return valid.item(), (guesses == ranks(unseen)).all(2).all(1).double().mean().item()


without, with_rule = trained(0), trained(0.02)
print("labels alone:  {:.0%} are rankings, {:.0%} are right".format(*without))
print("semantic loss: {:.0%} are rankings, {:.0%} are right".format(*with_rule))
assert with_rule[0] > without[0] and with_rule[1] > without[1]
