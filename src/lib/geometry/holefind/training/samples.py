"""Seeded pictures as the finder gets them, each with the marks in it."""

import random

import cv2
import numpy as np
from numpy.typing import NDArray

from artwork import artwork, dot_mask, drawing
from canvas import PIXELS_PER_MM, SIDE, Mark, Plane, View, between, blurred, chance, clouds, scaled
from paper import page
from photo import backlit, frontlit

Bytes = NDArray[np.uint8]


def through_a_lens(picture: Plane) -> Plane:
    picture = blurred(
        np.clip(picture, 0, 1.5), scaled(0.3, 0.8) if chance(0.85) else between(0.8, 1.4)
    )
    if chance(0.3):
        picture += (picture - blurred(picture, between(1, 2))) * between(0, 1)
    light = (scaled(0.7, 1.2) if chance(0.85) else scaled(0.4, 1.6)) * (
        1 + clouds(SIDE) * between(0, 0.15)
    )
    picture = np.clip(picture * light[..., None], 0, 1) ** np.float32(scaled(0.7, 1.25))
    picture += (clouds(scaled(1, 1.8)) * scaled(0.002, 0.045))[..., None]
    picture[..., 0] += clouds(scaled(1, 4)) * scaled(0.002, 0.03)
    return np.asarray(picture, np.float32)


def as_planes(picture: Plane) -> Bytes:
    """Its brightness and its tint, as the readers of images make them."""
    colours = (np.clip(picture, 0, 1) * 255 + 0.5).astype(np.uint8)
    if chance(0.2):
        file = cv2.imencode(".jpg", colours, [cv2.IMWRITE_JPEG_QUALITY, random.randint(55, 95)])[1]
        colours = np.asarray(cv2.imdecode(file, cv2.IMREAD_COLOR), np.uint8)
    mixes = np.array([[0.299, 0.587, 0.114, 0], [1, -0.5, -0.5, 128]], np.float32)
    planes = np.asarray(cv2.transform(colours, mixes), np.uint8)
    if chance(0.2):
        planes[..., 1] = 128
    return planes


def sample(seed: int) -> tuple[Bytes, Plane]:
    """Each row of the second has a mark's x, y and diameter in pixels, its kind and the confidence."""
    random.seed(seed)
    cv2.setRNGSeed(seed)
    view, sort = View(), random.random()
    marks: list[Mark]
    if sort < 0.40:
        picture, marks = frontlit(view) if sort < 0.35 else backlit(view)
        scanned = True
    else:
        ink, marks = (
            drawing(view) if sort < 0.77 else dot_mask(view) if sort < 0.81 else (page(view), [])
        )
        picture, scanned = artwork(ink, chance(0.3 if marks else 0.12))
    rows = [
        (
            view.pixel(m.at).real,
            view.pixel(m.at).imag,
            m.diameter * abs(view.turn),
            m.kind,
            m.confidence,
        )
        for m in marks
    ]
    truth = np.array(rows, np.float32).reshape(-1, 5)
    near = (np.abs(truth[:, :2] - SIDE / 2) < SIDE / 2 + PIXELS_PER_MM).all(axis=1)
    return as_planes(through_a_lens(picture) if scanned else picture), truth[near]
