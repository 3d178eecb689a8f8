"""LEADER's network, rebuilt from the weights in its published file so that it runs faster.

The file spells out each normalisation and activation in a dozen small steps. Here they are ONNX Runtime's
fused ones, and the heads for direction and type run only around the minutiae. The numbers that come out are
the same; a test holds them against the file as published.
"""

from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import helper, numpy_helper

Weights = NDArray[np.float32]

FEATURES = 52  # channels that the trunk gives the heads, at half resolution


def rebuild(model: bytes) -> tuple[bytes, bytes]:
    """Return two models: image -> peaks and features; patches of features -> type and direction."""
    weights = _PublishedWeights(onnx.load_from_string(model).graph)
    trunk, heads = _Layers(weights), _Layers(weights)

    context = trunk.stem("image", plain=1, dilated=3, norm=0)
    context = trunk.context(trunk.spatial("MaxPool", context))
    detail = trunk.spatial("AveragePool", trunk.stem("image", plain=0, dilated=2, norm=9))
    features = trunk.refine(trunk.join(trunk.gate(context), detail))
    position = trunk.op("Sigmoid", trunk.head(features, conv=70, norm=22))
    smoothed = trunk.conv(position, 77)

    kind = heads.op("Sigmoid", heads.head("patches", conv=56, norm=18, padded=False))
    direction = heads.head("patches", conv=63, norm=20, padded=False)
    return (
        trunk.model("image", 1, [smoothed, features]),
        heads.model("patches", FEATURES, [kind, direction]),
    )


class _PublishedWeights:
    """The convolutions and the normalisations, each numbered in the order of the file."""

    def __init__(self, graph: onnx.GraphProto) -> None:
        arrays = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
        self.convs = [
            [arrays[name] for name in node.input[1:]] for node in graph.node if node.op_type == "Conv"
        ]
        operands = [
            arrays[name]
            for node in graph.node
            if node.op_type in ("Mul", "Add")
            for name in node.input
            if name in arrays and arrays[name].size > 1 and arrays[name].ndim == 4
        ]
        # A dilated convolution's bias stands apart from it; the rest are scales and shifts in turn.
        for conv, bias in zip((3, 21, 2, 22), (a for a in operands if a.shape[0] > 1), strict=True):
            self.convs[conv].append(bias.ravel())
        factors = [operand.ravel() for operand in operands if operand.shape[0] == 1]
        self.norms = list(zip(factors[::2], factors[1::2], strict=True))


