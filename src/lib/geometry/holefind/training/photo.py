"""Made-up scans and photographs of drilled boards, lit from the front or from behind."""

import random

import cv2
import numpy as np

from canvas import (
    Kind, Mark, Mask, Plane, View, any_way, between, blurred, box, chance, clouds, scaled, shifted,
    square_way,
)  # fmt: skip
from layout import Board, Role

UNDER_MASK = 0.35  # the confidence in a via there

MASKS = [(0.05, 0.4, 0.2)] * 4 + [
    (0.1, 0.5, 0.1), (0.25, 0.5, 0.3), (0.05, 0.4, 0.35), (0.65, 0.1, 0.12), (0.08, 0.2, 0.55),
    (0.1, 0.1, 0.1), (0.85, 0.85, 0.85), (0.75, 0.65, 0.1), (0.3, 0.12, 0.4),
]  # fmt: skip
LAMINATES = [
    (0.7, 0.65, 0.4),
    (0.55, 0.6, 0.4),
    (0.5, 0.3, 0.15),
    (0.75, 0.55, 0.25),
    (0.55, 0.55, 0.5),
]
TIN, GOLD, COPPER = (0.75, 0.75, 0.75), (0.85, 0.72, 0.42), (0.85, 0.55, 0.4)
BACKGROUNDS = [(0.95, 0.95, 0.95)] * 4 + [
    (0.6, 0.6, 0.6),
    (0.3, 0.3, 0.3),
    (0.05, 0.05, 0.05),
    (0.55, 0.38, 0.22),
]


def about(colour: tuple[float, float, float], spread: float = 0.06) -> Plane:
    return np.clip(np.array([c + random.gauss(0, spread) for c in colour], np.float32), 0.01, 1)


def cover(picture: Plane, share: Plane, colour: Plane) -> None:
    change = colour - picture
    change *= cv2.merge([share] * 3)
    picture += change


def slope(height: Plane, way: complex) -> Plane:
    across = cv2.Sobel(height, cv2.CV_32F, 1, 0, scale=way.real / 8)
    return np.asarray(across + cv2.Sobel(height, cv2.CV_32F, 0, 1, scale=way.imag / 8), np.float32)


def shine(metal: Plane, light: complex) -> Plane:
    """The brightness of metal: matt, or domed and rough so that it mirrors lamps."""
    level = scaled(0.28, 1.1) * (1 + clouds(scaled(20, 120)) * between(0, 0.25))
    level = level * (1 + clouds(scaled(1, 5)) * between(0, 0.12))
    if chance(0.3):  # glints and dull spots
        spots = clouds(scaled(2, 4))
        level = level + (spots - spots.clip(-1, 1)).clip(-0.6, 0.6) * between(0.3, 1)
    if chance(0.35):
        return np.asarray(level, np.float32)
    dome = between(0.8, 3)
    grain = scaled(2.5, 9)
    height = blurred(metal, dome) * dome * 3 + clouds(grain) * grain * scaled(0.01, 0.3)
    along, across = slope(height, light), slope(height, light * 1j)
    level = level * between(0.45, 1) * (1 + along * between(-0.7, 0.7))
    for _ in range(random.randint(1, 3)):
        lamp, width = any_way() * between(0, 1), scaled(0.15, 0.7)
        off = (along - lamp.real) ** 2 + (across - lamp.imag) ** 2 * between(0.2, 1)
        level = level + np.exp(-off / width**2) * between(-0.25, 1.1)
    return np.asarray(np.clip(level, 0.05, 1.6), np.float32)


class Drilled:
    """The masks of a board, and its holes."""

    def __init__(self, view: View, masked: bool) -> None:
        board = Board(view, mounts=random.choice([0, 1, 1, 2, 3, 4]))
        by_hand = not masked and chance(0.6)
        tented, ragged = masked and chance(0.6), random.choice([0, 0, 0, 0.15, 0.35])
        filled, margin = random.choice([0, 0, 0.1, 0.3]), between(0, 0.15)
        plugged, test_margin = chance(0.35), between(0, 0.25)
        holes, vias, pads, openings = Mask(view), Mask(view), Mask(view), Mask(view)
        tests = Mask(view)
        self.marks: list[Mark] = []
        for pad in board.pads:
            if pad.role == Role.VIA and tented:
                pad.draw_hole(vias if plugged else holes, pad.drill * 0.9)
                self.marks.append(
                    Mark(pad.at, pad.drill, Kind.DRILLED, UNDER_MASK if plugged else 1)
                )
                continue
            pad.draw(openings, margin * random.choice([1, 1, 1, 8]) if pad.drill > 2 else margin)
            if pad.role != Role.MOUNT:
                pad.draw(pads)
            if pad.role == Role.TEST:
                pad.draw(tests, margin)
                pad.draw(openings, test_margin)
            if not pad.drill or (pad.role != Role.MOUNT and chance(filled)):
                continue
            off = any_way() * between(0, 0.25 if by_hand else 0.05) * min(pad.drill, 1)
            if ragged and not pad.slot and pad.drill < 2:
                holes.blob(pad.at + off, pad.drill, ragged)
            else:
                pad.draw_hole(holes, pad.drill, off)
            self.marks.append(Mark(pad.at + off, pad.drill, Kind.DRILLED))
        self.copper = board.copper().plane()
        self.silk = board.silk().plane() * (chance(0.75) if masked else chance(0.15))
        self.holes, self.vias = holes.plane(), vias.plane()
        self.pads, self.openings, self.tests = pads.plane(), openings.plane(), tests.plane()
        self.beyond = Mask(view)
        if chance(0.2):
            way, far = square_way(), between(0, 1) * view.reach
            self.beyond.area(box(way * (far + 53), 100 + 100j), 3)
            self.marks = [m for m in self.marks if (m.at / way).real < far]
        if not masked and chance(0.15):  # the side that has no copper
            self.copper = blurred(self.copper, 2) * np.float32(between(0, 0.3))


