"""Place the nodes and the edges of a graph on the page."""

import numpy as np

from netspec._checks import Array

_PIXELS = 400
_LANE = 0.9  # how far boxes keep from a lane, in their own sizes


def stress_layout(hops: Array, bridges: Array) -> Array:
    """Return positions in the unit square whose distances follow the numbers of hops.

    A bridge is the only link between two parts. It is short, and pulls harder than all other
    edges at its ends, which draws them to the rims of their parts.
    """
    size = len(hops)
    if size < 3:
        return np.array([[0.3, 0.5], [0.7, 0.5]])[:size]
    distance = np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1)
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-0.5 * centring @ distance**2 @ centring)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(1e-3))
    points *= np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])
    points += 0.02 * np.random.default_rng(0).standard_normal(points.shape)  # parts twins
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    pulls = (hops == 1).sum(axis=1)[bridges].sum(axis=1)
    weight[*bridges.T] = weight[*bridges.T[::-1]] = 2 * pulls
    distance[*bridges.T] = distance[*bridges.T[::-1]] = 0.7
    solver = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / size)
    for _ in range(150 if size < 200 else 40):
        apart = np.hypot(*(points.T[:, :, None] - points.T[:, None]))
        pull = weight * distance / apart.clip(1e-9)
        points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    extent = np.ptp(points, axis=0)  # a thin layout is not stretched into a zigzag
    return 0.5 + (points - points.min(axis=0) - extent / 2) / extent.clip(0.3 * extent.max())


def separate(points: Array, sizes: Array, lanes: Array) -> Array:
    """Push boxes of the given (width, height) apart until none overlap in the unit square.

    At first they also make way for the `lanes`, which are pairs of boxes that a line will join.
    """
    points = sizes / 2 + points * (1 - sizes)
    needed = (sizes[:, None] + sizes) / 2
    tie = 1e-6 * np.sign(np.arange(len(points))[:, None] - np.arange(len(points)))[:, :, None]
    for turn in range(2000):
        clearing = turn < 60 and len(lanes) > 0
        if clearing:
            points = make_way(points, sizes, lanes)
        offset = (points[:, None] - points + tie) / needed
        depth = (1 - np.abs(offset).max(axis=2)).clip(0)
        np.fill_diagonal(depth, 0)
        if depth.max() < 0.02 and not clearing:
            break
        direction = offset / np.linalg.norm(offset, axis=2, keepdims=True).clip(1e-12)
        points += 0.4 * (depth[:, :, None] * direction * needed).sum(axis=1)
        points = points.clip(sizes / 2, 1 - sizes / 2)
    return points


def make_way(points: Array, sizes: Array, ends: Array) -> Array:
    """Move boxes a step aside from the straight lines that join pairs of other boxes."""
    start, stop = points[ends.T][:, :, None]
    along, offset = (stop - start) / sizes, (points - start) / sizes  # line × box, in box sizes
    share = (along * offset).sum(axis=2) / (along**2).sum(axis=2).clip(1e-12)
    away = offset - share[:, :, None] * along
    distance = np.linalg.norm(away, axis=2).clip(1e-9)
    depth = np.where((share > 1e-9) & (share < 1 - 1e-9), (_LANE - distance).clip(0), 0)
    return points + 0.4 * sizes * ((depth / distance)[:, :, None] * away).sum(axis=0).clip(-1, 1)


def bezier(*controls: Array, count: int = 40) -> Array:
    """Return points along cubic curves, as (…, count, 2), from four arrays of (…, 2)."""
    t = np.linspace(0, 1, count)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return weights @ np.stack(np.broadcast_arrays(*controls), axis=-2)


def covering(points: Array, sizes: Array, curves: Array) -> Array:
    """Return the number of the box that covers each point of some curves, or -1."""
    owner = np.full((_PIXELS + 1, _PIXELS + 1), -1)
    corners = (_PIXELS * np.hstack([points - sizes / 2, points + sizes / 2])).clip(0).astype(int)
    for box, (left, low, right, high) in enumerate(corners):
        owner[left : right + 1, low : high + 1] = box
    pixels = (_PIXELS * curves.clip(0, 1)).astype(int)
    return owner[pixels[..., 0], pixels[..., 1]]


def route(points: Array, sizes: Array, ends: Array) -> tuple[Array, Array]:
    """Join pairs of boxes by the straightest curve that touches no other box, if there is one.

    Return the curves, and which of them are clear.
    """
    swings = np.mgrid[-7:8, -7:8].reshape(2, -1).T
    swings = 0.02 * swings * np.sqrt(np.abs(swings))
    effort = np.abs(swings).sum(axis=1) + 0.6 * np.abs(swings[:, 0] - swings[:, 1])
    swings = swings[np.argsort(effort, kind="stable")]
    curves, clear = np.empty((len(ends), 64, 2)), np.zeros(len(ends), dtype=bool)
    for tried in (swings[:1], swings[1:]):  # most are clear when straight
        left = np.flatnonzero(~clear)
        start, end = points[ends[left].T][:, :, None]
        along = end - start
        normal = along[..., ::-1] * [1, -1] / np.linalg.norm(along, axis=2, keepdims=True) ** 0.5
        controls = (
            start + along / 3 + tried[:, :1] * normal,
            end - along / 3 + tried[:, 1:] * normal,
        )
        options = bezier(start, *controls, end, count=64)
        over, own = covering(points, sizes, options), ends[left].T[:, :, None, None]
        blocked = (over >= 0) & (over != own[0]) & (over != own[1])
        free = ~blocked.any(axis=2) & (np.abs(options - 0.5) < 0.5).all(axis=(2, 3))
        clear[left] = free.any(axis=1)
        taken = clear[left] | (len(tried) == 1)
        curves[left[taken]] = options[taken, free.argmax(axis=1)[taken]]
    return curves, clear
