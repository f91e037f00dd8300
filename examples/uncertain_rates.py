"""How uncertain is a fault tree's top event, if its failure rates are known within a factor?"""

import numpy as np

import fptkc

TRIALS, HOURS = 100_000, 24
# The median rate an hour, and the factor that leads from there to the 95th percentile.
RATES = {
    "grid": (1e-4, 3),
    "diesel": (2e-3, 10),
    "tank": (1e-8, 10),
    **{f"pump{i}": (1e-4, 5) for i in range(3)},
    **{f"valve{i}": (2e-5, 3) for i in range(3)},
}

plant = fptkc.System()
fails = {name: plant.var(name) for name in RATES}
trains = [fails[f"pump{i}"] | fails[f"valve{i}"] for i in range(3)]
plant.add(fails["tank"] | (fails["grid"] & fails["diesel"]) | (sum(trains) >= 2))
top_event = plant.prepare(weights=list(RATES))

medians, factors = np.array(list(RATES.values())).T
rates = np.random.default_rng(1).lognormal(np.log(medians), np.log(factors) / 1.645, (TRIALS, 9))
chances = -np.expm1(-rates * HOURS)
top = top_event.weighted_count(weights=chances)
low, median, high = np.quantile(top, [0.05, 0.5, 0.95])
print(f"top event: mean {top.mean():.2e}, median {median:.2e}, 90% within {low:.2e} to {high:.2e}")

# By how many per cent the top event grows with one per cent more of each basic event.
elasticities = (chances * top_event.gradient(weights=chances)).mean(axis=0)
for elasticity, name in sorted(zip(elasticities, RATES, strict=True), reverse=True)[:3]:
    print(f"  {name:8} {elasticity:.2f}")

# The top event is linear in each independent chance, so its mean is its value at their means.
at_means = plant.weighted_count(dict(zip(RATES, chances.mean(axis=0), strict=True)))
assert abs(top.mean() / at_means - 1) < 0.02
