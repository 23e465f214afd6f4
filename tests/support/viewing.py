"""Simulated observers, and what a test must show, worked out without the product."""

import itertools

import av
import cv2
import numpy as np
import pandas as pd
from scipy.special import ndtr


def marks(truth, observers, random, spread=8):
    """`truth` has the DMOS of each (clip, condition). Each observer has a bias."""
    rows = []
    for number in range(observers):
        bias = random.normal(0, 3)
        for (clip, condition), value in truth.items():
            reference = random.normal(80, 4)
            test = reference - random.normal(value + bias, spread)
            rows.append((f"o{number}", clip, condition, reference, test))
    columns = ["observer", "clip", "condition", "reference_score", "test_score"]
    return pd.DataFrame(rows, columns=columns)


def choices(truth, observers, random, clips=1):
    """`truth` has the JOD of each condition. Everybody sees every pair of every clip once."""
    rows = []
    for number, clip in itertools.product(range(observers), range(clips)):
        for a, b in itertools.combinations(truth, 2):
            takes_a = random.random() < ndtr((truth[a] - truth[b]) / 1.4826)
            rows.append((f"o{number}", f"c{clip}", *((a, b) if takes_a else (b, a))))
    return pd.DataFrame(rows, columns=["observer", "clip", "chosen", "other"])


def decoded_rgb(path, *, is_full_range):
    """(frames, height, width, 3) of 8-bit 4:2:0, by BT.601, with bilinear chroma."""
    black, luma_span, chroma_span = (0, 255, 255) if is_full_range else (16, 219, 224)
    frames = []
    with av.open(str(path)) as container:
        for frame in container.decode(video=0):
            y, cb, cr = (
                np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)[:, : plane.width] * 1.0
                for plane in frame.planes
            )
            cb, cr = ((cv2.resize(each, y.shape[::-1]) - 128) / chroma_span for each in (cb, cr))
            y = (y - black) / luma_span
            rgb = [y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb]
            frames.append(np.clip(255 * np.stack(rgb, axis=-1), 0, 255))
    return np.array(frames)
