"""Made-up etch artwork and dot masks, as drawn by a program or printed and scanned."""

import cmath
import math
import random

import numpy as np

from canvas import (
    Kind,
    Mark,
    Mask,
    Plane,
    View,
    any_way,
    between,
    blurred,
    box,
    chance,
    clouds,
    level_at,
    scaled,
    square_way,
)
from layout import Board, Pad, Role
from lettering import Font, word
from paper import page

DOUBTFUL = 0.3


def is_hidden(copper: Plane, view: View, pad: Pad) -> bool:
    """Whether no edge of the pad shows."""
    ways = [cmath.rect(1, math.tau * i / 20) for i in range(20)]
    half = (pad.size.real - pad.size.imag) / 2
    around = [w * (pad.size.imag / 2 + 0.14) + math.copysign(half, w.real) for w in ways]
    return sum(level_at(copper, view, pad.at + pad.way * p) < 0.5 for p in around) < 2


def draw_mount(board: Board, pad: Pad, lines: Mask, in_pour: bool) -> list[Mark]:
    """A hole with no pad is a circle, a target, or only a clearance."""
    style, pen = random.random(), scaled(0.02, 0.25)
    if style < 0.3 or (in_pour and chance(0.4)):
        return [Mark(pad.at, pad.drill + 2 * board.clearance, Kind.RING)] * in_pour
    lines.arc(pad.at, pad.drill + pen, pen)
    if style < 0.8:
        return [Mark(pad.at, pad.drill, Kind.RING, 1 if pad.drill > 1.9 else DOUBTFUL)]
    slashed = style > 0.92
    for way in [cmath.rect(1, math.tau / 8) * square_way()] if slashed else [1, 1j]:
        lines.line([pad.at - way * pad.drill * 0.7, pad.at + way * pad.drill * 0.7], pen)
    return [Mark(pad.at, pad.drill, Kind.RING, 0.9 if slashed else DOUBTFUL)]


def bite(board: Board, pad: Pad, bites: Mask, depth: float) -> None:
    """Some programs draw traces over holes. `depth` is their width, in that of the hole."""
    ways = [
        b - a for points, _ in board.traces for a, b in (points[:2], points[:-3:-1]) if a == pad.at
    ]
    for way in ways[: 1 if depth > 0.7 else 2] or [square_way()] * chance(0.3):
        way = cmath.rect(pad.drill, cmath.phase(way))
        start = max(depth - 0.75, 0) + random.choice([0, 0, between(0, 0.4)])
        bites.line([pad.at + way * start, pad.at + way * 1.5], pad.drill * depth)


def copper_layer(board: Board) -> tuple[Plane, Plane, list[Mark]]:
    """The copper, the holes that are left open in it, and their marks."""
    view, copper = board.view, board.copper().plane()
    holes, lines, bites, marks = Mask(view), Mask(view), Mask(view), []
    style = random.choices(["open", "pilots", "solid", "mixed"], [9, 4, 5, 0.6])[0]
    pilot, bitten = scaled(0.13, 0.45), chance(0.25) * between(0.3, 1.15)
    for pad in board.pads:
        own = random.choice(["open", "open", "pilots", "solid"]) if style == "mixed" else style
        if pad.role == Role.MOUNT:
            far = pad.drill / 2 + board.clearance + 0.15
            seen = sum(level_at(copper, view, pad.at + far * 1j ** (i / 3)) for i in range(12)) / 12
            marks += draw_mount(board, pad, lines, seen > 0.45)
        elif pad.drill and own != "solid":
            size = pad.drill if own == "open" else min(pilot, pad.drill)
            pad.draw_hole(holes, size)
            marks.append(Mark(pad.at, size, Kind.RING))
            if bitten and own == "open":
                bite(board, pad, bites, bitten)
        elif pad.role != Role.SURFACE and not is_hidden(copper, view, pad):
            like_a_chip = pad.is_boxy() and not pad.is_first
            marks.append(Mark(pad.at, pad.size.imag, Kind.PAD, DOUBTFUL if like_a_chip else 1))
    return np.maximum(copper, lines.plane()), holes.plane() * (1 - bites.plane()), marks


def overlaid(board: Board, copper: Plane) -> Plane:
    """The copper among other layers, each in its own grey."""
    pads, other = Mask(board.view), Mask(board.view)
    for pad in board.pads:
        if pad.role != Role.MOUNT:
            pad.draw(pads)
    for points, width in Board(board.view).traces[:12] * chance(0.5):
        other.line(points, min(width, 0.8))
    ink = np.maximum(other.plane() * between(0.2, 0.8), copper * between(0.35, 1))
    if chance(0.6):
        ink += (between(0.3, 1) - ink) * pads.plane()
    if chance(0.7):
        ink += (random.choice([1, between(0.1, 1)]) - ink) * board.silk().plane()
    return np.asarray(ink, np.float32)


