"""Encoders and a metric, each as small as it can be. The metric is the manual's example."""

from dataclasses import replace

import av

from mdvsvm.encoding import CODECS, Abilities, Encoder, Rival
from mdvsvm.encoding._backends._x265 import X265
from mdvsvm.media import to_av
from support.docs import code_block

exec(code_block("guides/plug-ins.md", "python"), example := {})
Closeness = example["Closeness"]


class Toy(Encoder):
    name, codec, abilities = "toy", CODECS["h264"], Abilities(bit_depths=(8,))

    def identity(self):
        return "toy 1"

    def recipe(self, task):
        return {"qp": task.settings.qp, **task.settings.options}

    def rivals(self, preset):
        return {"sharp": Rival(options=(("no-deblock", "1"),))}

    def encode(self, task, frames, stream):
        context = av.CodecContext.create("libx264", "w")
        context.width, context.height = task.video.width, task.video.height
        context.pix_fmt, context.time_base = task.video.pix_fmt, 1 / task.video.frame_rate
        context.options = {
            "x264-params": ":".join(f"{k}={v}" for k, v in self.recipe(task).items())
        }
        pictures = [to_av(frame, task.video) for frame, qp_map in frames]
        with stream.open("wb") as file:
            for picture in [*pictures, None]:
                file.writelines(map(bytes, context.encode(picture)))


class InLoopX265(X265):
    """PyAV's x265, with stock options standing in for a profile's in-loop settings."""

    abilities = replace(X265.abilities, in_loop=True)

    def parameters(self, task):
        if task.profile.in_loop is None:
            return super().parameters(task)
        intra = task.profile.in_loop["i"]
        stand_ins = {"psy-rdoq": f"{intra.rdoq:.3f}", "psy-rd": f"{intra.power:.3f}"}
        return super().parameters(task) | stand_ins | {"rdoq-level": "2"}