def backlit(view: View) -> tuple[Plane, list[Mark]]:
    masked = chance(0.5)
    board = Drilled(view, masked)
    glow = about(random.choice(MASKS[:9] if masked else LAMINATES)) * np.float32(scaled(0.4, 2.4))
    far_side = Mask(view)
    for points, width in Board(view).traces * chance(0.6):
        far_side.line(points, width)
    light = (1 - blurred(far_side.plane(), between(0.5, 6)) * between(0.2, 0.9)) * (
        1 - board.silk * between(0, 0.6)
    )
    picture = (light * (1 + clouds(scaled(2, 8)) * between(0, 0.1)))[..., None] * glow
    cover(picture, board.copper, glow * np.float32(between(0, 0.4)))
    lamp = np.ones(3, np.float32) * max(float(glow.max()) * between(1, 2), between(0.4, 1.3))
    cover(picture, board.vias, glow if chance(0.4) else lamp)
    through = np.maximum(board.holes, board.beyond.plane())
    cover(picture, through, glow if chance(0.15) else lamp)
    picture += (blurred(through, between(1, 5)) * between(0, 0.4))[..., None] * lamp
    return np.asarray(picture, np.float32), board.marks


def look_through(board: Drilled, picture: Plane, wall: Plane, light: complex) -> None:
    """A hole shows the background, its own shadow on that, and its wall."""
    through = np.maximum(board.holes, board.beyond.plane())
    background = about(random.choice(BACKGROUNDS), 0.04 if chance(0.85) else 0.2)
    lit = blurred(shifted(through, light * scaled(0.7, 18)), scaled(0.5, 7))
    depth = random.choice(
        [between(0, 0.15), between(0.1, 0.95), between(0.3, 0.95), between(0.5, 0.95)]
    )
    seen = ((1 - depth * (1 - lit)) * (1 + clouds(scaled(3, 40)) * between(0, 0.08)))[
        ..., None
    ] * background
    if chance(0.5):
        aslant = (light if chance(0.5) else any_way()) * scaled(0.4, 4)
        cover(
            seen, 1 - blurred(shifted(through, aslant), 0.5), wall * np.float32(scaled(0.15, 1.3))
        )
    if chance(0.5):  # the lip, or a burr
        lip = blurred(through, between(0.5, 1.4))
        picture *= (1 + lip * between(-1.2, 1) + slope(lip, light) * between(-2, 2))[..., None]
    cover(picture, through, np.asarray(seen, np.float32))


def frontlit(view: View) -> tuple[Plane, list[Mark]]:
    masked, light = chance(0.72), any_way()
    board, laminate = Drilled(view, masked), about(random.choice(LAMINATES))
    metal = about(random.choice([TIN, TIN, TIN, GOLD] if masked else [TIN, COPPER, COPPER]), 0.03)
    ground = (
        about(random.choice(MASKS)) * np.float32(scaled(0.5, 1.3))
        if masked
        else laminate * np.float32(scaled(0.4, 1.2))
    )
    picture = (1 + clouds(scaled(1.5, 8)) * between(0, 0.06))[..., None] * ground
    bare = board.copper
    if masked:
        cover(
            picture,
            board.copper,
            ground * np.float32(between(0.7, 1.8)) + about((0.02, 0.02, 0.01), 0.02),
        )
        picture += (slope(blurred(board.copper - board.vias, 0.7), light) * between(0, 0.35))[
            ..., None
        ]
        cover(
            picture,
            board.vias * np.float32(between(0.2, 1)),
            ground * np.float32(between(0.1, 0.8)),
        )
        cover(
            picture,
            board.openings * np.float32(between(0, 0.8)),
            laminate * np.float32(scaled(0.15, 1)),
        )
        bare = np.maximum(board.pads, board.copper * board.openings)
    elif chance(0.5):
        picture += (slope(blurred(bare, 0.6), light) * between(0, 0.6))[..., None]
    ink = about((0.9, 0.9, 0.88), 0.04) * np.float32(
        between(0.6, 1.1) if ground.mean() < 0.6 else 0.15
    )
    cover(picture, board.silk * (1 - board.openings), ink)
    if masked and chance(0.15):
        cover(picture, board.tests, about((0.08, 0.08, 0.08), 0.02))
        bare = bare * (1 - board.tests)
    cover(picture, bare, shine(bare * (1 - board.holes), light)[..., None] * metal)
    dirt = Mask(view)
    for _ in range(random.choice([0, 0, 3, 40])):
        at = view.anywhere()
        dirt.line([at, at + any_way() * scaled(0.05, 8)], scaled(0.03, 0.2))
    cover(picture, dirt.plane() * np.float32(between(0.2, 0.8)), about(TIN, 0.2))
    if masked and chance(0.2):  # solder that has run
        spills = np.clip(clouds(scaled(6, 20)) * 4 - between(4, 7), 0, 1) * board.copper
        cover(picture, spills, shine(spills, light)[..., None] * metal)
    if chance(0.3):  # flux
        stains = np.clip(
            clouds(scaled(5, 30)) - 1 + blurred(board.openings, 3) * between(0, 2), 0, 1
        )
        cover(picture, stains * np.float32(between(0.1, 0.6)), about((0.45, 0.3, 0.1), 0.1))
    look_through(board, picture, random.choice([metal, laminate]), light)
    if chance(0.25):  # glare
        picture += (np.clip(clouds(scaled(40, 150)), 0, 2) * between(0, 0.2))[..., None]
    return np.asarray(picture, np.float32), board.marks
