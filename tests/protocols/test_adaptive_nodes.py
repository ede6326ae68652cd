"""Adaptive hashing, judged from its steps alone: by two nodes in Stim, and by Bayes' rule."""

import math
import random
import re
from collections import Counter
from functools import cache

import numpy as np
import pytest
import stim

import qedd
from qedd import AdaptivePolicy, Channel, Operations
from tolerance import approx

REAL_GATES = {"H", "CX", "CZ", "XCX", "XCZ"}
ERASED, LATE = Channel(0.25, 0.25, 0.25), Channel(0.002, 0.002, 0.08)

# So short a list loses the true error in most blocks.
RECOVERING = {"list_size": 16, "safety": (4, 4), "recovery": 8}

parsed = cache(stim.Circuit)


@cache
def at_both_nodes(line, buffer, gate_error):
    """The slots of one gate, and its text for Alice and Bob."""
    name, *words = line.split()
    conjugate = name if name in REAL_GATES else {"S": "S_DAG", "S_DAG": "S"}[name]
    alice, bob = " ".join(words), " ".join(str(int(q) + buffer) for q in words)
    faults = f"\nDEPOLARIZE2({gate_error}) {alice} {bob}" * (len(words) == 2 and gate_error > 0)
    return set(map(int, words)), f"{name} {alice}\n{conjugate} {bob}{faults}"


class Nodes:
    """Alice has qubit q of a slot, and Bob q + buffer."""

    def __init__(self, policy, seed, heralds=None):
        self.policy, self.heralds, self.held = policy, heralds or {}, set()
        self.state, self.random = stim.TableauSimulator(seed=seed), random.Random(seed)
        self.controller, self.buffer = policy.controller(seed=seed), policy.buffer
        self.idle = policy.operations.idle_channel

    def load(self, slot):
        assert 0 <= slot < self.buffer
        assert slot not in self.held
        self.held.add(slot)
        shares = [*self.heralds.values(), 1 - sum(self.heralds.values())]
        (herald,) = self.random.choices([*self.heralds, None], shares)
        noise, bob = herald or self.policy.noise, slot + self.buffer
        self.state.do(
            parsed(
                f"R {slot} {bob}\nH {slot}\nCX {slot} {bob}\n"
                f"PAULI_CHANNEL_1({noise.px},{noise.py},{noise.pz}) {bob}"
            )
        )
        return herald

    def measure(self, slot, circuit):
        faults, idle, lines, busy = self.policy.operations, self.idle, [], set()

        def rest(busy):
            if not faults.idle:
                return []
            qubits = " ".join(f"{q} {q + self.buffer}" for q in self.held - busy)
            return [f"PAULI_CHANNEL_1({idle.px},{idle.py},{idle.pz}) {qubits}"]

        for line in circuit.splitlines():
            if line == "TICK":
                lines += rest(busy)
                busy = set()
                continue
            slots, text = at_both_nodes(line, self.buffer, faults.gate)
            assert self.held >= slots
            lines.append(text)
            if len(slots) == 2:
                busy |= slots
        self.state.do(stim.Circuit("\n".join(lines + rest({slot}))))
        self.held.remove(slot)
        bits = self.state.measure_many(slot, slot + self.buffer)
        return sum(bit ^ (self.random.random() < faults.measure) for bit in bits) % 2

    def is_wrong(self, slot, letter):
        bob = slot + self.buffer
        self.state.do(parsed(f"{letter} {bob}\nCX {slot} {bob}\nH {slot}"))
        return (self.state.peek_z(slot), self.state.peek_z(bob)) != (1, 1)

    def block(self):
        tally, report = Counter(), None
        while True:
            step, report = self.controller.step(report), None
            if step.kind == "load":
                report = [self.load(slot) for slot in step.slots]
                tally["in"] += len(step.slots)
            elif step.kind == "measure":
                report = self.measure(*step.slots, step.circuit)
                tally.update(trips=1, gates=len(re.findall(r"\d \d", step.circuit)))
            else:
                assert self.held >= set(step.slots)
                self.held -= set(step.slots)
            if step.kind == "deliver":
                assert not self.held
                pairs = zip(step.slots, step.correction, strict=True)
                wrong = sum(self.is_wrong(*pair) for pair in pairs)
                tally.update(out=len(step.slots), wrong_pairs=wrong, wrong=int(wrong > 0))
                tally.update(account=step.account, corrected=int(set(step.correction) != {"I"}))
                return tally

    def play(self, blocks):
        tallies = [self.block() for _ in range(blocks)]
        return {name: np.array([tally[name] for tally in tallies]) for name in tallies[0]}


def ratio(played, name):
    """A total for each delivered pair, and its standard error."""
    value = played[name].sum() / played["out"].sum()
    spread = np.std(played[name] - value * played["out"], ddof=1)
    return value, spread / played["out"].mean() / math.sqrt(len(played["out"]))


