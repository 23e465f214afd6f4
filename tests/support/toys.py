"""Encoders and a metric, each as small as it can be. Two are the manual's examples."""

from dataclasses import replace

from mdvsvm.encoding._backends._x265 import X265
from support.docs import code_blocks

for block in code_blocks("development/extending.md", "python"):
    exec(block)


class InLoopX265(X265):
    """PyAV's x265, with stock options standing in for a profile's in-loop settings."""

    abilities = replace(X265.abilities, in_loop=True)

    def parameters(self, task):
        if task.profile.in_loop is None:
            return super().parameters(task)
        intra = task.profile.in_loop["i"]
        stand_ins = {"psy-rdoq": f"{intra.rdoq:.3f}", "psy-rd": f"{intra.power:.3f}"}
        return super().parameters(task) | stand_ins | {"rdoq-level": "2"}