def drawing(view: View) -> tuple[Plane, list[Mark]]:
    board = Board(view)
    ink, holes, marks = copper_layer(board)
    if chance(0.18):
        ink = overlaid(board, ink)
    ink = ink * (1 - holes)
    if ink.mean() < 0.5 and chance(0.06):  # the drill's layer, in black over a grey
        ink = np.maximum(ink * between(0.2, 0.6), holes)
    if chance(0.35):  # the board's edge, and the rest of the page
        way, far = square_way(), between(-0.6, 0.7) * view.reach
        beyond, margin, edge = Mask(view), Mask(view), Mask(view)
        beyond.area(box(way * (far + 50), 100 + 100j))
        margin.area(box(way * (far + 50 + between(0.5, 5)), 100 + 100j))
        edge.line([way * complex(far, y) for y in (-50, 50)], scaled(0.02, 0.6))
        marks = [m for m in marks if (m.at / way).real < far]
        for mark in marks:
            if (mark.at / way).real > far - mark.diameter / 2 - 0.2:
                mark.confidence = DOUBTFUL
        ink = np.maximum(ink * (1 - beyond.plane()) + page(view) * margin.plane(), edge.plane())
    return np.asarray(ink, np.float32), marks


def dot_mask(view: View) -> tuple[Plane, list[Mark]]:
    """Dots that were plotted, or inked by hand."""
    mask, marks = Mask(view), list[Mark]()
    size, ragged, varied = (
        scaled(0.45, 1.9),
        random.choice([0, 0, 0.15, 0.3]),
        random.choice([0, 0.1, 0.3]),
    )
    if chance(0.5):
        places = [(pad.at, pad.drill if varied else size) for pad in Board(view).pads if pad.drill]
    else:
        step, share, wander = (
            max(random.choice([1.27, 2.54]), size * 1.35),
            scaled(0.03, 1),
            ragged / 2,
        )
        span = range(-int(view.reach / step), int(view.reach / step) + 1)
        places = [
            (complex(x, y) * step + any_way() * wander, size * between(1 - varied, 1 + varied))
            for x in span
            for y in span
            if chance(share)
        ]
    for at, diameter in places:
        if all(abs(at - m.at) > (diameter + m.diameter) * 0.48 for m in marks[-45:]):
            mask.blob(at, diameter, ragged)
            marks.append(Mark(at, diameter, Kind.DOT))
    for mark in marks * chance(0.2):  # pinholes
        mask.disc(
            mark.at + any_way() * mark.diameter * between(0.15, 0.4), between(0.05, 0.16), True
        )
    if chance(0.4):
        way, far = square_way(), between(0, 1) * view.reach
        marks = [m for m in marks if (m.at / way).real < far + m.diameter / 2]
        mask.area(box(way * (far + 50), 100 + 100j), erase=True)
        for mark in marks:
            mask.blob(mark.at, mark.diameter, 0)
        mask.line([way * complex(far + 2.2, y) for y in (-50, 50)], scaled(0.2, 2))
        Font(0.3).write(
            mask, f"{word()} {word()}", way * complex(far + 7, -9), scaled(1.5, 3), way * 1j
        )
    return mask.plane(), marks


def printed(ink: Plane) -> Plane:
    """Toner spreads, and has pinholes and dust."""
    ink = blurred(ink, between(0.3, 0.7)) + clouds(between(1, 3)) * between(0, 0.07)
    ink = np.clip((ink - between(0.4, 0.6)) * between(1, 1.6) + 0.5, 0, 1)
    flecks = np.clip(clouds(between(1.2, 2.5)) - between(2.7, 4.2), 0, 1)
    return np.asarray(ink + flecks * (1 - 2 * ink), np.float32)


def artwork(ink: Plane, negative: bool) -> tuple[Plane, bool]:
    """The picture in colours from 0 to 1, and whether it was scanned."""
    scanned = chance(0.3)
    paper, toner = np.ones(3, np.float32), np.zeros(3, np.float32)
    if scanned or chance(0.2):
        paper *= 1 - 0.55 * random.random() ** 2
        toner += paper * 0.75 * random.random() ** 2
    if scanned and chance(0.3):  # tinted paper, or the light of a lamp
        paper *= np.array([1, between(0.75, 1), between(0.5, 1)], np.float32)
    if chance(0.15):
        toner = np.minimum(
            toner + np.array([between(0, 0.8) for _ in range(3)], np.float32), paper * 0.9
        )
    if negative:
        paper, toner = toner, paper
    ink = printed(ink) if scanned and chance(0.6) else ink
    return np.asarray(paper + ink[..., None] * (toner - paper), np.float32), scanned