@pytest.mark.parametrize(
    ("noise", "buffer", "settings", "heralds"),
    [
        (0.03, 34, {}, None),
        (0.1, 24, {"source": "[[4,2,2]]_YXZ", "reserve": 0.15}, None),
        (0.05, 20, {"source": "[2,1,2]_Y -> [3,2,2]_X", "metric": "marginal"}, None),
        (0.03, 24, {"source": "[3,2,2]_Z -> [2,1,2]_X"}, {ERASED: 0.05, LATE: 0.2}),
        ((0.001, 0.0, 0.05), 20, {}, {ERASED: 0.1, LATE: 0.2}),
        (0.03, 70, RECOVERING, {ERASED: 0.05, LATE: 0.2}),
        (0.08, 60, RECOVERING | {"source": "[[4,2,2]]"}, None),
        (0.02, 8, {"list_size": None, "target": 1e-9}, None),
        (0.08, 9, {"list_size": None, "source": "[[4,2,2]]", "finish": 3, "target": 1e-7}, None),
    ],
)
def test_two_nodes_get_perfect_pairs_at_the_stated_price(noise, buffer, settings, heralds):
    policy = AdaptivePolicy(noise, buffer, **{"list_size": 256} | settings)
    # The small blocks of a complete list seldom need a correction.
    played = Nodes(policy, 1, heralds).play(20 if policy.list_size else 80)
    claimed = policy.measure(heralds=heralds, blocks=60)
    assert played["wrong"].sum() == claimed.wrong_blocks == 0
    assert played["corrected"].any()
    prices = {"in": claimed.overhead.value, "gates": claimed.gates, "trips": claimed.round_trips}
    for name, price in prices.items():
        value, error = ratio(played, name)
        assert abs(value - price) < 4.5 * error


def short_list(target, **settings):
    fixed = {
        "buffer": 14,
        "list_size": 4,
        "safety": (3, 4),
        "growth": 0.3,
        "finish": 2,
        "reserve": 0.3,
    }
    return AdaptivePolicy(0.02, target=target, **fixed | settings)


@pytest.mark.parametrize(
    ("target", "metric", "blocks", "settings"),
    [
        (1e-2, "per_pair", 500, {"list_size": 2, "safety": (2, 2), "finish": 6, "reserve": 0.6}),
        (3e-3, "per_pair", 60, {"buffer": 40, "list_size": 2, "safety": (2, 2), "recovery": 2}),
        (1e-3, "per_pair", 150, {}),
        (1e-4, "per_pair", 100, {}),
        (1e-2, "marginal", 150, {}),
    ],
)
def test_errors_counted_in_stim_stay_under_the_claim(target, metric, blocks, settings):
    played = Nodes(short_list(target, metric=metric, **settings), 2).play(blocks)
    allowed = 1 - (1 - target) ** played["out"] if metric == "per_pair" else target
    assert (played["account"] <= allowed).all()
    claim = played["account"].sum()
    assert played["wrong"].sum() <= claim + 3 * math.sqrt(claim)
    if metric == "marginal":
        assert played["wrong_pairs"].sum() <= target * played["out"].sum()
    elif target == 1e-2:
        assert played["wrong"].any()


@pytest.mark.parametrize(("target", "list_size"), [(1e-2, 1), (1e-3, 1), (1e-3, 4), (1e-4, 8)])
def test_many_more_errors_counted_in_the_core_stay_under_the_claim(target, list_size):
    """With one entry there is no rival, so every error is one that was set aside."""
    policy = short_list(target, list_size=list_size, safety=(2, 3), finish=4, buffer=20)
    result = policy.measure(blocks=int(1 / target) + 2000)
    assert 0 < result.wrong_blocks <= result.block_error * result.blocks
    assert result.error_per_pair <= target


def test_errors_after_wrong_guesses_stay_under_the_claim():
    """A list of one loses every error, so only a guess can deliver a block that has one."""
    settings = {"list_size": 1, "safety": (2, 2), "buffer": 60}
    result = short_list(1e-2, recovery=1, **settings).measure(blocks=3000)
    assert result.restarts < short_list(1e-2, **settings).measure(blocks=300).restarts / 2
    assert 0 < result.wrong_blocks <= result.block_error * result.blocks


@pytest.mark.parametrize(
    "faults", [Operations(gate=1e-5), Operations(measure=1e-4), Operations(idle=5e-7)]
)
@pytest.mark.parametrize(("buffer", "list_size"), [(20, 32), (5, None)])
def test_faults_in_stim_stay_under_the_claim(faults, buffer, list_size):
    settings = {"list_size": list_size, "operations": faults, "finish": 2, "safety": (6, 8)}
    settings["reserve"] = 0.5
    policy = AdaptivePolicy(0.02, buffer, 1e-2, **settings)
    played, result = Nodes(policy, 3).play(30), policy.measure(blocks=3000)
    claim = played["account"].sum()
    assert played["wrong"].sum() <= claim + 3 * math.sqrt(claim)
    claim = result.block_error * result.blocks
    assert 0 < result.wrong_blocks <= claim + 3 * math.sqrt(claim)


