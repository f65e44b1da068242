"""What all the made-up pictures share: masks to draw on, chance, and the marks that are their truth.

Points are complex numbers, in mm from the middle of the picture.
"""

import cmath
import enum
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import cairo
import cv2
import numpy as np
from numpy.typing import NDArray

SIDE = 256  # pixels
PIXELS_PER_MM = 10

Plane = NDArray[np.float32]


class Kind(enum.IntEnum):
    """As enum spot_kind."""

    RING = 0
    DOT = 1
    PAD = 2
    DRILLED = 3


@dataclass
class Mark:
    at: complex
    diameter: float
    kind: Kind
    confidence: float = 1  # that the network should have in it


def chance(share: float) -> bool:
    return random.random() < share


def between(low: float, high: float) -> float:
    return random.uniform(low, high)


def scaled(low: float, high: float) -> float:
    """Each doubling is as likely as the next."""
    return math.exp(between(math.log(low), math.log(high)))


def any_way() -> complex:
    return cmath.rect(1, between(0, math.tau))


def square_way() -> complex:
    return random.choice([1, 1j, -1, -1j])


def blurred(plane: Plane, pixels: float) -> Plane:
    return np.asarray(cv2.GaussianBlur(plane, (0, 0), pixels), np.float32)


def shifted(plane: Plane, by: complex) -> Plane:
    move = np.array([[1, 0, by.real], [0, 1, by.imag]], np.float32)
    moved = cv2.warpAffine(plane, move, (SIDE, SIDE), borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(moved, np.float32)


def clouds(pixels: float) -> Plane:
    """Smooth noise with about that grain, and a deviation of 1."""
    count = max(int(SIDE / pixels), 2)
    coarse = np.empty((count, count), np.float32)
    cv2.randn(coarse, np.zeros(1), np.ones(1))
    return np.asarray(cv2.resize(coarse, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC), np.float32)


class View:
    """How a picture lies on the glass."""

    def __init__(self) -> None:
        tilt = 0 if chance(0.55) else between(-0.06, 0.06) if chance(0.7) else between(0, math.tau)
        self.turn = cmath.rect(PIXELS_PER_MM * (1 if chance(0.5) else scaled(0.75, 1.4)), tilt)
        self.middle = complex(SIDE / 2 + random.random(), SIDE / 2 + random.random())
        self.reach = (abs(math.cos(tilt)) + abs(math.sin(tilt))) * SIDE / 2 / abs(self.turn) + 1

    def pixel(self, at: complex) -> complex:
        return self.middle + at * self.turn

    def anywhere(self) -> complex:
        return complex(between(-self.reach, self.reach), between(-self.reach, self.reach))


class Mask:
    """How much of each pixel is covered."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.surface = cairo.ImageSurface(cairo.FORMAT_A8, SIDE, SIDE)
        self.pen = cairo.Context(self.surface)
        x, y = view.turn.real, view.turn.imag
        self.pen.set_matrix(cairo.Matrix(x, y, -y, x, view.middle.real, view.middle.imag))
        self.pen.set_line_cap(cairo.LINE_CAP_ROUND)
        self.pen.set_line_join(cairo.LINE_JOIN_ROUND)
        self.pen.set_tolerance(0.06)

    def trace(self, points: Sequence[complex]) -> None:
        self.pen.new_sub_path()
        for point in points:
            self.pen.line_to(point.real, point.imag)

    def paint(self, width: float = 0, fill: bool = False, erase: bool = False) -> None:
        """Fills or strokes what was traced."""
        self.pen.set_operator(cairo.OPERATOR_DEST_OUT if erase else cairo.OPERATOR_OVER)
        if fill:
            self.pen.fill_preserve()
        if width > 0:
            self.pen.set_line_width(width)
            self.pen.stroke_preserve()
        self.pen.new_path()

    def line(self, points: Sequence[complex], width: float, erase: bool = False) -> None:
        self.trace(points)
        self.paint(width, erase=erase)

    def area(self, points: Sequence[complex], grown: float = 0, erase: bool = False) -> None:
        self.trace(points)
        self.pen.close_path()
        self.paint(2 * grown, True, erase)

    def disc(self, at: complex, diameter: float, erase: bool = False) -> None:
        self.pen.arc(at.real, at.imag, diameter / 2, 0, math.tau)
        self.paint(0, True, erase)

    def arc(self, at: complex, diameter: float, width: float, turns: float = 1) -> None:
        start = random.randrange(4) * math.tau / 4
        self.pen.arc(at.real, at.imag, diameter / 2, start, start + turns * math.tau)
        self.paint(width)

    def blob(self, at: complex, diameter: float, ragged: float) -> None:
        swings = [(order, ragged * random.random() / order * any_way()) for order in range(2, 7)]
        ways = [cmath.rect(1, math.tau * i / 24) for i in range(24)]
        self.area(
            [at + w * diameter / 2 * (1 + sum((s * w**n).real for n, s in swings)) for w in ways]
        )

    def plane(self) -> Plane:
        self.surface.flush()
        levels = np.frombuffer(self.surface.get_data(), np.uint8).reshape(SIDE, SIDE)
        return levels.astype(np.float32) / np.float32(255)


def box(at: complex, size: complex, way: complex = 1) -> list[complex]:
    """Its corners, and the first again."""
    half = size / 2
    return [at + way * c for c in (half, -half.conjugate(), -half, half.conjugate(), half)]


def level_at(plane: Plane, view: View, at: complex) -> float:
    pixel = view.pixel(at)
    return float(
        plane[min(max(int(pixel.imag), 0), SIDE - 1), min(max(int(pixel.real), 0), SIDE - 1)]
    )
