"""Noise in words, for the first line of a printed result."""

from .channels import Channel
from .injection import Link, Noise, as_channel
from .inputs import Inputs


def percent(probability: float) -> str:
    """A probability as a percentage, or in scientific notation if it is tiny."""
    return f"{100 * probability:.4g}%" if probability >= 1e-5 else f"{probability:.3g}"


def channel_in_words(channel: Channel) -> str:
    if channel.px == channel.py == channel.pz:
        return f"error {percent(channel.error)}"
    parts = ", ".join(f"{axis} {percent(getattr(channel, f'p{axis.lower()}'))}" for axis in "XYZ")
    return f"error {percent(channel.error)} ({parts})"


def noise_in_words(noise: Noise | Inputs) -> str:
    """Says whether the pairs are distilled as they are or injected first."""
    if isinstance(noise, Link):
        return (
            f"physical pairs with {channel_in_words(noise.bell_channel)}, injected by gates with "
            f"error {percent(noise.worst_gate_error)}, which makes it {percent(noise.error)}"
        )
    if isinstance(noise, Inputs):
        pairs = f"{len(noise.channels)} unequal pairs with mean {channel_in_words(noise.mean)}"
    else:
        pairs = f"pairs with {channel_in_words(as_channel(noise))}"
    return f"{pairs}, distilled as they are"
