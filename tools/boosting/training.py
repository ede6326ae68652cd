"""Trains the networks of qedd/_patches/fit.py on the measured cells, with JAX and Optax."""

from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
import optax
import polars as pl
from cells import CIRCUIT, SIDES, random_circuit

from qedd._patches.fit import Bases, Inputs, largest_gaps, logarithms

# These, and the settings of the optimiser, did best on cells that were left out of the training.
HIDDEN = {"largest_gap": (24, 16), "alone": (48, 48), "together": (24, 24)}
STEPS, BATCH, LEARNING_RATE, WEIGHT_DECAY = 60_000, 128, 6e-3, 0.02
# However well a point is measured, the fit is not expected to come closer to its logarithm.
ERROR_ROUGHNESS, DISCARD_ROUGHNESS = 0.15, 0.04
# Smaller discard rates are too rare to measure, and too small to matter.
LEAST_DISCARD = 1e-3
# The penalty on a fit that breaks an order which must hold, for each unit of the logarithm.
DISORDER_PENALTY = 200.0


def initial(name, inputs, outputs):
    rng, sizes = np.random.default_rng(0), (inputs, *HIDDEN[name], outputs)
    layers = [np.vstack([rng.normal(0, a**-0.5, (a, b)), np.zeros(b)]) for a, b in pairwise(sizes)]
    return {name: [np.zeros((inputs, outputs)), *layers[:-1], layers[-1] / 10]}


def minimised(loss, networks, data, steps, weight_decay):
    """Runs AdamW on random batches, which are taken along axis 1 of each array of `data`."""
    rates = optax.cosine_onecycle_schedule(steps, LEARNING_RATE, 0.05)
    optimiser = optax.chain(
        optax.clip_by_global_norm(1.0), optax.adamw(rates, weight_decay=weight_decay)
    )
    networks, data = jax.tree.map(jnp.float32, (networks, data))

    def step(carried, key):
        networks, state = carried
        rows = jax.random.randint(key, (BATCH,), 0, jax.tree.leaves(data)[0].shape[1])
        gradient = jax.grad(loss)(networks, *jax.tree.map(lambda array: array[:, rows], data))
        changes, state = optimiser.update(gradient, state, networks)
        return (optax.apply_updates(networks, changes), state), None

    keys = jax.random.split(jax.random.key(0), steps)
    (networks, _), _ = jax.lax.scan(step, (networks, optimiser.init(networks)), keys)
    return jax.tree.map(lambda array: np.array(array, float), networks)


def both(frame, name):
    return frame.select(f"{name}_x", f"{name}_z").to_numpy().T


def largest_gap(frame):
    def loss(networks, bases, inputs, measured):
        return optax.huber_loss(largest_gaps(networks, bases, inputs), measured, delta=0.1).mean()

    cells = frame.unique("cell", maintain_order=True)
    bases = Bases.of(cells.select(CIRCUIT))
    inputs = bases.inputs()
    data = bases, inputs, both(cells, "largest")
    return minimised(loss, initial("largest_gap", inputs.shape[-1], 2), data, 20_000, 0.003)


def deviance(excess, cap):
    """That of a gamma regression, which unlike a fit to logarithms keeps the mean.

    `excess` is the logarithm of measured over fitted. Past `cap` the deviance goes on in a straight
    line, so that a step that is slightly misplaced cannot upset the rest.
    """
    capped = jnp.clip(excess, -2 * cap, cap)
    return jnp.expm1(capped) * (1 + excess - capped) - capped


def targets(frame, largest):
    """For each field of `Logarithms` but the last: the measured logarithms, and their weights."""
    gaps, shots = frame["gap"].to_numpy(), frame["shots"].to_numpy()
    # The thresholds of a cell share their shots, so a cell with many does not count for much more.
    cell_weights = np.minimum(1, 30 / frame.select(pl.len().over("cell"))["len"].to_numpy()) ** 0.5

    def target(values, weights, used):
        used = used & (values > 0)
        return np.log(np.where(used, values, 1)), np.where(used, weights * cell_weights, 0)

    def discards(kept, weight, used):
        rates = LEAST_DISCARD - np.log(kept)
        variances = 3 * (1 + rates) / (rates * shots) + DISCARD_ROUGHNESS**2
        return target(rates, weight / variances, used)

    # One count for the whole curve, since a point that reads low also looks more precise.
    counts = frame.select(pl.col("^effective_samples_.$").median().over("cell"))
    precisions = 1 / (1 / np.maximum(both(counts, "effective_samples"), 1) + ERROR_ROUGHNESS**2)
    kept, errors, seen = (both(frame, n) for n in ("acceptance", "error", "effective_samples"))
    columns = "acceptance", "px", "py", "pz", "effective_samples"
    all_kept, px, py, pz, all_seen = frame.select(columns).to_numpy().T[:, None]
    alone, together = (kept > 0.2) & (gaps < largest), (all_kept > 0.25) & (gaps < largest.min(0))
    # The rarer of the two errors matters less.
    shares = 0.2 + np.nan_to_num(errors / (errors.sum(axis=0) + 1e-300))
    return [
        target(errors, precisions / 2, alone & (seen > 1.5)),
        discards(kept, 0.5, alone),
        target(np.vstack([px, pz]) + py, precisions * shares, together & (all_seen > 1.5)),
        discards(all_kept, 1, together),
    ]