class _Layers:
    """Adds nodes to a graph. Values go by name, and are laid out as (batch, row, column, channel)."""

    def __init__(self, weights: _PublishedWeights) -> None:
        self.weights = weights
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def stem(self, image: str, plain: int, dilated: int, norm: int) -> str:
        (narrow, narrow_bias), (wide, wide_bias) = self.weights.convs[plain], self.weights.convs[dilated]
        both = self.join(
            self.convolve(image, narrow, narrow_bias), self.convolve(image, wide, wide_bias, dilation=2)
        )
        return self.gelu(self.norm(both, norm))

    def context(self, x: str) -> str:
        """The first autoencoder: separable convolutions, four levels down and up."""
        skips = []
        for level in range(4):
            x = self.separable(x, conv=4 + 2 * level, norm=1 + level)
            skips.append(x)
            x = self.down(x, channels=16 << level)
        x = self.separable(x, conv=12, norm=5)
        for level in range(3):
            x = self.separable(self.join(self.up(x), skips.pop()), conv=14 + 2 * level, norm=6 + level)
        return self.join(self.up(x), skips.pop())

    def gate(self, x: str) -> str:
        views = [self.conv(x, 20), self.conv(x, 22, dilation=3), self.conv(x, 21, dilation=6)]
        return self.op("Mul", x, self.op("Sigmoid", self.conv(self.gelu(self.join(*views)), 23)))

    def refine(self, x: str) -> str:
        """The second autoencoder: inverted bottlenecks, four levels down and up."""
        skips = []
        for level, channels in enumerate((32, 64, 128, 32)):
            x = self.bottleneck(x, conv=24 + 4 * level, norm=10 + level)
            skips.append(x)
            x = self.down(x, channels)
        for level in range(4):
            x = self.join(self.up(self.bottleneck(x, conv=40 + 4 * level, norm=14 + level)), skips.pop())
        return x

    def head(self, x: str, conv: int, norm: int, padded: bool = True) -> str:
        x = self.norm(self.conv(self.bottleneck(x, conv, norm, padded), conv + 4), norm + 1)
        return self.conv(self.up(self.gelu(self.conv(x, conv + 5))), conv + 6, padded=padded)

    def separable(self, x: str, conv: int, norm: int) -> str:
        return self.gelu(self.norm(self.conv(self.conv(x, conv), conv + 1), norm))

    def bottleneck(self, x: str, conv: int, norm: int, padded: bool = True) -> str:
        wide, bias = self.weights.convs[conv + 1]
        y = self.op("MatMul", self.norm(self.conv(x, conv, padded=padded), norm), wide[:, :, 0, 0].T)
        y = self.conv(self.gelu(y, bias), conv + 2)
        return self.conv(self.op("Add", x if padded else self.cut(x, [1, 2], 3, -3), y), conv + 3)

    def down(self, x: str, channels: int) -> str:
        strongest = self.spatial("MaxPool", self.cut(x, [3], 0, channels // 2))
        return self.join(strongest, self.spatial("AveragePool", self.cut(x, [3], channels // 2, channels)))

    def up(self, x: str) -> str:
        return self.op("Resize", x, "", np.array([1, 2, 2, 1], np.float32), mode="nearest")

    def conv(self, x: str, number: int, dilation: int = 1, padded: bool = True) -> str:
        kernel, *bias = self.weights.convs[number]
        filters, inputs, size, _ = kernel.shape
        if size == 1:
            return self.op("Add", self.op("MatMul", x, kernel[:, :, 0, 0].T), *bias)
        if inputs > 1 or filters == 1:
            return self.convolve(x, kernel, *bias, dilation=dilation, padded=padded)
        spare = -filters % 4  # the fast depthwise kernel takes channels in fours
        if spare:
            x = self.op("Pad", x, np.array([0, 0, 0, 0, 0, 0, 0, spare]))
            kernel = np.pad(kernel, [(0, spare), (0, 0), (0, 0), (0, 0)])
        x = self.convolve(x, kernel, group=len(kernel), padded=padded)
        return self.cut(x, [3], 0, filters) if spare else x

    def convolve(
        self, x: str, kernel: Weights, *bias: Weights, dilation: int = 1, group: int = 1, padded: bool = True
    ) -> str:
        margin = kernel.shape[-1] // 2 * dilation * padded
        return self.planar("Conv", x, kernel, *bias, group=group, dilations=[dilation] * 2, pads=[margin] * 4)

    def spatial(self, pool: str, x: str) -> str:
        return self.planar(pool, x, kernel_shape=[2, 2], strides=[2, 2])

    def planar(self, kind: str, x: str, *operands: Weights, **attributes: Any) -> str:
        x = self.op(kind, self.op("Transpose", x, perm=[0, 3, 1, 2]), *operands, **attributes)
        return self.op("Transpose", x, perm=[0, 2, 3, 1])

    def norm(self, x: str, number: int) -> str:
        return self.op("LayerNormalization", x, *self.weights.norms[number], epsilon=0.001)

    def gelu(self, x: str, *bias: Weights) -> str:
        return self.op("FastGelu", x, *bias, domain="com.microsoft")

    def join(self, *parts: str) -> str:
        return self.op("Concat", *parts, axis=3)

    def cut(self, x: str, axes: list[int], start: int, end: int) -> str:
        return self.op("Slice", x, np.full(len(axes), start), np.full(len(axes), end), np.array(axes))

    def op(self, kind: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        output = f"{kind}{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, names, [output], name=output, **attributes))
        return output

    def constant(self, value: NDArray[Any]) -> str:
        self.constants.append(numpy_helper.from_array(value, f"constant{len(self.constants)}"))
        return self.constants[-1].name

    def model(self, source: str, channels: int, results: list[str]) -> bytes:
        real = onnx.TensorProto.FLOAT
        graph = helper.make_graph(
            self.nodes,
            "LEADER",
            [helper.make_tensor_value_info(source, real, ["batch", "rows", "columns", channels])],
            [helper.make_tensor_value_info(result, real, None) for result in results],
            self.constants,
        )
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        return bytes(helper.make_model(graph, opset_imports=opsets, ir_version=8).SerializeToString())
