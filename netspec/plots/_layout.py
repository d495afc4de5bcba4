"""Place the nodes of a graph on the page."""

import numpy as np

from netspec._checks import Array


def stress_layout(hops: Array) -> Array:
    """Return positions in the unit square whose distances follow the numbers of hops."""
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
    solver = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / size)
    for _ in range(150 if size < 200 else 40):
        apart = np.hypot(*(points.T[:, :, None] - points.T[:, None]))
        pull = weight * distance / apart.clip(1e-9)
        points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    extent = np.ptp(points, axis=0)  # a thin layout is not stretched into a zigzag
    return 0.5 + (points - points.min(axis=0) - extent / 2) / extent.clip(0.3 * extent.max())


def separate(points: Array, sizes: Array) -> Array:
    """Push boxes of the given (width, height) apart until none overlap in the unit square."""
    points = sizes / 2 + points * (1 - sizes)
    needed = (sizes[:, None] + sizes) / 2
    tie = 1e-6 * np.sign(np.arange(len(points))[:, None] - np.arange(len(points)))[:, :, None]
    for _ in range(2000):
        offset = (points[:, None] - points + tie) / needed
        depth = (1 - np.abs(offset).max(axis=2)).clip(0)
        np.fill_diagonal(depth, 0)
        if depth.max() < 0.02:
            break
        direction = offset / np.linalg.norm(offset, axis=2, keepdims=True).clip(1e-12)
        points += 0.4 * (depth[:, :, None] * direction * needed).sum(axis=1)
        points = points.clip(sizes / 2, 1 - sizes / 2)
    return points
