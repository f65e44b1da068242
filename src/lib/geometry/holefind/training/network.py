"""The network's layers, and the file in which the finder gets them."""

import struct
from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.fusion import fuse_conv_bn_eval

CELL = 4  # pixels that each output stands for, both ways
IS_MARK, ACROSS, DOWN, LOG_DIAMETER, KINDS = 0, 1, 2, 3, slice(4, 8)


@dataclass
class Shape:
    """A convolution of the layer before. Layer 0 is the picture."""

    size: int
    channels: int
    halves: bool = False
    joins: int = 0  # it reads this layer instead, with the one before doubled in size and added


SHAPES = [
    Shape(4, 16, True), Shape(4, 32, True), Shape(3, 32),
    Shape(2, 48, True), Shape(3, 48),
    Shape(2, 64, True), Shape(3, 64),
    Shape(2, 64, True), Shape(3, 64), Shape(3, 64),
    Shape(3, 48, joins=7),
    Shape(3, 48, joins=5), Shape(1, 32),
    Shape(3, 32, joins=3), Shape(3, 32), Shape(1, 16),
]  # fmt: skip


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        inputs = [2] + [shape.channels for shape in SHAPES]
        self.convolutions = nn.ModuleList(
            nn.Conv2d(
                count, s.channels, s.size, 1 + s.halves, (s.size - 1) // 2, bias=s is SHAPES[-1]
            )
            for count, s in zip(inputs, SHAPES)
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(shape.channels) for shape in SHAPES[:-1])

    def forward(self, planes: Tensor) -> Tensor:
        layers = [(planes - 128) / 64]
        for i, shape in enumerate(SHAPES):
            source = layers[-1]
            if shape.joins:
                source = layers[shape.joins] + functional.interpolate(source, scale_factor=2)
            result = self.convolutions[i](source)
            layers.append(self.norms[i](result).relu_() if i < len(self.norms) else result)
        return layers[-1]

    @torch.no_grad()
    def to_bytes(self) -> bytes:
        """README.md has the layout."""
        file, numbers = bytearray(), [0]  # of each layer in the file, where a sum is one too
        for i, (shape, layer) in enumerate(zip(SHAPES, self.convolutions)):
            if shape.joins:
                file += bytes([0, numbers[shape.joins], layer.in_channels])
            numbers.append(numbers[-1] + 1 + bool(shape.joins))
            if i < len(self.norms):
                layer = fuse_conv_bn_eval(layer, self.norms[i])
            gains = layer.weight.abs().amax((1, 2, 3)).clamp(min=1e-4) / 127
            steps = (layer.weight.permute(2, 3, 1, 0) / gains).round().to(torch.int8)
            fixed = (torch.cat([gains, layer.bias]) * 2**24).round().long().tolist()
            file += bytes([shape.size, 1 + shape.halves, shape.channels])
            file += struct.pack(f"<{len(fixed)}i", *fixed) + steps.contiguous().numpy().tobytes()
        return bytes(file)