def misfit(networks, inputs, measured, y_share, y_weight):
    fitted = logarithms(networks, inputs, jnp)
    floor = np.log(LEAST_DISCARD)
    total = sum(
        (weights * deviance(values - own, cap)).sum()
        for (values, weights), (own, cap) in zip(
            measured,
            [
                (fitted.errors_alone, 1.0),
                (jnp.logaddexp(fitted.discards_alone, floor), 0.1),
                (fitted.errors, 1.0),
                (jnp.logaddexp(fitted.discard, floor), 0.1),
            ],
            strict=True,
        )
    )
    # The share of Y errors is often measured as zero, so it has a Poisson deviance. It is too noisy
    # to be allowed to move the errors themselves.
    rarer, either = fitted.errors.min(axis=0), jnp.logaddexp(*fitted.errors)
    rest = rarer - either - jnp.log1p(-jnp.exp(fitted.py - either))
    share = fitted.py - rarer + jax.lax.stop_gradient(rest)
    return (total + (y_weight * (jnp.exp(share) - y_share * share)).sum()) / BATCH


def neighbours(found, count):
    """Inputs at random points, at a slightly higher threshold, and with slightly more noise."""
    rng = np.random.default_rng(0)
    cells = (random_circuit(seed, SIDES) for seed in range(count))
    circuits = np.array(
        [(*vars(c.link).values(), c.gate_error, c.rows, c.columns, c.distance) for c in cells]
    )
    # The fit is most apt to waver where the gates matter more than the link, so half lie there.
    links, gates = circuits[: count // 2, :3], circuits[: count // 2, 3:4]
    gates[:] = rng.uniform(5e-4, 2.2e-3, gates.shape)
    links *= rng.uniform(8e-4, 3 * gates) / links.sum(axis=1, keepdims=True)
    # More noise of every kind on the link, more X or Z noise, or worse gates.
    kinds = rng.choice([[1, 1, 1, 0]] * 2 + [[1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]], count)
    worse = circuits.copy()
    worse[:, :4] += kinds * 0.15 * (circuits[:, :4] + circuits[:, 3:4] * [1, 1, 1, 0])
    share = rng.random(count) ** 1.5

    def inputs(circuits, shift):
        bases = Bases.of(circuits)
        largest = largest_gaps(found, bases, bases.inputs())
        top, weight = largest.min(axis=0), bases.weight.min(axis=0)
        edges = 0.375 + share * np.minimum(top / weight - 0.375, 10)
        return Inputs.at(bases, largest, np.maximum(top - (edges - shift) * weight, 0))

    return inputs(circuits, 0), inputs(circuits, 0.125), inputs(worse, 0)


def disorder(networks, *points):
    """No measurement is needed to know that a higher threshold discards more and has a lower error,
    or that more noise moves the curve of error against discard rate outwards."""
    here, stricter, worse = (
        jnp.array([jnp.logaddexp(logs.discard, np.log(LEAST_DISCARD)), jnp.logaddexp(*logs.errors)])
        for logs in (logarithms(networks, inputs, jnp) for inputs in points)
    )
    along = (stricter - here) * np.array([[1], [-1]])
    outwards = jax.lax.stop_gradient(jax.nn.relu(along[::-1]) + 0.01)
    distance = ((worse - here) * outwards).sum(axis=0) / outwards[1]
    broken = jax.nn.relu(-distance) * outwards[1] / jnp.hypot(outwards[1], outwards[0] / 4)
    # No curve is used where it discards this much.
    return ((broken + jax.nn.relu(-along).sum(axis=0)) * (here[0] < 0.3)).mean()


def trained(frame):
    """The networks, by name, for the rows of cells.parquet in `frame`."""
    found = largest_gap(frame)
    # Thresholds that discard almost nothing, or nearly all, are thinned out.
    gap, kept = pl.col("gap"), pl.col("acceptance")
    frame = frame.filter(
        pl.when(kept.is_null()).then(gap % 1 == 0).otherwise((kept < 0.998) | (gap % 2 == 0))
    )
    bases = Bases.of(frame.select(CIRCUIT))
    largest = largest_gaps(found, bases, bases.inputs())
    inputs = Inputs.at(bases, largest, frame["gap"].to_numpy())
    y = frame.select(pl.col("py") / pl.col("error"), pl.col("effective_samples").clip(0, 30) * 0.8)
    data = inputs, targets(frame, largest), *np.nan_to_num(y.to_numpy().T[:, None])
    networks = initial("alone", inputs.alone.shape[-1], 2)
    networks |= initial("together", inputs.together.shape[-1] + 2, 3)

    def loss(networks, data, points):
        return misfit(networks, *data) + DISORDER_PENALTY * disorder(networks, *points)

    points = neighbours(found, len(frame))
    return found | minimised(loss, networks, (data, points), STEPS, WEIGHT_DECAY)
