"""The ergodic rates of TDMA and of zero-forcing, by quadrature and so with no sampling error."""

import numpy as np

from matverify.model import Scheme
from matverify.model.setting import Message, Scope, Setting
from matverify.simulation.floats import Real

_STEP = 0.005


def link_rate(m: int, n: int, power: Real) -> Real:
    """E log₂ det(I + power·H†H) for an n × m Rayleigh matrix H with m ≤ n.

    The eigenvalues of H†H have the density Σ k!/(k + a)! · Lₖᵃ(λ)² λᵃ e^−λ over k < m, where a = n − m and L
    is a Laguerre polynomial. The integral is a trapezoid sum in log λ.
    """
    from scipy.special import eval_genlaguerre, gammaln

    a, k = n - m, np.arange(m)[:, None]
    logs = np.arange(-40, np.log(5 * n + 60), _STEP)
    gains = np.exp(logs)
    weights = np.exp(gammaln(k + 1) - gammaln(k + a + 1) + (a + 1) * logs - gains)
    density = (weights * eval_genlaguerre(k, a, gains) ** 2).sum(axis=0)
    return np.array([np.log1p(p * gains) @ density * _STEP / np.log(2) for p in power])


def _messages(scheme: Scheme) -> list[Message]:
    """The messages that someone wants."""
    return [message for message in scheme.setting.messages if message.wanted_by]


def tdma(scheme: Scheme, power: Real) -> Real | None:
    """The best single message, sent with no CSIT from min(M, N) antennas.

    M counts the antennas that have the message and always reach its whole audience. There is no baseline if
    no message has such antennas, or if the setting has a secret, which TDMA would give away.
    """
    setting, shapes = scheme.setting, set()
    for message in _messages(scheme):
        M = sum(setting.transmitters[t].antennas for t in message.held_by if _reaches(setting, t, message))
        N = min(setting.receivers[r].antennas for r in message.wanted_by)
        if M:
            shapes.add((min(M, N), N))
    if not shapes or has_secret(scheme):
        return None
    best: Real = np.max([link_rate(streams, N, power / streams) for streams, N in shapes], axis=0)
    return best


def _reaches(setting: Setting, transmitter: int, message: Message) -> bool:
    links = Scope(frozenset(message.wanted_by), frozenset([transmitter]))
    return setting.linked_throughout(links)


def zero_forcing(scheme: Scheme, power: Real) -> Real | None:
    """Equal power on unit beams, each nulled at the other antennas served.

    It needs private messages that every transmitter has, every link, and no secret; otherwise ``None``.
    """
    setting, messages = scheme.setting, _messages(scheme)
    is_joint = all(len(m.wanted_by) == 1 and len(m.held_by) == len(setting.transmitters) for m in messages)
    if not is_joint or not setting.all_linked or has_secret(scheme):
        return None
    served = {message.wanted_by[0] for message in messages}
    streams = min(scheme.antennas, sum(scheme.receivers[r].antennas for r in served))
    return streams * link_rate(1, scheme.antennas - streams + 1, power / streams)


def has_secret(scheme: Scheme) -> bool:
    """Whether anything is to be kept from some receiver."""
    return any(message.secret_from for message in scheme.setting.messages)