class Posterior:
    """The chance of every error. Bit 2q of an index is an X on slot q, and bit 2q + 1 a Z."""

    def __init__(self, buffer):
        self.buffer, self.index = buffer, np.arange(4**buffer)
        self.chances = (self.index == 0).astype(float)

    def move(self, index, factors=1.0):
        self.chances = np.bincount(index, self.chances * factors, len(self.index))

    def load(self, slot, noise):
        letters = (1 - noise.error, noise.px, noise.pz, noise.py)
        self.chances = sum(
            p * self.chances[self.index ^ a << 2 * slot] for a, p in enumerate(letters)
        )

    def run(self, circuit):
        tableau = stim.Circuit(f"I {self.buffer - 1}\n{circuit}").to_tableau()
        images = np.zeros(1, int)
        for q in range(self.buffer):
            for image in tableau.x_output(q), tableau.z_output(q):
                bits = np.transpose(image.to_numpy()).ravel()
                images = np.concatenate([images, images ^ bits @ (1 << np.arange(len(bits)))])
        self.move(images)

    def drop(self, slots, factors=1.0):
        self.move(self.index & ~sum(3 << 2 * slot for slot in slots), factors)
        self.chances /= self.chances.sum()

    def measure(self, slot, rng, least):
        """Draws the outcome. One that is possible gets a chance of at least `least`."""
        flipped = self.index >> 2 * slot & 1
        chance = self.chances @ flipped
        outcome = int(
            rng.random() < (np.clip(chance, least, 1 - least) if 0 < chance < 1 else chance)
        )
        self.drop([slot], flipped == outcome)
        return outcome

    def deliver(self, slots, correction):
        guess = sum("IXZY".index(a) << 2 * slot for slot, a in zip(slots, correction, strict=True))
        error = np.delete(self.chances, guess).sum()
        self.drop(slots)
        return error


def exact_errors(policy, blocks, least=0.0, herald=None):
    """For each block: its true chance of error given all outcomes, its account and its size."""
    controller, posterior = policy.controller(seed=4), Posterior(policy.buffer)
    rng, report, rows = random.Random(4), None, []
    while len(rows) < blocks:
        step, report = controller.step(report), None
        if step.kind == "load":
            report = herald if rng.random() < 0.3 else None
            posterior.load(*step.slots, report or policy.noise)
        elif step.kind == "measure":
            posterior.run(step.circuit)
            report = posterior.measure(*step.slots, rng, least)
        elif step.kind == "drop":
            posterior.drop(step.slots)
        else:
            error = posterior.deliver(step.slots, step.correction)
            rows.append((error, step.account, len(step.slots)))
    return np.transpose(rows)


@pytest.mark.parametrize("metric", ["per_pair", "marginal"])
@pytest.mark.parametrize(
    ("noise", "source", "herald"),
    [
        (3e-4, "", None),
        ((1e-5, 1e-6, 1e-3), "", Channel(1e-4, 1e-4, 3e-3)),
        (3e-3, "[[4,2,2]]", Channel(1e-2, 0, 0)),
        (1e-2, "[2,1,2]_Y -> [2,1,2]_X", Channel(1e-2, 0, 2e-2)),
    ],
)
def test_a_complete_list_claims_the_exact_posterior(noise, source, herald, metric):
    policy = AdaptivePolicy(noise, 7, metric=metric, source=source, list_size=None, finish=3)
    errors, accounts, sizes = exact_errors(policy, 2, least=0.03, herald=herald)
    assert errors.max() > 1e-15
    assert errors == approx(accounts, rel=1e-9)
    assert (errors <= 1e-12 * (sizes if metric == "per_pair" else 1)).all()


def test_the_exact_posterior_of_a_short_list_stays_under_the_claim():
    settings = {"list_size": 128, "safety": (30, 30), "finish": 2, "reserve": 0.3}
    policy = AdaptivePolicy(1e-5, 8, **settings)
    assert policy.life()["unlisted"].max() > 1e-10
    errors, accounts, sizes = exact_errors(policy, 5)
    assert 0 < errors.sum() <= accounts.sum() <= 1e-12 * sizes.sum()


def test_a_source_is_the_joint_protocol():
    """Its first load, from the steps, against the model's distribution."""
    source, noise = "[3,2,2]_Z -> [2,1,2]_Y", Channel(0.01, 0.02, 0.04)
    controller = AdaptivePolicy(noise, 30, source=source).controller()
    posterior, report = Posterior(5), None
    for _ in range(10):
        step = controller.step(report)
        report = 0 if step.kind == "measure" else None
        if step.kind == "load":
            posterior.load(*step.slots, noise)
        else:
            posterior.run(step.circuit)
            posterior.drop(step.slots, posterior.index >> 2 * step.slots[0] & 1 == 0)
    expected = np.sort(qedd.joint_tensor(source, noise).ravel())
    assert np.sort(posterior.chances)[-16:] == approx(expected, rel=1e-9)
