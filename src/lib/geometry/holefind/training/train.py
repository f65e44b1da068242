"""Trains the network on made-up pictures, and writes its file."""

import multiprocessing
import random
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import cv2
import torch
from torch import Tensor
from torch.nn import functional

from canvas import SIDE, Plane
from network import ACROSS, CELL, DOWN, IS_MARK, KINDS, LOG_DIAMETER, Network
from samples import Bytes, sample

STEPS, BATCH = 29000, 16
KEPT, FRESH = 3000, 2  # pictures that batches are drawn from; and new ones at each step
CELLS = SIDE // CELL
WINDOW = 8  # cells each side of a mark that may stand for it
LEAST_REACH, REACH_SHARE = 3, 0.13  # pixels from a mark's centre; and of its diameter
SLOPE_WEIGHT = 0.1  # of the cells between one and two reaches away
RATE, ADAM_RATE, DECAY, MOMENTUM = 0.02, 0.004, 0.02, 0.9

Sample = tuple[Bytes, Plane]


def batch_of(samples: Sequence[Sample]) -> tuple[Tensor, Tensor]:
    """Turned and mirrored at random. Each mark's row ends with the index of its picture."""
    chosen = random.sample(samples, BATCH)
    planes = torch.stack([torch.from_numpy(picture) for picture, _ in chosen])
    marks = torch.cat(
        [functional.pad(torch.from_numpy(m), (0, 1), value=i) for i, (_, m) in enumerate(chosen)]
    )
    for axis in range(2):
        if random.getrandbits(1):
            planes, marks[:, axis] = planes.flip(2 - axis), SIDE - marks[:, axis]
    if random.getrandbits(1):
        planes, marks[:, :2] = planes.transpose(1, 2), marks[:, :2].flip(1)
    return planes.contiguous().permute(0, 3, 1, 2).float(), marks


def loss_of(outputs: Tensor, marks: Tensor) -> Tensor:
    outputs = outputs.permute(0, 2, 3, 1).flatten(0, 2)
    steps = torch.arange(-WINDOW, WINDOW + 1)
    cells = (marks[:, None, :2] // CELL + torch.cartesian_prod(steps, steps)).flatten(0, 1)
    marks = marks.repeat_interleave(len(steps) ** 2, 0)
    offsets = marks[:, :2] - (cells + 0.5) * CELL
    reach = (marks[:, 2] * REACH_SHARE).clamp(min=LEAST_REACH)
    nearness = (2 - offsets.norm(dim=1) / reach).clamp(max=1)
    near = (nearness > 0) & ((cells >= 0) & (cells < CELLS)).all(1)
    cells, marks, offsets, reach, nearness = (
        t[near] for t in (cells, marks, offsets, reach, nearness)
    )
    _, _, diameter, kind, confidence, picture = marks.T
    index = ((picture * CELLS + cells[:, 1]) * CELLS + cells[:, 0]).long()

    wanted, weights = torch.zeros(len(outputs)), torch.ones(len(outputs))
    wanted.scatter_reduce_(0, index, confidence * nearness, "amax")
    weights[index] = SLOPE_WEIGHT
    weights[index[nearness == 1]] = 1
    entropy = functional.binary_cross_entropy_with_logits
    loss = entropy(outputs[:, IS_MARK], wanted, weights, reduction="sum")

    own = outputs[index]
    errors = (own[:, [ACROSS, DOWN]] * CELL - offsets).abs().sum(1) / reach
    errors += (own[:, LOG_DIAMETER] - (diameter / CELL).log()).abs()
    errors += 0.3 * functional.cross_entropy(own[:, KINDS], kind.long(), reduction="none")
    return (loss + 0.4 * (errors * nearness * confidence * LEAST_REACH / reach).sum()) / BATCH


def orthogonal(step: Tensor) -> Tensor:
    """With its singular values brought near 1, by Newton and Schulz's iteration, as in Muon."""
    matrix = step.flatten(1) / (step.norm() + 1e-7)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix.view(step.shape)


def train(network: Network, source: Iterator[Sample]) -> None:
    samples = deque(islice(source, KEPT // 10), KEPT)
    filters = [layer.weight for layer in network.convolutions[:-1]]
    momenta = [torch.zeros_like(weight) for weight in filters]
    adam = torch.optim.Adam([*network.norms.parameters(), *network.convolutions[-1].parameters()])
    start, mean = time.monotonic(), 0.0

    for step in range(STEPS):
        pace = min(step / 30, 1, 1.4 * (1 - step / STEPS))
        samples.extend(islice(source, FRESH))
        planes, marks = batch_of(samples)
        with torch.autocast("cpu", torch.bfloat16):
            outputs = network(planes)
        loss = loss_of(outputs.float(), marks)
        network.zero_grad()
        loss.backward()
        adam.param_groups[0]["lr"] = ADAM_RATE * pace
        adam.step()
        with torch.no_grad():
            for weight, momentum in zip(filters, momenta):
                momentum.lerp_(weight.grad, 1 - MOMENTUM)
                change = orthogonal(weight.grad.lerp(momentum, MOMENTUM))
                weight.sub_(change + DECAY * weight, alpha=RATE * pace)
        mean += loss.item() / 100
        if step % 100 == 99:
            print(f"step {step + 1}: loss {mean:.2f}, {time.monotonic() - start:.0f} s", flush=True)
            mean = 0


def main() -> None:
    random.seed(0)
    torch.manual_seed(0)
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    network = Network().to(memory_format=torch.channels_last)
    network.convolutions[-1].bias.data[IS_MARK] = -5  # marks are rare
    with multiprocessing.Pool(1) as pool:
        train(network, pool.imap(sample, range(KEPT + STEPS * FRESH), 50))
    Path(sys.argv[1]).write_bytes(network.eval().to_bytes())


if __name__ == "__main__":
    main()
