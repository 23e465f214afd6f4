"""Where x264 calls its adapter, cpp/encoders/x264*.h."""

from mdvsvm.export._integration._edits import END_OF_FILE, Edit, Host

_OPEN = r"(?s)\*x264_encoder_open\(.*?"


def _include(after: str, name: str) -> Edit:
    return Edit("the includes", after, f'#include "../mdvsvm/encoders/{name}"')


_SETTINGS_TEXT = Edit(
    "the settings text", r"(x264_param2string\([^()]*\))", around=("MDVSVM_X264_SETTINGS(", ")")
)

X264 = Host(
    title="x264",
    folder="mdvsvm",
    adapter="x264",
    parts=("map", "loop"),
    version_file="x264.h",
    version_pattern=r"#define X264_(BUILD \d+)",
    versions={"BUILD 164": "build 164"},
    edits={
        "x264.c": (
            Edit(
                "the help",
                r'(H1)\( " +--cqmfile',
                around=(
                    'puts( "      --mdvsvm <string>       Apply the masks in this folder" ); ',
                    "",
                ),
            ),
            Edit(
                "the table of options",
                r'\{ "cqmfile",',
                '    { "mdvsvm", required_argument, NULL, 0 },',
            ),
        ),
        "common/base.c": (
            _include(r'#include "base\.h"', "x264_note.h"),
            Edit(
                "the limits of an H.264 profile",
                r"int (\w+) = profile_string_to_int\(",
                r"    MDVSVM_X264_LIMIT(param, \1 >= 0 && \1 < PROFILE_HIGH);",
            ),
            Edit("the parser of options", r"if\( 0 \);", "    MDVSVM_X264_PARSE"),
        ),
        "common/common.h": (
            _include(r'#include "base\.h"', "x264.h"),
            Edit("the context", r"void +\*api;", "    mdvsvm_x264 *mdvsvm;"),
        ),
        "encoder/encoder.c": (
            _include(r'#include "common/common\.h"', "x264_options.h"),
            Edit(
                "the options of a constant QP",
                r"rc\.i_aq_mode = 0;\s*h->param\.rc\.b_mb_tree = 0;",
                "        MDVSVM_X264_KEEP_MAP",
            ),
            Edit("the start of an encode", r"h->api = api;", "    MDVSVM_X264_OPEN;"),
            Edit(
                "the check of the options",
                r"validate_parameters\( h, 1 \) < 0 \)\s*goto fail;",
                "    MDVSVM_X264_FINISH_OPENING;",
            ),
            Edit("a failure to open", rf"{_OPEN}\nfail:", "    MDVSVM_X264_CLOSE;"),
            Edit(
                "a change of the options",
                r"set_aspect_ratio\( h, (param), 0 \);",
                r"    MDVSVM_X264_CHANGE(\1);",
            ),
            Edit(
                "the end of that change",
                r"= encoder_try_reconfig\( h, ",
                "    MDVSVM_X264_CHANGED;",
            ),
            Edit(
                "a new frame",
                r"x264_frame_copy_picture\( h, (\w+), (\w+) \) < 0 \)\s*return -1;",
                r"        MDVSVM_X264_ANALYZE(\1, \2)",
            ),
            Edit(
                "a frame's QP offsets",
                r"fenc, (pic_in->prop\.quant_offsets)",
                around=("MDVSVM_X264_OFFSETS(", ")"),
                count=2,
            ),
            Edit("the end of an encode", r"x264_cqm_delete\( h \);", "    MDVSVM_X264_CLOSE;"),
        ),
        "encoder/set.c": (_SETTINGS_TEXT,),
        "encoder/ratecontrol.c": (
            _SETTINGS_TEXT,
            Edit(
                "the check of a first pass",
                r'CMP_OPT_FIRST_PASS\( "mbtree"',
                "            MDVSVM_X264_CHECK_FIRST_PASS(opts);",
            ),
        ),
        "encoder/analyse.c": (
            _include(r'#include "common/common\.h"', "x264_weights.h"),
            Edit(
                "the choice of the quantiser",
                r"h->mb\.b_trellis = h->param",
                "    MDVSVM_X264_TRELLIS_SWITCH;",
                count=2,
            ),
            Edit(
                "a macroblock's QP",
                r"h->mb\.i_qp = x264_ratecontrol_mb_qp\(",
                "    MDVSVM_X264_HOLD_QP;",
            ),
            Edit(
                "a macroblock's lambda",
                r"mb_analyse_init\( h, &(\w+), h->mb\.i_qp \);",
                r"    MDVSVM_X264_FOLLOW_WANTED_QP(\1);",
            ),
        ),
        "encoder/rdo.c": (
            Edit(
                "a partition's squared error",
                r"(h->pixf\.ssd\[size\]\([^()]*\))",
                around=("MDVSVM_X264_DISTORTION(", ")"),
            ),
            Edit(
                "the trellis for CABAC",
                r"int last_nnz = h->quantf\.coeff_last",
                "    MDVSVM_X264_WEIGH_CABAC",
            ),
            Edit(
                "the trellis for CAVLC",
                r"(delta_distortion\[i\]) = .*coef_weight2\[(zigzag\[j\])\]",
                r"            MDVSVM_X264_WEIGH_CAVLC(\1, \2);",
            ),
        ),
    },
    build_edits={
        "Makefile": (Edit("the end", END_OF_FILE, "include $(SRCPATH)/mdvsvm/encoders/x264.mk"),),
        "configure": (
            Edit(
                "the libraries that x264.pc names",
                r"\S(?=\s*cat > x264\.pc)",
                'libm="${MDVSVM_CXX_LIBRARY--lstdc++} $libm"',
            ),
        ),
    },
)
