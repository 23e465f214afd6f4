"""Where xavs calls its adapter, cpp/encoders/xavs.h."""

from mdvsvm.export._integration._edits import END_OF_FILE, Edit, Host

XAVS = Host(
    title="xavs",
    folder="mdvsvm",
    adapter="xavs",
    parts=("suppression",),
    version_file="xavs.h",
    version_pattern=r"#define XAVS_(BUILD \d+)",
    versions={"BUILD 1": "0.1"},
    edits={
        "xavs.c": (
            Edit(
                "the parser of options",
                r"(case 'B':)",
                around=("MDVSVM_XAVS_LISTED_OPTIONS ", ""),
            ),
        ),
        "common/common.h": (
            Edit("the includes", r'#include "xavs\.h"', '#include "../mdvsvm/encoders/xavs.h"'),
            Edit("the context", r"xavs_t \*thread\[", "  mdvsvm_xavs mdvsvm;"),
        ),
        "encoder/encoder.c": (
            Edit(
                "the check of the options",
                r"if \(xavs_validate_parameters \(h\) < 0\)\s*\{[^}]*\}",
                "  MDVSVM_XAVS_OPEN",
            ),
            Edit(
                "the start of a frame",
                r"(xavs_slices_write) \(h\);",
                around=("MDVSVM_XAVS_START_FRAME; ", ""),
            ),
            Edit("the end of an encode", r"xavs_lookahead_delete ?\(h\);", "  MDVSVM_XAVS_CLOSE;"),
        ),
        "encoder/macroblock.c": (
            Edit(
                "the transform of an intra block",
                r"sub8x8_dct8 \((\w+), p_src, ",
                r"  MDVSVM_XAVS_SUPPRESS(\1, idx, 1);",
            ),
            Edit(
                "the transform of an inter block",
                r"xavs_mb_mc_8x8 \(h, (\w+)\);\s*h->dctf\.sub8x8_dct8 \((\w+),",
                r"  MDVSVM_XAVS_SUPPRESS(\2, \1, 1);",
            ),
            Edit(
                "the transforms of a macroblock",
                r"sub16x16_dct8 \((\w+),",
                r"  MDVSVM_XAVS_SUPPRESS(\1, 0, 4);",
                count=2,
            ),
        ),
        "encoder/rdo.c": (
            Edit(
                "a macroblock's squared error",
                r"(h->pixf\.ssd\[(PIXEL_16x16)\] \([^()]*\))",
                around=(r"MDVSVM_XAVS_DISTORTION(\2, 0, 0, 0, ", ")"),
            ),
            Edit(
                "a partition's squared error",
                r"(h->pixf\.ssd\[(size)\] \([^()]*\))",
                around=(r"MDVSVM_XAVS_DISTORTION(\2, p, x, y, ", ")"),
            ),
        ),
        "encoder/analyse.c": (
            Edit(
                "a macroblock's lambda",
                r"i_lambda2 = i_qp0_cost2_table\[(i_qp)\]",
                around=("MDVSVM_XAVS_LAMBDA_QP(", ")"),
            ),
        ),
    },
    build_edits={"Makefile": (Edit("the end", END_OF_FILE, "include mdvsvm/encoders/xavs.mk"),)},
    retired=("mdvsvm_xavs *mdvsvm;",),
)
